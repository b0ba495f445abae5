import fc from "fast-check";
import assert from "node:assert/strict";
import { RequestFramer } from "#lib/drivewire/framer";
import { requestLength } from "#lib/drivewire/opcodes";
import { bytes, hex } from "#support/bytes";
import { RAMP, serve, times, writeRequest } from "#support/drivewire";
import { settle, VirtualTimers } from "#support/virtual-timers";

const NOW = { year: 2026, month: 12, day: 21, hour: 14, minute: 30, second: 9 };
const TIME_REPLY = "7E 0C 15 0E 1E 09";
const sixteen = (digit) => [..."0123456789ABCDEF"].map((low) => `${digit}${low} 23`);

/** Every request with the length of its reply. Arguments are 23, the time request, so that one left over shows. */
const REQUESTS = [
  ...["00", "41", "46", "49", "54", "E6", "FD", "F8", "FE", "FF"].map((request) => [request, 0]),
  ...["26 23", "45 23", "C5 23", "50 23", ...sixteen("8"), ...sixteen("9")].map((request) => [request, 0]),
  ...["44 23 23", "44 01 27", "44 01 28", "47 23 23", "53 23 23", "C3 23 23", "C4 23 23"].map((request) => [
    request,
    0,
  ]),
  [`24 ${times(6, 0x23)}`, 0],
  [`42 ${times(23, 0x23)}`, 0],
  [`C4 01 28 ${times(26, 0x23)}`, 0],
  ["64 23 00", 0],
  ["64 23 03 23 23 23", 0],
  [`64 02 FF ${times(255, 0x23)}`, 0],
  ["01 00", 1],
  ["01 02 23 23", 1],
  ["02 03 23 2F 23", 1],
  ["23", 6],
  ["25 23", 4],
  ["43", 2],
  ["5A 23", 1],
  ["63 23 23", 35],
  ["63 01 00", 0],
  ["52 23 23 23 23", 1],
  ["72 23 23 23 23", 1],
  [`57 ${times(262, 0x23)}`, 1],
  [`77 ${times(262, 0x23)}`, 1],
];
const EXTENDED_READS = [
  ["D2 23 23 23 23 23 23", 257],
  ["F2 23 23 23 23 23 23", 257],
];

describe("DriveWire requests", () => {
  for (const [how, pieces] of [
    ["whole", (request) => [request]],
    ["a byte at a time", (request) => [...request].map((byte) => Buffer.of(byte))],
  ]) {
    it(`are each consumed at their true length when they come ${how}`, async () => {
      const { coco } = serve({}, { now: () => NOW });
      for (const [request, replyLength] of [...REQUESTS, ...EXTENDED_READS]) {
        for (const piece of pieces(bytes(request))) coco.peer.write(piece);
        const heard = bytes(await coco.ask("23", replyLength + 6));
        assert.equal(hex(heard.subarray(replyLength)) + hex(coco.peer.take()), TIME_REPLY, request.slice(0, 20));
      }
    });
  }

  it("get no reply to path options that are full of time requests", async () => {
    assert.equal(await serve().say(`C4 01 28 ${times(26, 0x23)}`), "");
  });

  it("drop each unknown byte alone, with no reply", async () => {
    const { say } = serve({}, { now: () => NOW });
    const known = new Set([...REQUESTS, ...EXTENDED_READS].map(([request]) => bytes(request)[0]));
    for (const byte of RAMP.filter((byte) => !known.has(byte)))
      assert.equal(await say(Buffer.of(byte, 0x23)), TIME_REPLY);
  });

  it("are the same however the bytes are split", () => {
    const requests = fc.array(fc.constantFrom(...REQUESTS.map(([request]) => request)));
    fc.assert(
      fc.property(requests, fc.infiniteStream(fc.integer({ min: 1, max: 300 })), (sent, sizes) => {
        const seen = [];
        const request = (data, start) =>
          seen.push(hex(data.subarray(start, start + requestLength(data, start, data.length))));
        const framer = new RequestFramer({ request }, () => 250, new VirtualTimers());
        for (let rest = bytes(sent.join("")); rest.length > 0;) {
          const size = sizes.next().value;
          framer.push(rest.subarray(0, size));
          rest = rest.subarray(size);
        }
        assert.deepEqual(seen, sent);
      }),
    );
  });

  it("are dropped after 250 ms of silence, counted from the last byte", async () => {
    const { say, timers, activity } = serve({ "a.dsk": "" }, { now: () => NOW });
    const request = writeRequest(0, 3, RAMP);
    for (const piece of [request.subarray(0, 100), request.subarray(100, 200)]) {
      await say(piece);
      await timers.advance(249);
    }
    assert.equal(await say(request.subarray(200)), "00");

    await say(request.subarray(0, 100));
    await timers.advance(250);
    assert.equal(await say("23"), TIME_REPLY);
    const { op, sector, status } = activity.at(-2);
    assert.deepEqual({ op, sector, status }, { op: "write", sector: 3, status: "timeout" });
  });

  it("do not wait for ever for a read's checksum", async () => {
    const { say, timers, activity } = serve({ "a.dsk": RAMP }, { now: () => NOW });
    await say("D2 00 00 00 00");
    await say("7F");
    await timers.advance(250);
    assert.equal(await say("23"), TIME_REPLY);
    assert.equal(activity[0].status, "timeout");
  });

  it("outlast a paused emulator when the silence is set longer", async () => {
    const { say, timers } = serve({ "a.dsk": RAMP }, { silenceMs: 60_000 });
    await say("D2 00 00");
    await timers.advance(59_000);
    assert.equal(await say("00 00"), hex(RAMP));
  });

  it("are not dropped because the server itself was held up", async () => {
    const { say, timers } = serve({ "a.dsk": "" });
    const request = writeRequest(0, 0, RAMP);
    await say(request.subarray(0, 100));
    timers.stall(2000);
    await timers.advance(0);
    assert.equal(await say(request.subarray(100)), "00");
  });

  it("are understood again after any noise, and leave no timer behind", async () => {
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.constantFrom(...REQUESTS).map(([request]) => bytes(request)),
    );
    const rig = serve({ "a.dsk": RAMP }, { now: () => NOW });
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
        await rig.say(Buffer.concat(pieces));
        // Noise may name an object to create, and the requests behind it wait for the file system.
        await settle();
        await rig.timers.advance(250);
        rig.coco.peer.take();
        assert.equal(await rig.say("23"), TIME_REPLY);
      }),
    );
    await rig.close();
    assert.equal(rig.timers.pending, 0);
  });
});
