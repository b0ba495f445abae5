import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { afterSilence } from "#lib/link/serial";
import { BytePeer } from "#support/peers";
import { settle, VirtualTimers } from "#support/virtual-timers";

describe("a line that is busy when it is opened", () => {
  function open() {
    const [timers, abort, [near, far]] = [new VirtualTimers(), new AbortController(), channelPair("COM3")];
    return { timers, abort, near, far, quiet: afterSilence(near, 250, timers, abort.signal) };
  }

  it("is handed over 250 ms after its last byte, with nothing of what came before", async () => {
    const { timers, far, quiet } = open();
    for (let count = 0; count < 5; count++) {
      await timers.advance(249);
      far.write("old");
    }
    const server = new BytePeer(await timers.finish(quiet));
    assert.deepEqual([timers.now(), timers.pending], [5 * 249 + 250, 0]);
    far.write("new");
    await settle();
    assert.equal(server.take().toString(), "new");
  });

  it("is closed with the likely cause if it stays busy for 5 seconds", async () => {
    const { timers, near, far, quiet } = open();
    const refused = assert.rejects(quiet, /COM3 never falls silent: check the cable and the baud rate/);
    for (let count = 0; count < 50; count++) {
      far.write("x");
      await timers.advance(100);
    }
    await refused;
    assert.deepEqual([near.isOpen, timers.pending], [false, 0]);
  });

  it("is let go at once when its link closes meanwhile", async () => {
    const { timers, abort, near, quiet } = open();
    abort.abort();
    await assert.rejects(quiet, { code: "closed" });
    assert.deepEqual([near.isOpen, timers.pending], [false, 0]);
  });
});
