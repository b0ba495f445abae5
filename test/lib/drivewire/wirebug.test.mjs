import fc from "fast-check";
import assert from "node:assert/strict";
import { DebugTarget } from "#lib/simulator/drivewire/debug-target";
import { bytes, hex } from "#support/bytes";
import { RAMP, serve, times } from "#support/drivewire";
import { settle } from "#support/virtual-timers";

/** Pads hex text to 23 bytes and adds the sum. */
function packet(text, padding = 0) {
  const body = Buffer.alloc(23, padding);
  bytes(text).copy(body);
  return hex([...body, body.reduce((sum, byte) => sum + byte) & 0xff]);
}

async function halted(layout, entry = "42 03 03") {
  const rig = serve({ "a.dsk": RAMP });
  const bug = rig.server.wireBug(layout);
  await rig.say(packet(entry, 0x23));
  return { ...rig, bug };
}

const REGISTERS = {
  dp: 1,
  cc: 2,
  a: 3,
  b: 4,
  e: 5,
  f: 6,
  x: 0x0708,
  y: 0x090a,
  u: 0x0b0c,
  md: 13,
  v: 0x0e0f,
  sp: 0x1011,
  pc: 0x1213,
};
const AS_DOCUMENTED = "01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 10 11 12 13";
const AS_NITROS9_SENDS = "01 02 03 04 06 05 08 07 0A 09 0C 0B 0D 0E 0F 10 11 12 13";

