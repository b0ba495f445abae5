import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { bytes } from "#support/bytes";
import { startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";
import { savedFlowFolder } from "#support/saved-flow";
import { tcpConnection } from "#support/traffic";

const YEAR_MS = 366 * 24 * 3_600_000;

describe("a system clock that jumps, as a Pi's does at boot", () => {
  it("disturbs no timeout and no fast clock", async function () {
    this.timeout(120_000);
    const port = await freePort();
    const drives = [{ drive: 0, file: "games.dsk" }];
    const flow = [
      tcpConnection(await freePort()),
      { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", address: 5, wires: [] },
      { id: "catch", type: "catch", wires: [["nowhere"]] },
      { id: "source", type: "fast-clock-source", time: "06:00", rate: 600 },
      { id: "clock", type: "fast-clock", clock: "source", wires: [["nowhere"]] },
      {
        id: "disk",
        type: "drivewire-server",
        transport: "listen",
        port,
        folder: "disks",
        drives,
        silenceMs: 600_000,
        wires: [],
      },
    ];
    const execArgv = ["--require", fileURLToPath(new URL("jumping-date.cjs", import.meta.url))];
    const started = performance.now();
    const red = await startNodeRed(flow, { userDir: savedFlowFolder(), execArgv });
    const coco = await dial(port);
    const year = async () => (coco.write(bytes("23")), (await coco.read(6))[0]);
    const ticks = async (count) => {
      const wanted = red.sent("clock").length + count;
      await red.until(() => red.sent("clock").length >= wanted);
    };

    const thisYear = await year();
    red.send("out", { payload: true });
    for (const years of [10, -30]) {
      coco.write(bytes("D2 00 00"));
      await ticks(2);
      red.process.send({ jumpMs: years * YEAR_MS });
      await ticks(3);
      coco.write(bytes("00 05 A5 00"));
      assert.equal((await coco.read(257))[256], 0, "a request in progress is finished");
    }
    assert.ok((await year()) <= thisYear - 20, "the time of day does follow the system");

    await red.until(() => red.sent("catch").length > 0);
    assert.match(red.sent("catch")[0].error.message, /link is down/);
    const minutes = red.sent("clock").map(({ clock }) => clock.hour * 60 + clock.minute);
    assert.deepEqual(
      minutes,
      minutes.map((_, index) => minutes[0] + index),
    );
    assert.ok(minutes.length >= 45, "the command waited its five seconds, which is 50 fast minutes");
    assert.ok(minutes.length <= (performance.now() - started) / 100 + 1, "the fast clock did not run ahead");
  });
});
