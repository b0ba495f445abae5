import assert from "node:assert/strict";
import { join } from "node:path";
import { tempFolder } from "#support/folders";
import { example, startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";

describe("the LCC configuration examples in Node-RED", function () {
  this.timeout(180_000);
  let red;

  before(async () => {
    const file = { filename: join(tempFolder(), "backup.json") };
    const port = await freePort();
    // The gateway's two ends are on separate LCC connections, joined by TCP as two computers would be.
    const gateway = example("Reach LocoNet through an LCC gateway", {
      "lcc-gateway-lcc": { transport: "listen", port },
      "lcc-gateway-far": { openlcb: "client" },
    });
    const flow = [
      ...example("Configure and back up an LCC board", { file, "file in": file }),
      ...example("Upgrade an LCC board's firmware"),
      ...gateway,
      { id: "client", type: "openlcb-connection", transport: "tcp", host: "127.0.0.1", port },
      {
        id: "moved",
        type: "loconet-in",
        z: "lcc-gateway-tab",
        connection: "lcc-gateway-near",
        kind: "turnout",
        address: "1",
        wires: [["end"]],
      },
      { id: "end", type: "debug", active: false, wires: [] },
    ];
    red = await startNodeRed(flow, { keep: true });
  });
  after(() => red?.stop());

  const press = (button, node) => {
    const before = red.sent(node).length;
    red.send(button);
    return red.until(() => red.sent(node)[before]).then(({ payload }) => payload);
  };

  it("backs the board up to a file, renames it, and restores it", async () => {
    await press("lcc-config-save", "lcc-config-write-file");
    await press("lcc-config-rename", "lcc-config-write");
    assert.ok((await press("lcc-config-who", "lcc-config-list")).some(({ name }) => name === "Yard west"));
    assert.deepEqual((await press("lcc-config-undo", "lcc-config-restore")).written, ["Node/Name"]);
  });

  it("upgrades the board", async () => {
    assert.equal((await press("lcc-firmware-go", "lcc-firmware-firmware")).software, "2");
  });

  it("hears sensors and throws a turnout through the gateway", async () => {
    await red.until(() => red.payloads("lcc-gateway-sensors").includes(true));
    assert.equal(await press("lcc-gateway-throw", "moved"), "thrown");
  });
});
