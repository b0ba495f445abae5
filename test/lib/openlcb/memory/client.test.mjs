import assert from "node:assert/strict";
import { withMemory } from "#lib/openlcb/memory/client";
import { bytes, hex } from "#support/bytes";
import { joinedBus, PEER_ID } from "#support/lcc";
import { configurableBoard, datagramFrames, datagramText, nth, PEER_OK, PEER_OK_PENDING } from "#support/lcc-config";

async function start(work) {
  const rig = await joinedBus();
  const result = withMemory(rig.node, PEER_ID, work);
  result.catch(() => {});
  const reply = (text, ok = PEER_OK_PENDING) => rig.exchange(ok, ...datagramFrames(text));
  return { ...rig, result, reply, request: datagramText(await rig.exchange()) };
}

describe("asking another node's memory", () => {
  const plain = (value) => (value instanceof Uint8Array ? hex(value) : value);
  for (const [what, work, request, answer, expected] of [
    [
      "reads the CDI",
      (m) => m.read(0xff, 0, 4),
      "20 43 00 00 00 00 04",
      "20 53 00 00 00 00 3C 3F 78 6D",
      "3C 3F 78 6D",
    ],
    ["reads space FB", (m) => m.read(0xfb, 1, 2), "20 40 00 00 00 01 FB 02", "20 50 00 00 00 01 FB 49 4F", "49 4F"],
    [
      "takes a reply that spells FD out",
      (m) => m.read(0xfd, 256, 1),
      "20 41 00 00 01 00 01",
      "20 50 00 00 01 00 FD 07",
      "07",
    ],
    ["writes", (m) => m.write(0xfd, 1, bytes("4A")), "20 01 00 00 00 01 4A", "20 11 00 00 00 01"],
    [
      "writes under a mask",
      (m) => m.writeUnderMask(0xfe, 2, bytes("05"), bytes("0F")),
      "20 0A 00 00 00 02 0F 05",
      "20 12 00 00 00 02",
    ],
    ["locks", (m) => m.lock(), "20 88 02 01 12 00 02 71", "20 8A 02 01 12 00 02 71"],
    ["unlocks", (m) => m.unlock(), "20 88 00 00 00 00 00 00", "20 8A 00 00 00 00 00 00"],
    ["gets a new event id", (m) => m.newEventIds(1), "20 8C 01", "20 8D 05 01 01 01 14 09 00 2A", [`${PEER_ID}.00.2A`]],
    ["finds a space absent", (m) => m.spaceInfo(0x42), "20 84 42", "20 86 42", { space: 0x42, present: false }],
    [
      "reads a space's limits",
      (m) => m.spaceInfo(0xff),
      "20 84 FF",
      "20 87 FF 00 00 0B A9 03 00 00 00 10 43 00",
      { space: 255, present: true, lowestAddress: 16, highestAddress: 0xba9, readOnly: true, description: "C" },
    ],
  ]) {
    it(what, async () => {
      const rig = await start(work);
      assert.equal(rig.request, request);
      assert.deepEqual(await rig.reply(answer), [":X19A28343N025500;"]);
      assert.deepEqual(plain(await rig.result), expected);
    });
  }

  for (const [work, request] of [
    [(m) => m.freeze(0xef), "20 A1 EF"],
    [(m) => m.unfreeze(0xef), "20 A0 EF"],
    [(m) => m.updateComplete(), "20 A8"],
    [(m) => m.reboot(), "20 A9"],
    [(m) => m.factoryReset(), "20 AA 05 01 01 01 14 09"],
  ]) {
    it(`sends ${request}, and takes a restart as its acknowledgement`, async () => {
      const rig = await start(work);
      assert.equal(rig.request, request);
      await rig.exchange(":X19100255N050101011409;");
      await rig.result;
    });
  }

  it("waits for the options even when the node promised no reply", async () => {
    const { reply, result } = await start((m) => m.options());
    await reply("20 82 6E 00 E2 FC FB", PEER_OK);
    const { writeUnderMask, writeUser, streams, highestSpace, lowestSpace } = await result;
    assert.deepEqual([writeUnderMask, writeUser, streams, highestSpace, lowestSpace], [false, true, false, 252, 251]);
  });

  it("counts a write as done when no reply is promised", async () => {
    const { exchange, result } = await start((m) => m.write(0xfd, 1, bytes("4A")));
    await exchange(PEER_OK);
    await result;
  });

  it("puts a failure reply and a rejection into words", async () => {
    const read = await start((m) => m.read(0xfd, 0xfff0, 8));
    await read.reply("20 59 00 00 FF F0 10 82 4E 6F 00");
    await assert.rejects(read.result, { reason: "1082", message: /outside its memory \(1082\)\. It says: No/ });
    const write = await start((m) => m.write(0xff, 0, bytes("4A")));
    await write.exchange(":X19A48255N03431083;");
    await assert.rejects(write.result, /read-only \(1083\)/);
  });

  it("names the tool that holds the lock", async () => {
    const { reply, result } = await start((m) => m.lock());
    await reply("20 8A 06 05 04 03 02 01");
    await assert.rejects(result, /locked by 06.05.04.03.02.01/);
  });

  it("gives up on a node that stays silent, and leaves no timer", async () => {
    const { timers, result, bus } = await start((m) => m.options());
    await assert.rejects(timers.finish(result), { code: "timeout" });
    await bus.close();
    assert.equal(timers.pending, 0);
  });

  it("writes a stream to a bootloader that replies before it opens", async () => {
    const { request, reply, exchange, result } = await start((m) =>
      m.writeStream(0xef, 0, bytes("0102030405060708090A")),
    );
    assert.equal(request, "20 20 00 00 00 00 EF 01");
    assert.deepEqual((await reply("20 30 00 00 00 00 EF")).at(-1), ":X19CC8343N02550800000001FF;");
    assert.deepEqual(await exchange(":X19868255N034300088000015A;"), [
      ":X1F255343N5A01020304050607;",
      ":X1F255343N5A08;",
    ]);
    assert.deepEqual(await exchange(":X19888255N0343015A0000;"), [
      ":X1F255343N5A090A;",
      ":X198A8343N0255015A0000000A;",
    ]);
    await result;
  });
});

