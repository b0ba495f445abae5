import { join } from "node:path";
import ts from "typescript";
import { addRoutes } from "#nodes/common/routes";
import { fieldsOf, NODE_TYPES, PACKAGE, readProjectFile } from "./catalogue.mjs";
import { PROJECT } from "./folders.mjs";

/** Everything that a flow or a program can depend on by name, a line each. */
export async function publicSurface() {
  return [...(await nodeLines()), ...exportLines(), ...routeLines()].sort();
}

async function nodeLines() {
  const lines = [];
  for (const type of NODE_TYPES) {
    const editor = readProjectFile("nodes", type, "editor.ts");
    const ports = (name) => new RegExp(`\\b${name}: (\\d+)`).exec(editor)?.[1] ?? 0;
    lines.push(`node ${type} inputs=${ports("inputs")}`);
    for (let output = 1; output <= ports("outputs"); output++) lines.push(`node ${type} output ${output}`);
    for (const [name, field] of Object.entries(await fieldsOf(type))) {
      lines.push(`node ${type} ${name}=${JSON.stringify(field.default)}`);
      for (const choice of field.widget.choices ?? []) lines.push(`node ${type} ${name} can be "${choice}"`);
    }
  }
  return lines;
}

function exportLines() {
  const entries = Object.entries(PACKAGE.exports).filter(([, file]) => file.endsWith(".js"));
  const declarations = (file) => join(PROJECT, file.replace(/\.js$/, ".d.ts"));
  const program = ts.createProgram(
    entries.map(([, file]) => declarations(file)),
    { noLib: true, types: [] },
  );
  const checker = program.getTypeChecker();
  return entries.flatMap(([path, file]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(declarations(file)));
    return checker.getExportsOfModule(module).flatMap((symbol) => {
      const original = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const members = original.flags & ts.SymbolFlags.Class ? [...original.members.keys()] : [];
      const named = members.filter((member) => /^[a-z]\w+$/.test(member)).map((member) => `${symbol.name}.${member}`);
      return [symbol.name, ...named].map((name) => `export ${path} ${name}`);
    });
  });
}

function routeLines() {
  const lines = [];
  const record = (method) => (path) => lines.push(`route ${method} ${path}`);
  addRoutes({ RED: { auth: { needsPermission() {} }, httpAdmin: { get: record("GET"), post: record("POST") } } });
  return lines;
}
