import assert from "node:assert/strict";
import { LocoNetGateway } from "#lib/gateway/gateway";
import { GatewayTransport } from "#lib/gateway/transport";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { LocalNode } from "#lib/openlcb/node/local-node";
import { bytes, hex } from "#support/bytes";
import { configurableBoard, longLocoNetMessage, nth } from "#support/lcc-config";
import { simulatedBus, throwMany, track } from "#support/loconet";

const [WEST, EAST] = ["05.01.01.01.22.01", "05.01.01.01.22.02"];
const SENSOR = "B2 01 50 1C";

/** Gateways at the far end of our LCC cable, each with a LocoNet of its own. */
async function network(...ids) {
  const rig = await configurableBoard();
  const { timers } = rig;
  const addGateway = async (id) => {
    const segment = await simulatedBus({ timers });
    const node = new LocalNode(rig.board.segment, { id });
    return { ...segment, node, gateway: new LocoNetGateway(segment.bus, node) };
  };
  const segments = await Promise.all(ids.map(addGateway));
  await timers.advance(300);
  const reach = async (id) => {
    const bus = new LocoNetBus(new GatewayTransport(rig.node, id), { timers, interrogate: false });
    const heard = [];
    bus.open();
    await timers.advance(1100);
    bus.traffic.on(({ bytes, own }) => heard.push(hex(bytes) + (own ? " own" : "")));
    for (const { sent } of segments) sent.length = 0;
    rig.datagrams.length = 0;
    return { bus, heard };
  };
  return { ...rig, segments, west: segments[0], reach, addGateway };
}

