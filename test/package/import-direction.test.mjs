import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Linter } from "eslint";
import { PROJECT } from "#support/folders";
import projectConfig from "../../eslint.config.mjs";
import { MAY_IMPORT } from "../../scripts/import-direction.mjs";

// The project's own entry for the rule and its TypeScript parser, without the slow rules that need type information.
const config = [
  {
    files: ["**/*.ts"],
    languageOptions: { parser: projectConfig.find((each) => each.languageOptions?.parser).languageOptions.parser },
  },
  projectConfig.find(({ plugins }) => plugins?.signalbox),
];
const complaints = (file, code) =>
  new Linter({ cwd: PROJECT }).verify(code, config, join(PROJECT, file)).map(({ message }) => message);

describe("the direction of imports", () => {
  for (const [file, imported, complaint] of [
    ["lib/layout/things.ts", "../loconet/bus/bus", /lib\/layout may not import lib\/loconet\/bus\/bus/],
    ["lib/layout/things.ts", "../clock/openlcb/follower", /may not import/],
    ["lib/layout/things.ts", "../clock/fast-clock"],
    ["lib/clock/schedule.ts", "./loconet/slot", /may not import/],
    ["lib/loconet/driver.ts", "../openlcb/ids", /may not import/],
    ["lib/openlcb/driver.ts", "../loconet/bus/bus", /may not import/],
    ["lib/openlcb/driver.ts", "../layout/things", /may not import/],
    ["lib/openlcb/driver.ts", "../layout/driver"],
    ["lib/loconet/messages/table.ts", "../bus/bus", /may not import/],
    ["lib/openlcb/node/local-node.ts", "../memory/client", /may not import/],
    ["lib/mqtt/convention.ts", "../flow/firmware", /may not import/],
    ["lib/exports/loconet.ts", "../flow/firmware"],
    ["lib/core/errors.ts", "../link/link", /may not import/],
    ["lib/flow/firmware.ts", "node-red", /without Node-RED/],
    ["lib/flow/firmware.ts", "../../nodes/common/host", /without Node-RED/],
    ["lib/unheard-of/file.ts", "../core/errors", /needs a row/],
    ["nodes/common/host.ts", "../loconet-in/settings", /imports no node/],
    ["nodes/common/editor/form.ts", "../../sidebar/endpoints", /imports no node/],
    ["nodes/loconet-in/runtime.ts", "../common/host"],
  ]) {
    it(`${complaint ? "stops" : "lets"} ${file} ${complaint ? "importing" : "import"} ${imported}`, () => {
      const found = complaints(file, `import { x } from "${imported}";`);
      if (complaint) assert.match(found.join(), complaint);
      else assert.deepEqual(found, []);
    });
  }

  it("sees types, re-exports and imports at run time too", () => {
    const code = `import type { A } from "../link/link"; export * from "../link/link"; export { b } from "../link/link";
      void import("../link/link.js"); type C = import("../link/link").Link;`;
    assert.equal(complaints("lib/core/errors.ts", code).filter((text) => /may not import/.test(text)).length, 5);
  });

  it("has a row for every folder of lib/, and for no other", () => {
    const folders = new Set(Object.keys(MAY_IMPORT).map((name) => name.split("/")[0]));
    assert.deepEqual([...folders].sort(), readdirSync(join(PROJECT, "lib")).sort());
  });
});
