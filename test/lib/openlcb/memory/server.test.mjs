import assert from "node:assert/strict";
import fc from "fast-check";
import { serveMemory } from "#lib/openlcb/memory/server";
import { readOnlySpace, writableSpace } from "#lib/openlcb/memory/spaces";
import { bytes, hex } from "#support/bytes";
import { joinedBus } from "#support/lcc";
import { datagramFrames, datagramText, PEER_OK } from "#support/lcc-config";

async function served() {
  const rig = await joinedBus();
  const memory = bytes("00 11 22 33 44 55 66 77 88 99");
  const calls = [];
  const stop = serveMemory(rig.node, {
    spaces: new Map([
      [0xff, readOnlySpace(bytes("3C 63 00"))],
      [0xfd, writableSpace(memory)],
    ]),
    reboot: () => calls.push("reboot"),
    factoryReset: () => calls.push("reset"),
  });
  /** The acknowledgement's data, then the reply if one came. */
  const ask = async (text) => {
    const [ack, ...reply] = await rig.exchange(...datagramFrames(text));
    if (reply.length > 0) await rig.exchange(PEER_OK);
    return `${ack.startsWith(":X19A28") ? "ok" : "rejected"} ${ack.slice(15, -1)} ${datagramText(reply)}`.trim();
  };
  return { ...rig, memory, calls, ask, stop };
}

