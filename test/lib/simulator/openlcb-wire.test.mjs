import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { VirtualTimers } from "#support/virtual-timers";

const FRAME = ":X195B4255N0501010114090001;\n";

async function boardWith(timing) {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ timers, ...timing });
  const [peer, far] = channelPair();
  board.attach(far);
  await timers.advance(1000);
  const times = [];
  board.node.events.all.on(() => times.push(timers.now() - 1000));
  return { timers, board, peer, times };
}

describe("the simulated LCC wire", () => {
  it("carries a full frame in about 1.1 ms, as 125 kbit/s does", async () => {
    const { timers, peer, times } = await boardWith({ paced: true });
    peer.write(FRAME.repeat(200));
    await timers.advance(111);
    assert.equal(times.length, 100);
  });

  it("delays frames, and holds them through a pause", async () => {
    const { timers, board, peer, times } = await boardWith({ delayMs: 20 });
    peer.write(FRAME);
    await timers.advance(100);
    board.pause(300);
    peer.write(FRAME);
    await timers.advance(1000);
    assert.deepEqual(times, [20, 400]);
  });
});