describe("WireBug", () => {
  it("reports the machine on entry, and serves disks again after go", async () => {
    const { bug, say, coco } = await halted("document", "42 02 08");
    assert.deepEqual(bug.target, { model: 2, cpu: "6809" });
    await bug.go();
    assert.equal(await say(""), `47 ${times(22, 0)} 47`);
    assert.equal(bug.target, undefined);
    assert.equal((await coco.read(0, 0)).status, "00");
  });

  it("reads four bytes at 1234", async () => {
    const { bug, say } = await halted("nitros9");
    const memory = bug.readMemory(0x1234, 4);
    assert.equal(await say(""), `4D 12 34 04 ${times(19, 0)} 97`);
    for (const byte of bytes(packet("4D DE AD BE EF", 0xff))) await say(Buffer.of(byte));
    assert.equal(hex(await memory), "DE AD BE EF");
  });

  it("answers the poll and the clock of NitrOS-9, whose interrupts run while it copies memory", async () => {
    const { bug, say } = await halted("nitros9");
    const memory = bug.readMemory(0, 2);
    await say("");
    assert.equal(await say("43"), "00 00");
    assert.equal(bytes(await say("23")).length, 6);
    for (const byte of bytes(packet("4D 43 23"))) assert.equal(await say(Buffer.of(byte)), "");
    assert.equal(hex(await memory), "43 23");
  });

  it("reads the registers in each layout, and only a 6809's own from a 6809", async () => {
    const of6809 = Object.fromEntries(Object.entries(REGISTERS).filter(([name]) => !/^(e|f|md|v)$/.test(name)));
    for (const [layout, entry, sent, expected] of [
      ["document", "42 03 03", AS_DOCUMENTED, REGISTERS],
      ["nitros9", "42 03 03", AS_NITROS9_SENDS, REGISTERS],
      ["nitros9", "42 03 08", AS_NITROS9_SENDS, of6809],
    ]) {
      const { bug, say } = await halted(layout, entry);
      const registers = bug.readRegisters();
      assert.equal(await say(""), `52 ${times(22, 0)} 52`);
      await say(packet(`52 ${sent}`));
      assert.deepEqual(await registers, expected);
    }
  });

  it("changes one register and keeps the rest, in the document's layout", async () => {
    const { bug, say } = await halted("document");
    const written = bug.writeRegisters({ PC: "$ABCD" });
    await say("");
    const changed = AS_DOCUMENTED.replace("12 13", "AB CD");
    assert.equal(await say(packet(`52 ${AS_DOCUMENTED}`)), packet(`72 ${changed}`));
    assert.equal(await say("00"), packet("52"));
    await say(packet(`52 ${changed}`));
    assert.deepEqual(await written, { ...REGISTERS, pc: 0xabcd });
  });

  it("puts the PC where NitrOS-9 looks for it, and takes its silence for yes", async () => {
    const { bug, say, timers } = await halted("nitros9");
    const written = bug.writeRegisters({ a: 0xff });
    await say("");
    const request = packet("72 01 00 FF 04 05 06 07 08 09 0A 0B 0C 00 00 00 00 12 13");
    assert.equal(await say(packet(`52 ${AS_NITROS9_SENDS}`)), request);
    assert.equal(await say(packet("F3")), request);
    await timers.advance(1000);
    assert.equal(await say(""), packet("52"));
    await say(packet(`52 ${AS_NITROS9_SENDS.replace("03", "FF")}`));
    assert.equal((await written).a, 0xff);
  });

  it("writes memory 19 bytes at a time, and repeats a packet that was refused", async () => {
    const first = packet(`6D 20 00 13 ${hex(RAMP.subarray(0, 19))}`);
    const second = packet("6D 20 13 01 13");
    for (const [layout, refusal, answers] of [
      ["document", "F3", ["00", "00"]],
      ["nitros9", packet("F3"), [first, second]],
    ]) {
      const { bug, say } = await halted(layout);
      const written = bug.writeMemory(0x2000, RAMP.subarray(0, 20));
      assert.equal(await say(""), first);
      assert.equal(await say(refusal), first);
      assert.equal(await say(answers[0]), second);
      await say(answers[1]);
      await written;
    }
  });

  it("asks again after a garbled reply", async () => {
    const { bug, say, timers } = await halted("document");
    const registers = bug.readRegisters();
    await say("");
    await say(`52 ${times(22, 0)} 00`);
    await timers.advance(1000);
    assert.equal(await say(packet(`52 ${AS_DOCUMENTED}`)), packet("52"));
    assert.deepEqual(await timers.finish(registers), REGISTERS);
  });

  it("does not take the second answer of a slow target for the next stretch of memory", async () => {
    const { bug, say, timers } = await halted("document");
    const memory = bug.readMemory(0, 23);
    await timers.advance(2000);
    for (let copy = 0; copy < 2; copy++) await say(packet(`4D ${times(22, 0x11)}`));
    await timers.advance(1000);
    assert.equal(await say(packet("4D 22")), packet("4D 00 16 01"));
    assert.equal(hex(await memory), `${times(22, 0x11)} 22`);
  });

  it("does not take a very late reply for disk requests", async () => {
    const { bug, say, activity } = await halted("document");
    assert.equal((await say("52 00 00 00 00 FF")) + (await say(times(18, 0x23))), "");
    assert.deepEqual([activity, bug.target.cpu], [[], "6309"]);
    await say("D2 00 00 00 00");
    assert.equal(bug.target, undefined);
  });

  it("gives up on a silent target, and at once on an illegal number", async () => {
    const { bug, say, timers } = await halted("document");
    await assert.rejects(timers.finish(bug.readRegisters()), { code: "timeout" });
    assert.equal(bytes(await say("")).length, 3 * 24);
    const refused = assert.rejects(bug.readMemory(0, 1), { code: "refused" });
    await say("10");
    await refused;
  });

  it("sends nothing for a request that cannot be right", async () => {
    const { bug, say } = await halted("nitros9", "42 03 08");
    await assert.rejects(bug.readMemory(0xfff0, 17), /from 1 to 16/);
    await assert.rejects(bug.writeMemory(0x10000, RAMP), /Address 65536/);
    await assert.rejects(bug.writeRegisters({ e: 1 }), /Register "e" is not allowed/);
    await assert.rejects(bug.writeRegisters({ a: 256 }), /0 to 255/);
    assert.equal(await say(""), "");
    const refused = assert.rejects(bug.writeRegisters({ sp: 0 }), /all that NitrOS-9's WireBug can change/);
    await say("");
    assert.equal(await say(packet(`52 ${AS_NITROS9_SENDS}`)), "");
    await refused;
  });

  it("is over when the machine is reset or the link is lost", async () => {
    const { bug, say, coco } = await halted("document");
    await say("FF");
    await assert.rejects(bug.go(), { reason: "not-halted" });
    await say(packet("42 03 08"));
    const requests = [assert.rejects(bug.readRegisters(), /left WireBug/), assert.rejects(bug.go(), /not in WireBug/)];
    await coco.peer.close();
    await Promise.all(requests);
  });

  it("settles whatever the target answers", async () => {
    const { bug, say, timers, coco } = await halted("document");
    await fc.assert(
      fc.asyncProperty(fc.uint8Array({ maxLength: 60, size: "max" }), async (noise) => {
        const outcome = bug.readMemory(0, 4).catch((error) => error.code);
        await say(noise);
        assert.match(await timers.finish(outcome), /timeout|refused/);
        coco.peer.take();
      }),
      { numRuns: 50 },
    );
  });

  for (const layout of ["document", "nitros9"]) {
    it(`moves all 64K both ways with the simulated target in the ${layout} layout`, async () => {
      const rig = serve();
      const target = new DebugTarget();
      const running = target.halt(rig.connect(), layout);
      await settle();
      const bug = rig.server.wireBug(layout);
      const memory = Buffer.alloc(0x10000, RAMP.subarray(0, 251));
      await bug.writeMemory(0, memory);
      assert.ok(target.memory.equals(memory));
      assert.ok((await bug.readMemory(0, 0x10000)).equals(memory));
      assert.equal((await rig.timers.finish(bug.writeRegisters({ x: 0x1234 }))).x, 0x1234);
      await bug.go();
      await running;
    });
  }
});
