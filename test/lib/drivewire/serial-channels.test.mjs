import assert from "node:assert/strict";
import { MAX_LINE_BYTES } from "#lib/drivewire/virtual-serial/open-channel";
import { MAX_WAITING_BYTES } from "#lib/drivewire/virtual-serial/channels";
import { bytes, hex } from "#support/bytes";
import { serve, times } from "#support/drivewire";
import { settle } from "#support/virtual-timers";

function channels(options) {
  const rig = serve({}, options);
  const received = [];
  rig.server.serial.received.on(({ channel, bytes }) => received.push(`${channel}:${bytes.toString("latin1")}`));
  return { ...rig, serial: rig.server.serial, received };
}

describe("Virtual serial channels", () => {
  it("answer an idle poll with two zeros", async () => {
    assert.equal(await channels().say("43"), "00 00");
  });

  it("open and close once, although NitrOS-9 says each twice", async () => {
    const { say, activity } = channels();
    await say(`45 01 C4 01 29 C4 01 28 ${times(26, 0)} 44 01 28 C4 01 29 C4 01 1B C4 01 2A C5 01 45 0F 45 FF`);
    assert.deepEqual(
      activity.map(({ op, channel }) => `${op} ${channel}`),
      ["open 1", "close 1"],
    );
  });

  it("hand on lines from all three kinds of write, with any line end", async () => {
    const { say, received } = channels();
    await say("45 02 45 03 82 6F C3 02 6E 83 31 64 02 04 0D 0A 78 0A 83 0D");
    assert.deepEqual(received, ["2:on", "2:x", "3:1"]);
  });

  it("hand on an unfinished line after a second, at the limit, and on close", async () => {
    const { coco, say, received, timers } = channels();
    coco.type(2, "prompt>");
    await timers.advance(1000);
    coco.type(2, "x".repeat(MAX_LINE_BYTES + 1));
    await say("C5 02");
    assert.deepEqual(received, ["2:prompt>", `2:${"x".repeat(MAX_LINE_BYTES)}`, "2:x"]);
  });

  it("pass every byte in bytes mode, and still take commands", async () => {
    const { coco, received, timers } = channels({ serialMode: "bytes" });
    coco.type(2, "\0\r\n\xFF");
    await timers.advance(20);
    assert.match(await coco.command("dw disk show"), /^OK/);
    assert.deepEqual(received, ["2:\0\r\n\xFF"]);
  });

  it("take only a first line for a command, and no ordinary word for a modem's", async () => {
    const { coco, received } = channels();
    const lines = ["attention", "ATTENTION", "AT STATION", "dwell 5", "ate"];
    lines.forEach((line, channel) => coco.type(channel, `${line}\r`));
    coco.type(0, "dw disk eject all\r");
    await settle();
    assert.deepEqual(received, [...lines.map((line, channel) => `${channel}:${line}`), "0:dw disk eject all"]);
  });

  it("send one or two bytes singly, and more in bulk of which the client may fetch less", async () => {
    const { say, serial } = channels();
    await say("45 01 45 0E");
    serial.send(14, bytes("03 41"));
    assert.equal(await say("43 43 43"), "0F 03 0F 41 00 00");
    serial.send(1, Buffer.alloc(300, 0x41));
    assert.equal(await say("43 43"), "12 FF 12 FF");
    assert.equal(await say("63 01 FA"), times(250, 0x41));
    assert.equal(await say("43"), "12 32");
    assert.equal(await say("63 01 34"), `${times(50, 0x41)} 00 00`);
  });

  it("take turns", async () => {
    const { say, serial } = channels();
    await say("45 00 45 01");
    for (const channel of [0, 1]) serial.send(channel, Buffer.alloc(10));
    assert.equal(await say("43 43 43"), "12 0A 11 0A 12 0A");
  });

  it("tell of a hang-up once, after the data has been fetched", async () => {
    const { say, serial } = channels();
    await say("45 01");
    serial.send(1, Buffer.from("OK done\n\rhello\r\n"));
    serial.hangUp(1);
    assert.equal(await say("43"), "12 10");
    assert.equal(await say("63 01 10"), hex(Buffer.from("OK done\n\rhello\r\n")));
    assert.equal(await say("43 43"), "10 01 00 00");
    await say("C4 01 29");
    assert.deepEqual(serial.openChannels, [1]);
  });

  it("refuse data for a channel that is closed, full or does not exist", async () => {
    const { say, serial } = channels();
    assert.throws(() => serial.send(2, bytes("41")), /Channel 2 is not open.*\/N2/);
    assert.throws(() => serial.hangUp(255), /from 0 to 14/);
    await say("45 02");
    assert.equal(await say("43"), "00 00");
    serial.send(2, Buffer.alloc(MAX_WAITING_BYTES));
    assert.throws(() => serial.send(2, bytes("41")), { code: "limit" });
  });

  it("give the latest retained value at each opening, but never to the dw program", async () => {
    const { say, serial, coco } = channels();
    for (const value of ["30", "31"]) serial.send(1, bytes(value), { retain: true });
    assert.equal(await say("45 01 43 43 C5 01 45 01 43 C5 01"), "02 31 00 00 02 31");
    assert.match(await coco.command("dw"), /^OK/);
  });

  it("go on hearing a program that opened its channel before the server started", async () => {
    const { coco, received, serial } = channels();
    coco.type(4, "thrown\r");
    await settle();
    assert.deepEqual([received, serial.openChannels], [["4:thrown"], [4]]);
  });

  it("are dropped, with their data, by a reset, a new driver and a lost link", async () => {
    const { say, serial, coco } = channels();
    for (const [request, reply] of [
      ["F8", ""],
      ["5A 01", "04 "],
    ]) {
      await say("45 01");
      serial.send(1, bytes("41"));
      assert.equal(await say(`${request} 45 01 43`), `${reply}00 00`);
    }
    await coco.peer.close();
    await settle();
    assert.deepEqual(serial.openChannels, []);
  });
});
