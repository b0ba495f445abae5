import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "./folders.mjs";

export const readProjectFile = (...path) => readFileSync(join(PROJECT, ...path), "utf8");
export const PACKAGE = JSON.parse(readProjectFile("package.json"));

export const NODE_TYPES = readdirSync(join(PROJECT, "nodes")).filter((type) =>
  existsSync(join(PROJECT, "nodes", type, "runtime.ts")),
);

export const isConfigType = (type) => readProjectFile("nodes", type, "runtime.ts").includes("defineConfigNode(");

/** How many inputs and outputs the editor gives a node type. */
export function portsOf(type) {
  const editor = readProjectFile("nodes", type, "editor.ts");
  const count = (name) => Number(new RegExp(`\\b${name}: (\\d+)`).exec(editor)?.[1] ?? 0);
  return { inputs: count("inputs"), outputs: count("outputs") };
}

export const fieldsOf = async (type) => (await import(`#nodes/${type}/settings`)).fields;

/** `{file, release, flow}` for the examples and the demo of each release, which users have imported. Never change them. */
export const RELEASED = readProjectFile("test/package/released-flows.jsonl")
  .trim()
  .split("\n")
  .map((line) => ({ release: "23015e4", ...JSON.parse(line) }));

export const EXAMPLES = readdirSync(join(PROJECT, "examples"))
  .filter((file) => file.endsWith(".json"))
  .map((file) => file.slice(0, -".json".length));