describe("serving memory", () => {
  for (const [what, request, answer] of [
    ["a read", "20 41 00 00 00 01 02", "ok 80 20 51 00 00 00 01 11 22"],
    [
      "a read that spells its space, with the reserved bit set",
      "20 40 00 00 00 01 FD 81",
      "ok 80 20 50 00 00 00 01 FD 11",
    ],
    ["a read over the end", "20 43 00 00 00 01 40", "ok 80 20 53 00 00 00 01 63 00"],
    ["a read past the end", "20 41 00 00 00 0A 01", "ok 80 20 59 00 00 00 0A 10 82"],
    ["a read of no such space", "20 40 00 00 00 00 42 01", "ok 80 20 58 00 00 00 00 42 10 81"],
    ["a read of 65 bytes", "20 41 00 00 00 00 41", "rejected 1080"],
    ["a write to the CDI", "20 03 00 00 00 00 4A", "ok 80 20 1B 00 00 00 00 10 83"],
    ["a write over the end", "20 01 00 00 00 09 01 02", "ok 80 20 19 00 00 00 09 10 82"],
    ["half a mask pair", "20 09 00 00 00 00 0F", "ok 80 20 19 00 00 00 00 10 80"],
    ["the question about options", "20 80", "ok 80 20 82 E0 00 E3 FF FD"],
    ["the question about a space", "20 84 FF", "ok 80 20 87 FF 00 00 00 02 01"],
    ["the question about an absent space", "20 84 42", "ok 80 20 86 42"],
    ["update complete", "20 A8", "ok 00"],
    ["a freeze that it has no use for", "20 A1 EF", "rejected 1041"],
    ["an unknown command", "20 C7", "rejected 1041"],
    ["a command cut short", "20 41 00", "rejected 1080"],
  ]) {
    it(`answers ${what}`, async () => assert.equal(await (await served()).ask(request), answer));
  }

  it("writes, and under a mask changes only the masked bits", async () => {
    const { ask, memory } = await served();
    assert.equal(await ask("20 01 00 00 00 00 AB"), "ok 00");
    assert.equal(await ask("20 09 00 00 00 01 0F FC F0 5F"), "ok 00");
    assert.equal(hex(memory.subarray(0, 4)), "AB 1C 52 33");
  });

  it("keeps the lock for its first taker, until a release or a reboot", async () => {
    const { ask } = await served();
    const lock = async (byte) => (await ask(`20 88 00 00 00 00 00 ${byte}`)).slice(-2);
    assert.deepEqual(
      [await lock("0A"), await lock("0B"), await lock("00"), await lock("0B")],
      ["0A", "0A", "00", "0B"],
    );
    await ask("20 A9");
    assert.equal(await lock("0A"), "0A");
  });

  it("does a factory reset only when given its own id", async () => {
    const { ask, calls } = await served();
    assert.equal(await ask("20 AA 02 01 12 00 02 72"), "rejected 1080");
    assert.equal(await ask("20 AA 02 01 12 00 02 71"), "ok 00");
    assert.deepEqual(calls, ["reset"]);
  });

  for (const count of ["00 00 00 00", "FF FF FF FF"]) {
    it(`streams to the end of a space for the count ${count}, one window at a time`, async () => {
      const { exchange } = await served();
      const opening = await exchange(...datagramFrames(`20 61 00 00 00 04 FF 07 ${count}`));
      assert.deepEqual(opening, [":X19A28343N025580;", ":X19CC8343N0255080000000107;"]);
      assert.equal(datagramText(await exchange(":X19868255N0343000480000107;")), "20 71 00 00 00 04 01 07 00 00 00 06");
      assert.deepEqual(await exchange(PEER_OK), [":X1F255343N0744556677;"]);
      assert.deepEqual(await exchange(":X19888255N03430107;"), [":X1F255343N078899;", ":X198A8343N0255010700000006;"]);
    });
  }

  it("takes a stream write, and replies when it is complete", async () => {
    const { exchange, memory } = await served();
    await exchange(...datagramFrames("20 21 00 00 00 02 04"));
    assert.deepEqual(await exchange(":X19CC8255N03430002000004;"), [":X19868343N0255000280000401;"]);
    assert.deepEqual(await exchange(":X1F343255N01A1A2;"), [":X19888343N025504010000;"]);
    assert.equal(datagramText(await exchange(":X1F343255N01A3;", ":X198A8255N03430401;")), "20 31 00 00 00 02 04 01");
    assert.equal(hex(memory.subarray(1, 6)), "11 A1 A2 A3 55");
  });

  it("replies first to a tool that waits for that before it opens the stream", async () => {
    const { exchange, timers } = await served();
    await exchange(...datagramFrames("20 21 00 00 00 02 04"));
    await timers.advance(500);
    assert.equal(datagramText(await exchange()), "20 31 00 00 00 02 04 01");
  });

  it("ends a stream whose sender has gone quiet", async () => {
    const { exchange, timers } = await served();
    await exchange(":X19CC8255N03430040000004;");
    await timers.advance(15_000);
    assert.ok((await exchange()).includes(":X190A8343N025520101F88;"));
  });

  it("refuses a 33rd stream as busy, and takes it once another has ended", async () => {
    const { exchange } = await served();
    const open = (id) => exchange(`:X19CC8255N034300400000${hex([id])};`);
    for (let id = 1; id <= 32; id++) await open(id);
    assert.deepEqual(await open(33), [":X19868343N0255000020202100;"]);
    await exchange(":X198A8255N03430101;");
    assert.deepEqual(await open(33), [":X19868343N0255004080002121;"]);
  });

  it("survives any datagrams and stream messages, and answers the next good request", async () => {
    const { exchange, timers, ask, problems, bus, stop, peer } = await served();
    const small = fc.oneof(fc.constantFrom(0, 0, 0, 1, 4, 0xfd, 0xff), fc.nat(255));
    const data = (maxLength) => fc.array(small, { maxLength }).map((list) => hex(list).replaceAll(" ", ""));
    const command = fc.oneof(fc.constantFrom(0x01, 0x09, 0x21, 0x41, 0x61, 0x84, 0x88, 0x8c, 0xaa), fc.nat(255));
    const frames = fc.oneof(
      fc.tuple(command, data(14)).map(([first, rest]) => datagramFrames(`20${hex([first])}${rest}`)),
      fc
        .tuple(fc.constantFrom("CC8", "868", "888", "8A8", "0A8"), data(6))
        .map(([mti, rest]) => [`:X19${mti}255N0343${rest};`]),
      data(8).map((rest) => [`:X1F343255N${rest};`]),
    );
    for (const burst of fc.sample(fc.array(frames, { maxLength: 12 }))) await exchange(PEER_OK, ...burst.flat());
    for (let second = 0; second < 900; second += 3) {
      peer.say(PEER_OK);
      await timers.advance(3000);
    }
    await exchange();
    assert.equal(await ask("20 43 00 00 00 00 01"), "ok 80 20 53 00 00 00 00 3C");
    assert.deepEqual(problems, []);
    stop();
    await bus.close();
    assert.equal(timers.pending, 0);
  });
});
