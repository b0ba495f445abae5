// Gathers what the editor needs from the node folders into the places where Node-RED looks for it.
import { build, transform } from "esbuild";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { runInNewContext } from "node:vm";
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
  const definitions = await definitionsIn(editors);
  const { script, sources } = await bundle(
    [...editors, ...matching(/\/editor\/(.+\/)?main\.ts$/)],
    types.map((type) => registration(type, definitions.get(type))),
  );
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
function registration(type, { family, inputs, outputs }) {
  const drawn =
    family === undefined ? { category: "config" } : { color: COLOURS[family], icon: `${type}.svg`, inputs, outputs };
  const literals = Object.entries(drawn).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `RED.nodes.registerType("${type}", { ${literals.join(", ")}, __proto__: definitions.get("${type}") });`;
}

/** Runs the nodes' editor scripts to learn what they define. In place of Node-RED and the page, they get a dummy. */
async function definitionsIn(editors) {
  const { script } = await bundle(editors, ["report(definitions);"]);
  const dummy = new Proxy(function () {}, {
    get: (_, key) => (key === Symbol.toPrimitive ? () => "" : dummy),
    apply: () => dummy,
  });
  let definitions;
  const report = (defined) => (definitions = defined);
  runInNewContext(script, {
    report,
    RED: dummy,
    $: dummy,
    document: dummy,
    window: dummy,
    structuredClone,
    TextDecoder,
    TextEncoder,
  });
  return definitions;
}

async function bundle(entries, statements) {
  const lines = [
    'import { definitions } from "./common/editor/define-editor";',
    ...entries.map((file) => `import "./${file}";`),
    ...statements,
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
