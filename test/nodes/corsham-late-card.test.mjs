import assert from "node:assert/strict";
import { renameSync } from "node:fs";
import { diskFolder, RAMP } from "#support/drivewire";
import { loadFlow } from "#support/nodes";
import { freePort } from "#support/peers";

describe("corsham-drive with a card that is plugged in late", () => {
  it("mounts what SD.CFG lists and what was remembered, and leaves no timer while it waits", async () => {
    const folder = diskFolder({ "A.DSK": RAMP, "B.DSK": RAMP, "C.DSK": RAMP, "SD.CFG": "0:A.DSK\n1:B.DSK\n" });
    const nodes = [{ id: "card", type: "corsham-drive", transport: "listen", port: await freePort(), folder }];
    const flow = await loadFlow(nodes);
    await flow.give("card", { topic: "mount", payload: { drive: 1, file: "C.DSK" } });
    renameSync(folder, `${folder}-away`);
    await flow.deploy(nodes);
    await flow.deploy([]);
    assert.equal(flow.timers.pending, 0);

    await flow.deploy(nodes);
    assert.match((await flow.shown("card")).text, /does not exist/);
    renameSync(`${folder}-away`, folder);
    await flow.timers.advance(1000);
    assert.doesNotMatch((await flow.shown("card")).text, /does not exist/);
    const { drives } = (await flow.give("card", { topic: "status" })).payload;
    assert.deepEqual(
      drives.map(({ file, ready }) => [file, ready]),
      [
        ["A.DSK", true],
        ["C.DSK", true],
      ],
    );
  });
});
