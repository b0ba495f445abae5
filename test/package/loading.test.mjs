import assert from "node:assert/strict";
import { build } from "esbuild";
import { PROJECT } from "#support/folders";
import { readProjectFile } from "#support/catalogue";

/** A file that each large part cannot do without. */
const PARTS = {
  loconet: "lib/loconet/messages/table.ts",
  openlcb: "lib/openlcb/network/bus.ts",
  layout: "lib/layout/layout.ts",
  disks: "lib/disk/drive-set.ts",
  drivewire: "lib/drivewire/server.ts",
  corsham: "lib/corsham/server.ts",
  sidebar: "nodes/sidebar/endpoints.ts",
};

describe("what a flow loads", () => {
  let inputs;
  before(async function () {
    this.timeout(60_000);
    const options = { bundle: true, packages: "external", platform: "node", write: false, metafile: true };
    ({ inputs } = (await build({ absWorkingDir: PROJECT, entryPoints: ["nodes/signalbox.ts"], ...options })).metafile);
    for (const file of Object.values(PARTS)) assert.ok(file in inputs, `${file} has moved`);
  });

  /** An `import` statement loads its file at once. A call of `require` or `import()` waits until it is reached. */
  function partsLoadedBy(...files) {
    const loaded = new Set(files);
    for (const file of loaded) {
      for (const { path, kind, external } of inputs[file].imports)
        if (kind === "import-statement" && !external) loaded.add(path);
    }
    return Object.keys(PARTS).filter((part) => loaded.has(PARTS[part]));
  }

  it("is no protocol while it has none of our nodes", () => {
    assert.deepEqual(partsLoadedBy("nodes/signalbox.ts"), []);
  });

  for (const [types, parts] of [
    [["loconet-connection", "loconet-in", "loconet-out", "loconet-throttle"], ["loconet"]],
    [["openlcb-connection", "openlcb-event-in", "openlcb-event-out"], ["openlcb"]],
    [["layout", "layout-in", "layout-out"], ["layout"]],
    [["drivewire-server"], ["disks", "drivewire"]],
    [["corsham-drive"], ["disks", "corsham"]],
  ]) {
    it(`is only ${parts.join(" and ")} for ${types.join(", ")}`, () => {
      assert.deepEqual(partsLoadedBy(...types.map((type) => `nodes/${type}/runtime.ts`)), parts);
    });
  }

  it("is a bundle in ASCII, which Node keeps in one byte a character", () => {
    assert.equal(/[^\p{ASCII}]/u.exec(readProjectFile("dist/nodes/signalbox.js")), null);
  });
});
