// Bundles each dashboard widget's page, `nodes/<type>/page/main.tsx`, into the script and style that its node serves.
import { build } from "esbuild";
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project.mjs";

const NODES = join(ROOT, "nodes");

/** Dashboard has loaded Vue already, so ours is only for its types and its small JSX helper. */
const dashboardsVue = {
  name: "the dashboard's Vue",
  setup(bundler) {
    bundler.onResolve({ filter: /^vue$/ }, ({ path }) => ({ path, namespace: "window" }));
    bundler.onLoad({ filter: /^vue$/, namespace: "window" }, () => ({ contents: "module.exports = window.Vue" }));
  },
};

/** Returns the paths of the files that it has bundled. */
export async function buildPages(target) {
  const sources = [];
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target, { recursive: true });
  for (const type of readdirSync(NODES)) {
    const main = join(NODES, type, "page/main.tsx");
    if (!existsSync(main)) continue;
    const { outputFiles, metafile } = await build({
      entryPoints: [main],
      jsx: "automatic",
      jsxImportSource: "vue",
      plugins: [dashboardsVue],
      outdir: target,
      write: false,
      bundle: true,
      metafile: true,
      minify: true,
      // Layouts are often run from old tablets. This also flattens nested CSS for them.
      target: ["es2022", "chrome105", "safari16"],
      format: "iife",
      globalName: "widget",
    });
    const output = (ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text;
    writeFileSync(join(target, `${type}.json`), JSON.stringify({ script: output(".js"), style: output(".css") }));
    sources.push(...Object.keys(metafile.inputs));
  }
  return sources;
}
