import assert from "node:assert/strict";
import fc from "fast-check";
import { fromEvent, toEvent } from "#lib/gateway/codec";
import { LocoNetGateway } from "#lib/gateway/gateway";
import { bytes, hex } from "#support/bytes";
import { joinedBus } from "#support/lcc";
import { datagramFrames, datagramText, longLocoNetMessage, PEER_OK } from "#support/lcc-config";
import { simulatedBus } from "#support/loconet";

const LONGEST = longLocoNetMessage(127);
const FIRST_PART = `40 01 00 ${hex(LONGEST.subarray(0, 69))}`;
const FINAL_PART = `40 02 ${hex(LONGEST.subarray(69))}`;
const ACCEPTED = ":X19A28343N025500;";
const REPLY_IN_16_S = ":X19A28343N025584;";
const rejected = (code) => [`:X19A48343N0255${code};`];

async function gatewayRig() {
  const lcc = await joinedBus();
  const { bus: loconet, station, sent } = await simulatedBus({ timers: lcc.timers });
  new LocoNetGateway(loconet, lcc.node);
  const send = (text, from) => lcc.exchange(...datagramFrames(text, from));
  return { ...lcc, loconet, station, sent, send, announced: await lcc.exchange() };
}

describe("a LocoNet gateway", () => {
  it("identifies itself by its event and its protocol bit", async () => {
    const { announced, exchange } = await gatewayRig();
    assert.deepEqual(announced, [":X19544343N0101000000000401;", ":X19524343N0181000000000000;"]);
    assert.deepEqual(await exchange(":X19914255N0101000000000401;"), [":X19544343N0101000000000401;"]);
    assert.deepEqual(await exchange(":X19828255N0343;"), [":X19668343N0255441008000000;"]);
  });

  it("reports short messages padded, long ones with a payload, and its own too", async () => {
    const { station, loconet, exchange } = await gatewayRig();
    station.transmit(bytes("B2 01 50 1C"));
    assert.deepEqual(await exchange(), [":X195B4343N0181B201501CFFFF;"]);
    await loconet.send(bytes("E4 08 00 01 02 03 04 17"));
    assert.deepEqual(await exchange(), [":X19F16343N0181E40800010203;", ":X19F14343N0417;"]);
  });

  it("sends a message whatever its flags, echoes it, and then replies", async () => {
    const { send, sent } = await gatewayRig();
    assert.deepEqual(await send("40 00 5A B2 01 50 1C"), [
      REPLY_IN_16_S,
      ":X195B4343N0181B201501CFFFF;",
      ":X1A255343N4010;",
    ]);
    assert.deepEqual(sent, ["B2 01 50 1C"]);
  });

  it("joins the two parts of 127 bytes, for each sender apart", async () => {
    const { send, sent } = await gatewayRig();
    assert.deepEqual(await send(FIRST_PART), [ACCEPTED]);
    assert.deepEqual(await send(FINAL_PART, "256"), [":X19A48343N02562041;"]);
    assert.equal(datagramText(await send(FINAL_PART)), "40 10");
    assert.deepEqual(sent, [hex(LONGEST)]);
  });

  it("refuses with 1080 what is not one valid message", async () => {
    const { send, sent } = await gatewayRig();
    for (const text of [
      "40 00 00 B2 01 50 1D",
      "40 00 00 B2 01 50",
      "40 00 00 83 7C 83 7C",
      "40 00",
      "40 01 00 E4 7F",
    ]) {
      assert.deepEqual(await send(text), rejected("1080"));
    }
    assert.deepEqual(sent, []);
  });

  it("refuses parts that come out of order with 2041 and 2042, or late with 2011", async () => {
    const { send, timers } = await gatewayRig();
    assert.deepEqual(await send(FINAL_PART), rejected("2041"));
    await send(FIRST_PART);
    assert.deepEqual(await send(FIRST_PART), rejected("2042"));
    assert.deepEqual(await send(FIRST_PART), [ACCEPTED]);
    await timers.advance(3001);
    assert.deepEqual(await send(FINAL_PART), rejected("2011"));
  });

  it("is busy, 2020, while 16 messages wait for LocoNet", async () => {
    const { send, station } = await gatewayRig();
    station.faults.silent = true;
    for (let count = 0; count < 16; count++) assert.deepEqual(await send("40 00 00 B2 01 50 1C"), [REPLY_IN_16_S]);
    assert.deepEqual(await send("40 00 00 B2 01 50 1C"), rejected("2020"));
  });

  for (const [lost, reply] of [
    [10, "40 10"],
    [11, "40 18 20 80"],
  ]) {
    it(`resends ten times, and with ${lost} echoes lost replies ${reply}`, async () => {
      const { send, station, sent, timers, exchange } = await gatewayRig();
      station.faults.loseEchoes = lost;
      await send("40 00 00 B2 01 50 1C");
      let answer = "";
      while (answer === "" && timers.now() < 16_000) {
        await timers.advance(100);
        answer = datagramText(await exchange());
      }
      assert.deepEqual([answer, sent.filter((text) => text === "B2 01 50 1C").length], [reply, 11]);
    });
  }

  it("never puts another gateway's event on its LocoNet", async () => {
    const { exchange, sent } = await gatewayRig();
    assert.deepEqual([await exchange(":X195B4255N0181B201501CFFFF;"), sent], [[], []]);
  });

  it("needs a node of its own", async () => {
    const { loconet, node } = await gatewayRig();
    assert.throws(() => new LocoNetGateway(loconet, node), /gateway already: give this one a node id/);
  });

  it("sends nothing invalid for any datagrams, and serves the next good one", async () => {
    const { send, sent, exchange, problems } = await gatewayRig();
    const datagrams = fc.tuple(
      fc.constantFrom(0, 1, 2, 0x10, 0x18, 0x77),
      fc.uint8Array({ maxLength: 70, size: "max" }),
    );
    for (const [command, rest] of fc.sample(datagrams)) await send(`40 ${hex([command, ...rest])}`);
    await exchange(PEER_OK);
    await send("40 00 00 B2 01 50 1C");
    assert.deepEqual([sent, problems], [["B2 01 50 1C"], []]);
  });
});

describe("LocoNet messages as events", () => {
  it("come back unchanged at every length", () => {
    for (let length = 3; length <= 127; length++) {
      assert.equal(hex(fromEvent(toEvent(longLocoNetMessage(length)))), hex(longLocoNetMessage(length)));
    }
  });

  it("are dropped when the checksum is wrong or a frame of the payload is missing", () => {
    const { eventId, data } = toEvent(LONGEST);
    assert.equal(fromEvent({ eventId, data: data.subarray(8) }), undefined);
    assert.equal(fromEvent({ eventId: "01.81.B2.01.50.1D.FF.FF" }), undefined);
  });
});
