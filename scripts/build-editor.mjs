// Gathers what the editor needs from the node folders into the places where Node-RED looks for it.
import { build, transform } from "esbuild";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { readJson, ROOT } from "./project.mjs";

const NODES = join(ROOT, "nodes");
/** The palette lists nodes in the order that they register, so the everyday ones go first and firmware last. */
const PALETTE_ORDER = [
  /^layout-in\//,
  /^layout-out\//,
  /^layout-condition\//,
  /^layout-train\//,
  /-in\//,
  /-out\//,
  /-(throttle|server)\/|^fast-clock\//,
  /^(?!.*firmware)/,
  /firmware/,
];
const COLOURS = { loconet: "#9fd3a8", openlcb: "#9cc7ec", clock: "#f3d27a", disk: "#d8bfa3", layout: "#c9b8e8" };
const paletteRank = (file) => PALETTE_ORDER.findIndex((pattern) => pattern.test(file));
const read = (file) => readFileSync(join(NODES, file), "utf8");

/** Returns the paths of the files that it has bundled. */
export async function buildEditor(target) {
  const files = readdirSync(NODES, { recursive: true })
    .map((file) => file.replaceAll(sep, "/"))
    .filter((file) => !file.includes("/page/"))
    .sort();
  const matching = (pattern) => files.filter((file) => pattern.test(file));
  const editors = matching(/^[^/]+\/editor\.ts$/).sort((a, b) => paletteRank(a) - paletteRank(b));
  const types = editors.map((file) => file.split("/")[0]);
  const templates = types.map((type) => `<script type="text/html" data-template-name="${type}"></script>`);
  const { script, sources } = await bundle([...editors, ...matching(/\/editor\/(.+\/)?main\.ts$/)], types);
  const style = await transform(
    matching(/\.css$/)
      .map(read)
      .join("\n"),
    { loader: "css", minify: true },
  );
  const page = [...templates, `<style>${style.code}</style>`, `<script type="text/javascript">\n${script}</script>`];
  writeFileSync(join(target, "signalbox.html"), `${page.join("\n")}\n`);

  for (const folder of ["locales", "icons"]) rmSync(join(target, folder), { recursive: true, force: true });
  writeLocales(join(target, "locales"), files);
  cpSync(join(ROOT, "icons"), join(target, "icons"), { recursive: true });
  return sources;
}

/**
 * Node-RED's flow library finds a package's nodes, and draws them, by parsing this page. It takes only a call with a
 * literal name and an object of literal values that spreads nothing. So that object states what the library draws, and
 * inherits the rest of the definition.
 */
function registration(type) {
  const source = read(`${type}/editor.ts`);
  const family = source.includes("defineLayoutEditor(") ? "layout" : /\bfamily: "(\w+)"/.exec(source)[1];
  const ports = (side) => Number(new RegExp(`\\b${side}: (\\d+)`).exec(source)?.[1] ?? 0);
  const drawn =
    family === "config"
      ? { category: "config" }
      : { color: COLOURS[family], icon: `${type}.svg`, inputs: ports("inputs"), outputs: ports("outputs") };
  const literals = Object.entries(drawn).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `RED.nodes.registerType("${type}", { ${literals.join(", ")}, __proto__: definitions.get("${type}") });`;
}

async function bundle(entries, types) {
  const lines = [
    'import { definitions } from "./common/editor/define-editor";',
    ...entries.map((file) => `import "./${file}";`),
    ...types.map(registration),
  ];
  const { outputFiles, metafile } = await build({
    stdin: { contents: lines.join("\n"), resolveDir: NODES },
    bundle: true,
    metafile: true,
    minify: true,
    write: false,
    target: "es2022",
    format: "iife",
  });
  return { script: outputFiles[0].text, sources: Object.keys(metafile.inputs) };
}

/** `<folder>/locales/<language>.json` becomes the group `<folder>`, and `<language>.html` that node's help. */
function writeLocales(target, files) {
  const languages = {};
  for (const file of files) {
    const [, group, language, kind] = /([^/]+)\/locales\/([^/]+)\.(json|html)$/.exec(file) ?? [];
    if (!group) continue;
    const { strings, help } = (languages[language] ??= { strings: {}, help: [] });
    if (kind === "json") strings[group] = readJson(join(NODES, file));
    else help.push(`<script type="text/html" data-help-name="${group}">\n${read(file)}</script>\n`);
  }
  for (const [language, { strings, help }] of Object.entries(languages)) {
    mkdirSync(join(target, language), { recursive: true });
    writeFileSync(join(target, language, "signalbox.json"), JSON.stringify(strings));
    writeFileSync(join(target, language, "signalbox.html"), help.join(""));
  }
}
