import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { TextPeer } from "#support/lcc";
import { VirtualTimers } from "#support/virtual-timers";

async function poweredBoard() {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ id: "02.01.12.00.02.71", timers });
  const [near, far] = channelPair();
  const peer = new TextPeer();
  peer.attach(far);
  board.attach(near);
  await timers.advance(300);
  const heard = async () => {
    await timers.advance(0);
    return peer.take();
  };
  return { board, peer, heard, startUp: peer.take() };
}

describe("the simulated I/O board", () => {
  it("starts with every line off, and says so", async () => {
    const { startUp } = await poweredBoard();
    assert.equal(startUp.filter((frame) => /^:X19(544|4C4).*0;$/.test(frame)).length, 16);
    assert.equal(startUp.filter((frame) => /^:X19(545|4C5).*1;$/.test(frame)).length, 16);
  });

  it("produces an input's event when it changes, and only then", async () => {
    const { board, heard } = await poweredBoard();
    for (const on of [true, true, false]) board.setInput(2, on);
    assert.deepEqual(await heard(), [":X195B4343N0201120002710121;", ":X195B4343N0201120002710120;"]);
    assert.throws(() => board.setInput(9, true), /Input 9 is not allowed/);
  });

  it("follows an output's new event once configured, and no longer its old one", async () => {
    const { board, peer, heard } = await poweredBoard();
    board.configure("output", 1, { onEvent: "05.01.01.01.14.09.00.01" });
    for (const [event, on] of [
      ["0201120002710211", false],
      ["0501010114090001", true],
    ]) {
      peer.say(`:X195B4255N${event};`);
      await heard();
      assert.equal(board.outputs[0].on, on);
    }
  });
});
