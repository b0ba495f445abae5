import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { addEndpoints } from "#nodes/endpoints";
import { fieldsOf, NODE_TYPES, PACKAGE, portsOf } from "./catalogue.mjs";
import { DOCUMENTED_MEMBERS } from "./documented-members.mjs";
import { PROJECT } from "./folders.mjs";

export const SURFACE_FILE = join(PROJECT, "test/package/surface.txt");

/** The pinned lines: those of the first release, and below a blank line those added since. */
export function pinnedSurface() {
  const [first, added] = readFileSync(SURFACE_FILE, "utf8")
    .trim()
    .split(/\r?\n\r?\n/)
    .map((part) => part.split(/\r?\n/));
  return { first, added };
}

/** Everything that a flow or a program can depend on by name, a line each. */
export async function publicSurface() {
  return [...(await nodeLines()), ...exportLines()].sort();
}

async function nodeLines() {
  const lines = [];
  for (const type of NODE_TYPES) {
    const { inputs, outputs } = portsOf(type);
    lines.push(`node ${type} inputs=${inputs}`);
    for (let output = 1; output <= outputs; output++) lines.push(`node ${type} output ${output}`);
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
      const type = checker.getDeclaredTypeOfSymbol(original);
      const documented = DOCUMENTED_MEMBERS[path]?.[symbol.name]?.split(" ") ?? [];
      const members = new Set([
        ...(original.flags & ts.SymbolFlags.Class ? classMembers(checker, original) : []),
        ...documented.filter((member) => hasMember(checker, type, member.split("."))),
      ]);
      const names = [symbol.name, ...[...members].map((member) => `${symbol.name}.${member}`)];
      return names.map((name) => `export ${path} ${name}`);
    });
  });
}

/** A class's own members, and the public ones that it inherits or has as statics. */
function classMembers(checker, symbol) {
  const isPublic = ({ valueDeclaration }) =>
    valueDeclaration &&
    !valueDeclaration.getSourceFile().fileName.includes("/node_modules/") &&
    !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
  const reachable = types.flatMap((type) => type.getProperties().filter(isPublic)).map(({ name }) => name);
  const own = [...symbol.members.values()].filter(({ flags }) => flags & ts.SymbolFlags.ClassMember);
  const isInternal = (name) =>
    types[0]
      .getProperty(name)
      ?.getJsDocTags()
      .some((tag) => tag.name === "internal");
  // Leaves out `#private`, `@internal`, and members whose key is a symbol.
  return [...own.map(({ name }) => name), ...reachable].filter((name) => /^[a-z]/i.test(name) && !isInternal(name));
}

/** Whether the type, or one case of a union, has this chain of members. */
function hasMember(checker, type, [name, ...rest]) {
  return (type.isUnion() ? type.types : [type]).some((variant) => {
    const member = variant.getProperty(name);
    return member && (rest.length === 0 || hasMember(checker, checker.getTypeOfSymbol(member), rest));
  });
}

/** The editor's endpoints. Only the editor that ships with them calls them, so only the first release's are pinned. */
export function routeLines() {
  const lines = [];
  const record = (method) => (path) => lines.push(`route ${method} ${path}`);
  addEndpoints({ RED: { auth: { needsPermission() {} }, httpAdmin: { get: record("GET"), post: record("POST") } } });
  return lines;
}