describe("a board's memory over a poor cable", () => {
  const MIDDLE_FRAME = /^:X1C/;

  it("does not take a reply that lost a frame for the end of the space", async () => {
    const { node, target, cable, finish } = await configurableBoard();
    const read = () => finish(withMemory(node, target, (m) => m.read(0xff, 0, 200)));
    const whole = await read();
    cable.loses = nth(3, MIDDLE_FRAME);
    assert.deepEqual([await read(), cable.lost], [whole, 1]);
  });

  it("reads the same by stream as by datagram, up to the end of the space", async () => {
    const { node, target, finish } = await configurableBoard();
    const both = withMemory(node, target, async (m) => [
      await m.read(0xff, 5, 9999),
      await m.readStream(0xff, 5, 9999),
    ]);
    const [byDatagram, byStream] = await finish(both);
    assert.match(byStream.toString(), /^ version="1.0".*<\/cdi>\n\0$/s);
    assert.deepEqual(byDatagram, byStream);
  });

  it("fails a stream that lost a frame, in either direction", async () => {
    const { node, target, cable, finish } = await configurableBoard();
    for (const work of [(m) => m.readStream(0xfd, 0, 100), (m) => m.writeStream(0xfd, 0, Buffer.alloc(100))]) {
      cable.loses = nth(2, /^:X1F/);
      await assert.rejects(finish(withMemory(node, target, work)), /transfer error \(2080\)/);
    }
  });

  it("says why a stream is refused", async () => {
    const { node, target, finish } = await configurableBoard();
    const run = (work) => finish(withMemory(node, target, work));
    await assert.rejects(
      run((m) => m.readStream(0x42, 0, 8)),
      /no such memory space/,
    );
    await assert.rejects(
      run((m) => m.writeStream(0xff, 0, bytes("00"))),
      /read-only/,
    );
    await assert.rejects(
      run((m) => m.writeStream(0xfd, 0, Buffer.alloc(5000))),
      /outside its memory/,
    );
  });

  it("finishes two requests made at once", async () => {
    const { node, target, finish } = await configurableBoard();
    const read = (space) => withMemory(node, target, (m) => m.read(space, 1, 9));
    assert.deepEqual((await finish(Promise.all([read(0xfb), read(0xfc)]))).map(String), ["I/O board", "Signalbox"]);
  });

  it("fails what is waiting when the cable comes out, and sends none of it later", async () => {
    const { node, target, cable, timers, datagrams } = await configurableBoard();
    cable.loses = () => true;
    const writes = [1, 2, 3].map((byte) => withMemory(node, target, (m) => m.write(0xfd, 0, Buffer.of(byte))));
    const outcomes = Promise.allSettled(writes);
    await timers.advance(10);
    await cable.unplug();
    Object.assign(cable, { plugged: true, loses: () => false });
    await timers.advance(20_000);
    assert.deepEqual(
      (await outcomes).map(({ reason }) => reason.code),
      ["link-down", "link-down", "link-down"],
    );
    assert.deepEqual(datagrams, ["20 01 00 00 00 00 01"]);
  });
});
