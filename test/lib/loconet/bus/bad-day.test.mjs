import fc from "fast-check";
import assert from "node:assert/strict";
import { LocoNetGateway } from "#lib/gateway/gateway";
import { GatewayTransport } from "#lib/gateway/transport";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { Throttle } from "#lib/loconet/throttle/throttle";
import { LocalNode } from "#lib/openlcb/node/local-node";
import { configurableBoard } from "#support/lcc-config";
import { simulatedBus, track } from "#support/loconet";

async function throughGateway() {
  const { timers, board, node, cable } = await configurableBoard();
  const far = await simulatedBus({ timers, paced: true });
  new LocoNetGateway(far.bus, new LocalNode(board.segment, { id: "05.01.01.01.22.01" }));
  const bus = new LocoNetBus(new GatewayTransport(node), { timers, interrogate: false });
  bus.open();
  await timers.advance(2000);
  return { bus, timers, station: far.station, unplug: () => cable.unplug(), replug: () => (cable.plugged = true) };
}

const event = fc.oneof(
  { weight: 3, arbitrary: fc.record({ is: fc.constant("route"), count: fc.integer({ min: 1, max: 6 }) }) },
  { weight: 2, arbitrary: fc.record({ is: fc.constant("speed"), speed: fc.constantFrom(0, 1, 40, 90) }) },
  fc.record({ is: fc.constant("power"), state: fc.constantFrom("on", "off") }),
  fc.record({ is: fc.constant("pause"), ms: fc.constantFrom(40, 300, 1200) }),
  fc.record({ is: fc.constant("refuse"), count: fc.constantFrom(1, 4, 60) }),
  fc.record({ is: fc.constant("pace"), perSecond: fc.constantFrom(10, Infinity) }),
  fc.record({ is: fc.constantFrom("unplug", "replug", "deploy", "loseEcho") }),
);
const day = fc.array(fc.tuple(event, fc.constantFrom(0, 2, 5, 30, 110, 400, 6000)), { minLength: 10, maxLength: 25 });

/** Plays the events, lets the layout settle, and checks the three promises. Every turnout is commanded only once. */
async function play({ bus, station, timers, unplug, replug }, events, graceMs) {
  const moves = new Map();
  const wanted = {};
  let flow = 0;
  let throttle = new Throttle(bus, 3);
  await timers.finish(throttle.set({ speed: 40 }));
  const unasked = [];
  station.traffic.on(({ message }) => {
    if (message.kind !== "turnout" || !message.on) return;
    const { overAt = Infinity } = moves.get(message.address) ?? { overAt: -Infinity };
    if (timers.now() > overAt + graceMs) unasked.push(message.address);
  });
  const ACTIONS = {
    route({ count }) {
      const givenIn = flow;
      const check = () => assert.equal(flow, givenIn);
      for (let index = 0; index < count; index++) {
        const move = {};
        moves.set(moves.size + 1, move);
        const end = () => (move.overAt ??= timers.now());
        bus.setTurnout(moves.size, "thrown", { check }).then(() => (end(), (move.isComplete = true)), end);
      }
    },
    speed: ({ speed }) => track(throttle.set({ speed: (wanted.speed = speed) })),
    power: ({ state }) => track(bus.send({ kind: "power", state: (wanted.power = state) })),
    pause: ({ ms }) => station.pause(ms),
    refuse: ({ count }) => (station.faults.refuseTurnouts = count),
    pace: ({ perSecond }) => (station.timing.commandsPerSecond = perSecond),
    loseEcho: () => (station.faults.loseEchoes = 1),
    unplug,
    replug,
    async deploy() {
      flow++;
      wanted.speed = 0;
      for (const move of moves.values()) move.overAt ??= timers.now();
      const deadline = new AbortController();
      track(throttle.close("stop", deadline));
      await timers.advance(1500);
      deadline.abort();
      throttle = new Throttle(bus, 3, { steal: true });
      throttle.start();
      bus.askAgain();
    },
  };
  for (const [action, waitMs] of events) {
    await ACTIONS[action.is](action);
    await timers.advance(waitMs);
  }
  replug();
  station.faults.refuseTurnouts = 0;
  await timers.advance(60_000);

  assert.deepEqual(station.liveOutputs, [], "no output is left on");
  assert.deepEqual(unasked, [], "no turnout moves after its command has failed or its flow has gone");
  assert.deepEqual(
    [...moves].filter(([, move]) => move.overAt === undefined),
    [],
    "every command ends",
  );
  if (wanted.speed <= 1) assert.ok(station.slots.find(3).speed <= 1, "the train has stopped");
  if (wanted.power === "off") assert.equal(station.power, "off");
}

describe("a day of deploys, outages, pauses and refusals on a paced LocoNet", () => {
  // What was written just before a failure is still on its way: behind pauses, or in the gateway's own queue.
  for (const [link, connect, graceMs, numRuns] of [
    ["a direct link", () => simulatedBus({ paced: true }), 2500, 40],
    ["a gateway", throughGateway, 2500, 15],
  ]) {
    it(`leaves no output on, makes no move unasked and loses no stop, through ${link}`, async () => {
      const property = fc.asyncProperty(day, async (events) => play(await connect(), events, graceMs));
      await fc.assert(property, { numRuns: Number(process.env.DAYS ?? numRuns) });
    }).timeout(170_000);
  }
});
