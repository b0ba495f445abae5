/**
 * An operating session on which everything goes wrong, in an order drawn from a seed. It is judged at the far end of
 * the cables. SEED picks the first session, each 25 of RUNS add one, and LONG=1 makes each longer.
 */
import assert from "node:assert/strict";
import { decode } from "#lib/loconet/messages/codec";
import { Framer } from "#lib/loconet/transports/stream-framer";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { cableTo } from "#support/cables";
import { loadFlow } from "#support/nodes";
import { LONG, seededRandom } from "#support/traffic";
import { VirtualTimers } from "#support/virtual-timers";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const SESSIONS = Math.ceil(Number(process.env.RUNS ?? 200) / 25);
const ROUNDS = LONG ? 30 : 4;
const STEPS = 14;
/** Long enough to reconnect, and to send all that is owed to a slow station. */
const CALM_MS = 20_000;
/** A move may wait 5 s for its link. The rest is for the steps in which time is moved on. */
const LONGEST_OUTAGE_WAIT_MS = 5100;

const LOCOS = [3, 4];
/** Sensor n moves turnout n. These are active from the start, and are found at every interrogation. */
const RESTING_SENSORS = [90, 91, 92];
const LCC_DRIVEN_TURNOUT = 99;
const LIGHTS = { first: 900, count: 40 };
const EMERGENCY_OFF = "01.00.00.00.00.00.FF.FF";
const OUR_EVENTS = "05.01.01.01.22.00";
const PROBE_EVENT = `${OUR_EVENTS}.FF.FF`;

class Session {
  timers = new VirtualTimers();
  station = new CommandStation({ timers: this.timers, paced: true, echoDelayMs: 5 });
  board = new SimulatedIoBoard({ timers: this.timers, paced: true, delayMs: 5 });
  story = [];
  faults = [];
  /** Each move that may be sent now: `{what, bus, node, since}`. */
  asked = new Set();
  /** Each stop that has not reached the layout yet. */
  owed = new Set();
  /** What must be at rest, because a stop was the last word on it. */
  stopped = new Set();
  #counts = { turnout: 0, sensor: 0, event: 0, edit: 0 };
  #edits = new Map();