describe("a LocoNet reached through a gateway", () => {
  it("carries 127 bytes each way", async () => {
    const { reach, west, finish, timers, datagrams } = await network(WEST);
    const { bus, heard } = await reach();
    const message = longLocoNetMessage(127);
    await finish(bus.send(message));
    assert.deepEqual(datagrams, [`40 01 00 ${hex(message.subarray(0, 69))}`, `40 02 ${hex(message.subarray(69))}`]);
    assert.deepEqual(west.sent, [hex(message)]);
    west.station.transmit(message);
    await timers.advance(1000);
    assert.deepEqual(heard, [`${hex(message)} own`, hex(message)]);
  });

  it("uses one datagram up to 69 bytes, and two from 70", async () => {
    const { reach, finish, datagrams } = await network(WEST);
    const { bus } = await reach();
    for (const length of [69, 70]) await finish(bus.send(longLocoNetMessage(length)));
    assert.deepEqual(
      datagrams.map((text) => `${text.slice(0, 5)}: ${bytes(text).length}`),
      ["40 00: 72", "40 01: 72", "40 02: 3"],
    );
  });

  it("throws a turnout and gets the command station's answers", async () => {
    const { reach, west, finish } = await network(WEST);
    const { bus } = await reach();
    await finish(bus.setTurnout(5, "thrown"));
    const match = (message) => (message.kind === "slot" ? message.locoAddress : undefined);
    assert.equal(
      await finish(bus.request({ kind: "locoRequest", locoAddress: 1234 }, { match, silence: "none" })),
      1234,
    );
    assert.equal(west.station.turnout(5), "thrown");
  });

  it("tries a turnout again when the command station refuses it", async () => {
    const { reach, west, finish, timers } = await network(WEST);
    const { bus } = await reach();
    west.station.faults.refuseTurnouts = 1;
    await finish(bus.setTurnout(5, "thrown"));
    await timers.advance(3000);
    assert.equal(west.station.turnout(5), "thrown");
  });

  it("sends the off pulses of turnouts that were thrown just before closing", async () => {
    const { reach, west, finish, timers } = await network(WEST);
    const { bus } = await reach();
    const commands = Promise.allSettled([5, 6].map((address) => bus.setTurnout(address, "thrown")));
    await timers.advance(20);
    await finish(Promise.all([bus.close(), commands]));
    assert.deepEqual(west.sent, ["B0 04 10 5B", "B0 05 10 5A", "B0 04 00 4B", "B0 05 00 4A", "BB 00 00 44"]);
  });

  it("stops a train within 100 ms although the gateway's LocoNet has 500 commands waiting", async () => {
    const { reach, west, timers } = await network(WEST);
    const { bus } = await reach();
    const slot = Object.assign(west.station.slots.assign(3), { speed: 20 });
    west.station.timing.paced = true;
    throwMany(west.bus, 1, 500);
    const faster = track(bus.send({ kind: "speed", slot: 1, speed: 90 }));
    await timers.advance(10);
    track(bus.send({ kind: "speed", slot: 1, speed: 0 }));
    await timers.advance(100);
    assert.equal(slot.speed, 0);
    const next = track(bus.send(bytes(SENSOR)));
    await timers.advance(8000);
    assert.deepEqual([slot.speed, faster.outcome.code, next.outcome], [0, "cancelled", "sent"]);
  });

  it("is not the gateway's own doing when it sends a message", async () => {
    const { reach, west, finish } = await network(WEST);
    const { bus } = await reach();
    await finish(bus.send(bytes(SENSOR)));
    assert.equal(west.bus.known.get("sensor", 3).own, false);
  });

  it("keeps two segments apart, and nothing goes round", async () => {
    const { reach, segments, finish, timers } = await network(WEST, EAST);
    const [west, east] = [await reach(WEST), await reach(EAST)];
    west.heard.length = 0;
    await finish(west.bus.send(bytes(SENSOR)));
    await timers.advance(5000);
    assert.deepEqual([west.heard, east.heard], [[`${SENSOR} own`], []]);
    assert.deepEqual(
      segments.map(({ sent }) => sent),
      [[SENSOR], []],
    );
  });

  it("cannot be given to a gateway, which would loop", async () => {
    const { reach, node } = await network(WEST);
    const { bus } = await reach();
    assert.throws(() => new LocoNetGateway(bus, node), /would go round for ever/);
  });

  it("says so when there is no gateway, several, or not the chosen one", async () => {
    const problem = async (rig, id) => (await rig.reach(id)).bus.state.error.message;
    assert.match(await problem(await network()), /No LocoNet gateway answers/);
    assert.equal(
      await problem(await network(WEST, EAST)),
      `There are several LocoNet gateways: choose one of ${WEST}, ${EAST}`,
    );
    assert.equal(
      await problem(await network(WEST), EAST),
      `LocoNet gateway ${EAST} does not answer. These gateways do: ${WEST}`,
    );
  });

  it("waits for its own gateway to come back, and does not take another in its place", async () => {
    const { reach, west, timers, addGateway } = await network(WEST);
    const { bus } = await reach();
    west.node.close();
    await addGateway(EAST);
    await timers.advance(20_000);
    assert.match(bus.state.error.message, /22.01 does not answer/);
    await addGateway(WEST);
    await timers.advance(1000);
    assert.equal(bus.state.phase, "up");
  });

  it("is down while the gateway has no LocoNet, and replays nothing after", async () => {
    const { reach, west, timers, finish } = await network(WEST);
    const { bus } = await reach();
    await west.unplug();
    await assert.rejects(finish(bus.send(bytes(SENSOR))), /is not joined to its LocoNet/);
    west.replug();
    await timers.advance(30_000);
    assert.deepEqual([bus.state.phase, west.sent.includes(SENSOR)], ["up", false]);
  });

  it("heals after the LCC cable has been out", async () => {
    const { reach, cable, timers } = await network(WEST);
    const { bus } = await reach();
    await cable.unplug();
    await timers.advance(3000);
    assert.equal(bus.state.phase, "down");
    cable.plugged = true;
    await timers.advance(30_000);
    assert.equal(bus.state.phase, "up");
  });

  it("shows a gateway that falls silent as down, with no command given, and heals", async () => {
    const { reach, cable, timers } = await network(WEST);
    const { bus } = await reach();
    const states = [];
    bus.stateChanged.on(({ phase, error }) => states.push(error?.message ?? phase));
    await timers.advance(120_000);
    assert.deepEqual(states, []);
    cable.loses = (frame) => /^:X1[A-D]|N0101000000000401;/.test(frame);
    await timers.advance(60_000);
    assert.match(bus.state.error.message, /gateway .* does not answer/);
    cable.loses = () => false;
    await timers.advance(5000);
    assert.equal(bus.state.phase, "up");
  });

  for (const [what, frame] of [
    ["its event", /^:X195B4...N0181/],
    ["its reply", /N4010;/],
  ]) {
    it(`sends a message once although ${what} is lost`, async () => {
      const { reach, cable, west, finish, timers } = await network(WEST);
      const { bus, heard } = await reach();
      cable.loses = nth(1, frame);
      await finish(bus.send(bytes(SENSOR)));
      await timers.advance(5000);
      assert.deepEqual([cable.lost, west.sent, heard], [1, [SENSOR], [`${SENSOR} own`]]);
    });
  }

  it("fails a message that the gateway never acknowledges, and finds the gateway again", async () => {
    const { reach, cable, west, finish, timers } = await network(WEST);
    const { bus } = await reach();
    cable.loses = nth(1, /^:X1A/);
    await assert.rejects(finish(bus.send(bytes(SENSOR))), /did not answer the datagram/);
    await timers.advance(10_000);
    assert.deepEqual([bus.state.phase, west.sent.includes(SENSOR)], ["up", false]);
  });

  it("gives the gateway's reason for a refusal", async () => {
    const { reach, west, finish } = await network(WEST);
    const { bus } = await reach();
    west.bus.send = () => Promise.reject(new Error("No echo"));
    await assert.rejects(finish(bus.send(bytes(SENSOR))), /LocoNet did not take it \(2080\)/);
  });

  it("leaves no timer when everything closes during a send", async () => {
    const { reach, west, timers, finish, bus: lcc, board } = await network(WEST);
    const { bus } = await reach();
    west.station.faults.silent = true;
    const refused = assert.rejects(bus.send(bytes(SENSOR)), { code: "closed" });
    await timers.advance(10);
    await finish(
      Promise.all([bus.close(), lcc.close(), board.close(), west.bus.close(), west.station.close(), refused]),
    );
    await timers.advance(0);
    assert.equal(timers.pending, 0);
  });
});
