import assert from "node:assert/strict";
import { NODE_TYPES, PACKAGE, readProjectFile } from "#support/catalogue";
import { pinnedSurface, publicSurface, routeLines } from "#support/surface";

describe("the public surface", () => {
  const { first, added } = pinnedSurface();
  const pinned = [...first, ...added];
  let present;
  before(async () => (present = await publicSurface()));

  it("still has every node type, property, default, export and endpoint that was released", () => {
    const all = [...present, ...routeLines()];
    assert.deepEqual(
      pinned.filter((line) => !all.includes(line)),
      [],
    );
  });

  it("has nothing that is not pinned (node scripts/pin-surface.mjs adds it)", () => {
    assert.deepEqual(
      present.filter((line) => !pinned.includes(line)),
      [],
    );
  });

  it("has gained no export that the library's page leaves out", () => {
    const sections = readProjectFile("docs/reference/library.md")
      .split(/^## /m)
      .map((section) => new Set(section.match(/`[^`]+`/g).flatMap((code) => code.match(/\w+/g) ?? [])));
    // A member counts only in a section that also names its owner.
    const isDocumented = (name) => sections.some((words) => name.split(".").every((word) => words.has(word)));
    const exported = added.filter((line) => line.startsWith("export "));
    assert.ok(exported.length > 0);
    assert.deepEqual(
      exported.filter((line) => !isDocumented(line.split(" ")[2])),
      [],
      "Document each of these, or withdraw it: take it out of lib/exports, or tag the member @internal",
    );
  });
});

describe("the package, by the flow library's rules", () => {
  it("has a scoped name, the keyword, a licence, and the versions of Node-RED and Node that it needs", () => {
    assert.match(PACKAGE.name, /^@[a-z-]+\/node-red-[a-z-]+$/);
    assert.ok(PACKAGE.keywords.includes("node-red"));
    assert.match(readProjectFile("LICENSE"), new RegExp(`^${PACKAGE.license} License`));
    assert.match(`${PACKAGE["node-red"].version} ${PACKAGE.engines.node}`, /^>=\d\S* >=\d+$/);
  });

  it("does not depend on Node-RED itself, and runs nothing when it is installed", () => {
    assert.ok(!("node-red" in PACKAGE.dependencies));
    assert.deepEqual(
      Object.keys(PACKAGE.scripts).filter((name) => name.endsWith("install")),
      [],
    );
  });

  it("declares every node type in the page beside its entry", () => {
    const page = readProjectFile(PACKAGE["node-red"].nodes.signalbox.replace(/\.js$/, ".html"));
    assert.deepEqual(
      [...page.matchAll(/<script [^>]*data-template-name="(.*?)"/g)].map(([, type]) => type).sort(),
      NODE_TYPES,
    );
  });
});
