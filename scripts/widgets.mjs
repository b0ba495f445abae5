// Copies demo/widgets/*.vue into the flows that show them, so that each widget is kept in one place.
// A ui-template node named "Track panel" gets track-panel.vue.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "./project.mjs";

/** Each template node that has a source file, with the flow that it is in. */
export function findWidgets() {
  const examples = readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".json"));
  return ["demo/flows.json", ...examples.map((name) => `examples/${name}`)].flatMap((file) => {
    const flow = JSON.parse(readFileSync(join(ROOT, file), "utf8"));
    return flow
      .filter(({ type }) => type === "ui-template")
      .map((node) => ({
        node,
        path: join(ROOT, "demo/widgets", `${node.name.toLowerCase().replaceAll(" ", "-")}.vue`),
      }))
      .filter(({ path }) => existsSync(path))
      .map(({ node, path }) => ({ file, flow, node, source: readFileSync(path, "utf8").replaceAll("\r\n", "\n") }));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { format } = await import("prettier");
  for (const { file, flow, node, source } of findWidgets()) {
    if (node.format === source) continue;
    node.format = source;
    writeFileSync(
      join(ROOT, file),
      await format(JSON.stringify(flow, undefined, 2), { parser: "json", printWidth: 120 }),
    );
    console.log(`Updated ${node.name} in ${file}`);
  }
}