  constructor(seed) {
    // Seeds that are neighbours would otherwise start alike.
    this.draw = seededRandom(Math.imul(seed, 0x9e3779b1));
    this.cables = {
      loconet: this.#tap(this.station, () => {
        const framer = new Framer((bytes) => this.#writtenToLocoNet(decode(bytes)));
        return (bytes) => framer.push(bytes);
      }),
      lcc: this.#tap(this.board, () => (text) => {
        for (const [, id] of String(text).matchAll(/:X195B4...N050101012200(....);/g)) this.#written(`event ${id}`);
      }),
    };
    for (const address of RESTING_SENSORS) this.station.setSensor(address, true);
    this.station.traffic.on(({ message }) => this.#arrived(message));
    this.board.node.events.all.on(({ eventId }) => eventId === EMERGENCY_OFF && this.owed.delete("emergency off"));
  }

  nodes() {
    const loconet = (id, type, more) => ({ id, type: `loconet-${type}`, connection: "loconet", ...more });
    const lcc = (id, type, more) => ({ id, type: `openlcb-event-${type}`, connection: "lcc", ...more });
    const [{ onEvent: event, offEvent }] = this.board.inputs;
    return [
      { id: "loconet", type: "loconet-connection", ...this.cables.loconet.settings },
      { id: "lcc", type: "openlcb-connection", nodeId: OUR_EVENTS, ...this.cables.lcc.settings },
      { id: "time", type: "fast-clock-source", loconet: "loconet", openlcb: "lcc", rate: 12, resume: false },
      { id: "clock", type: "fast-clock", clock: "time" },
      ...["turnout", "light", "power"].map((kind) => loconet(kind, "out", { kind })),
      ...LOCOS.map((address) => loconet(`loco ${address}`, "throttle", { address })),
      loconet("sensors", "in", { kind: "sensor", skipFound: true, wires: [["by sensor"]] }),
      loconet("by sensor", "out", { kind: "turnout" }),
      lcc("button", "in", { event, offEvent, sendAtStart: false, wires: [["by button"]] }),
      loconet("by button", "out", { kind: "turnout", address: LCC_DRIVEN_TURNOUT }),
      lcc("event", "out"),
      lcc("emergency", "out", { event: EMERGENCY_OFF }),
    ].map((node) => ({ ...node, name: `edit ${this.#edits.get(node.id) ?? 0}` }));
  }

  async run() {
    // The resting sensors report before Node-RED starts.
    await this.timers.advance(100);
    this.flow = await loadFlow(this.nodes(), { timers: this.timers });
    await this.timers.advance(5000);
    const steps = Object.entries(STEP_WEIGHTS).flatMap(([step, weight]) => Array(weight).fill(step));
    for (let round = 0; round < ROUNDS; round++) {
      this.story.length = 0;
      for (let count = 0; count < STEPS; count++) {
        await this[this.pick(steps)]();
        await this.timers.advance(this.pick([0, 2, 30, 120, 400, 1500]));
      }
      await this.#calmDown();
      assert.deepEqual(this.faults, [], `Round ${round + 1}: ${this.faults.join("; ")}\n${this.story.join("\n")}`);
    }
  }

  pick(choices) {
    return choices[this.draw(choices.length)];
  }

  turnouts() {
    const count = this.pick([1, 1, 3, 25]);
    this.#tell(`${count} turnouts`);
    for (let index = 0; index < count; index++) {
      // Most get an address of their own, so that no later command can hide a coil that was left on.
      const address = this.draw(5) === 0 ? 100 : 101 + (this.#counts.turnout++ % 700);
      const position = this.pick(["thrown", "closed"]);
      this.#move("loconet", "turnout", `turnout ${address} ${position}`, { topic: address, payload: position });
    }
  }

  lights() {
    this.#tell("lights");
    const payload = this.draw(2) === 0;
    for (let index = this.draw(LIGHTS.count); index >= 0; index--) {
      this.flow.give("light", { topic: LIGHTS.first + index, payload });
    }
  }

  drive() {
    const [loco, speed] = [`loco ${this.pick(LOCOS)}`, 2 + this.draw(126)];
    this.#tell(`${loco} speed ${speed}`);
    this.stopped.delete(loco);
    this.#move("loconet", loco, `${loco} speed ${speed}`, { payload: speed });
  }

  halt() {
    const [loco, topic] = [`loco ${this.pick(LOCOS)}`, this.pick(["stop", "emergencyStop"])];
    this.#tell(`${loco} ${topic}`);
    this.stopped.add(loco);
    this.flow.give(loco, { topic });
  }

  powerOn() {
    this.#tell("power on");
    this.stopped.delete("power");
    this.#move("loconet", "power", "power on", { payload: "on" });
  }

  powerOff() {
    this.#tell("power off");
    this.stopped.add("power");
    this.owed.add("power off");
    this.flow.give("power", { payload: "off" });
  }

  events() {
    const count = this.pick([1, 1, 200]);
    this.#tell(`${count} events`);
    for (let index = 0; index < count; index++) {
      const suffix = (this.#counts.event++ % 0x10000).toString(16).toUpperCase().padStart(4, "0");
      this.#move("lcc", "event", `event ${suffix}`, { topic: OUR_EVENTS.replaceAll(".", "") + suffix });
    }
  }

  emergencyOff() {
    this.#tell("emergency off");
    this.owed.add("emergency off");
    this.flow.give("emergency", {});
  }

  /** A change that nobody saw, because the cable was out, must move nothing when it is found later. */
  train() {
    const address = 1 + (this.#counts.sensor++ % 80);
    const active = !this.station.sensor(address);
    this.#tell(`sensor ${address} ${active}`);
    const allow = this.station.traffic.on(({ message }) => {
      if (message.kind !== "sensor" || message.address !== address) return;
      if (this.cables.loconet.isJoined) this.asked.add({ what: `turnout ${address} ${active ? "thrown" : "closed"}` });
      allow();
    });
    this.station.setSensor(address, active);
  }

  button() {
    const on = !this.board.inputs[0].on;
    this.#tell(`button ${on}`);
    if (this.cables.lcc.isJoined) this.asked.add({ what: `turnout ${LCC_DRIVEN_TURNOUT} ${on ? "thrown" : "closed"}` });
    this.board.setInput(1, on);
  }

  /** Edits one node, a connection perhaps, but never the settings of a link. */
  async deploy() {
    const [kind, edited] = [this.pick(["full", "flows", "nodes"]), this.pick(this.nodes()).id];
    this.#tell(`${kind} deploy, with ${edited} edited`);
    this.#edits.set(edited, ++this.#counts.edit);
    const before = this.nodes().map(({ id }) => [id, this.flow.node(id)]);
    await this.flow.deployInSteps(this.nodes(), kind);
    const restarted = before.filter(([id, node]) => this.flow.node(id) !== node).map(([id]) => id);
    for (const move of this.asked) if (restarted.includes(move.node)) this.asked.delete(move);
    for (const id of restarted) if (id.startsWith("loco ")) this.stopped.add(id);
  }

  outage() {
    const [bus, ms] = [this.pick(["loconet", "lcc"]), this.pick([100, 1500, 6000, 9000])];
    const cable = this.cables[bus];
    if (!cable.plugged) return;
    this.#tell(`${bus} is unplugged for ${ms} ms`);
    cable.unplug();
    this.timers.after(ms, () => cable.replug());
    const { joins } = cable;
    this.timers.after(LONGEST_OUTAGE_WAIT_MS, () => {
      const isStale = (move) => move.bus === bus && this.timers.now() - move.since >= LONGEST_OUTAGE_WAIT_MS;
      if (cable.joins === joins) for (const move of this.asked) if (isStale(move)) this.asked.delete(move);
    });
  }

  pause() {
    const [bus, ms] = [this.pick(["loconet", "lcc"]), this.pick([100, 300, 700, 2000])];
    this.#tell(`${bus} pauses for ${ms} ms`);
    (bus === "lcc" ? this.board : this.station).pause(ms);
  }

  refusals() {
    const { faults, timing } = this.station;
    const [count, rate] = this.pick([
      [1, Infinity],
      [7, Infinity],
      [Infinity, Infinity],
      [0, 10],
      [0, Infinity],
    ]);
    this.#tell(`the station refuses ${count} turnouts, and takes ${rate} a second`);
    [faults.refuseTurnouts, timing.commandsPerSecond] = [count, rate];
  }

  async #calmDown() {
    this.#tell("all is mended");
    [this.station.faults.refuseTurnouts, this.station.timing.commandsPerSecond] = [0, Infinity];
    await this.timers.advance(CALM_MS);
    for (const address of this.station.liveOutputs) this.#fault(`the output of turnout ${address} is left on`);
    for (const stop of this.owed) this.#fault(`${stop} was lost`);
    if (this.stopped.has("power") && this.station.power !== "off") this.#fault("the power is on after it was cut");
    for (const address of LOCOS) {
      const isMoving = this.station.slots.motionOf(address)?.speed > 1;
      if (this.stopped.has(`loco ${address}`) && isMoving) this.#fault(`loco ${address} runs on after its stop`);
    }
    this.asked.clear();
    await this.#tryBothBuses();
  }

  /** A product that sent no moves at all would pass the other checks. */
  async #tryBothBuses() {
    const position = this.station.turnout(100) === "thrown" ? "closed" : "thrown";
    let isHeard = false;
    const stopListening = this.board.node.events.all.on(({ eventId }) => (isHeard ||= eventId === PROBE_EVENT));
    this.#move("loconet", "turnout", `turnout 100 ${position}`, { topic: 100, payload: position });
    this.#move("lcc", "event", "event FFFF", { topic: PROBE_EVENT });
    await this.timers.advance(1000);
    stopListening();
    if (this.station.turnout(100) !== position) this.#fault("a turnout does not move after all is mended");
    if (!isHeard) this.#fault("an event does not arrive after all is mended");
  }

  /** A move may go out from when it is given until its node says that it is done, or has failed. */
  #move(bus, node, what, msg) {
    const move = { what, bus, node, since: this.timers.now() };
    const end = () => this.asked.delete(move);
    this.asked.add(move);
    this.flow.give(node, msg).then(end, end);
  }

  #tap(peer, makeListener) {
    return cableTo({
      attach(channel) {
        channel.data.on(makeListener());
        peer.attach(channel);
      },
    });
  }

  #writtenToLocoNet(message) {
    const { kind, address, position, speed } = message;
    if (kind === "turnout" && message.on && address < LIGHTS.first) this.#written(`turnout ${address} ${position}`);
    if (kind === "power" && message.state === "on") this.#written("power on");
    if (kind === "speed" && speed > 1) {
      const loco = LOCOS.find((each) => this.station.slots.find(each)?.slot === message.slot);
      // A throttle repeats the present speed now and then, so that the station keeps its slot.
      if (speed !== this.station.slots.motionOf(loco)?.speed) this.#written(`loco ${loco} speed ${speed}`);
    }
  }

  #written(what) {
    if (![...this.asked].some((move) => move.what === what)) this.#fault(`${what} was sent unasked`);
  }

  #arrived({ kind, state }) {
    if (kind === "power" && state === "off") this.owed.delete("power off");
  }

  #tell(text) {
    this.story.push(`${Math.round(this.timers.now())} ms: ${text}`);
  }

  #fault(text) {
    if (this.faults.push(text) <= 5) this.#tell(`FAULT: ${text}`);
  }
}

const STEP_WEIGHTS = {
  ...{ turnouts: 4, lights: 1, drive: 3, halt: 2, powerOn: 2, powerOff: 2, events: 2, emergencyOff: 1 },
  ...{ train: 1, button: 1, deploy: 4, outage: 3, pause: 3, refusals: 2 },
};

describe("a session with deploys, outages, pauses and refusals", function () {
  this.timeout(LONG ? 600_000 : 60_000);
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SESSIONS; seed++) {
    it(`leaves no output on, makes no move unasked and loses no stop: seed ${seed}`, () => new Session(seed).run());
  }
});
