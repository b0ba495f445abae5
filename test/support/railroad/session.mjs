import { SignalboxError } from "#lib/core/errors";
import { decode } from "#lib/loconet/messages/codec";
import { dice } from "./dice.mjs";
import { Inspector } from "./inspector.mjs";
import { CABLES, randomPlan } from "./random-plan.mjs";
import { World } from "./world.mjs";

const POSITIONS = ["thrown", "closed"];
const LOOK_EVERY_MS = 250;
const LONGEST_CALM_PAUSE_MS = 200;
/** Time enough for the slowest reconnect, and then for asking every sensor. */
const RECOVERY_MS = 45_000;

/**
 * An operating session on a random railroad: random steps, with the inspector watching. In a calm session nothing
 * drops a signal in front of a train or goes round the layout, so no accident may happen either.
 */
export class Session {
  #dice;
  #unanswered = new Set();
  #flickeredAt = -Infinity;
  /** When each turnout was last commanded by itself, while its guard was clear. */
  #commandedAt = new Map();

  constructor(seed) {
    this.#dice = dice(seed);
    this.isCalm = this.#dice.chance(0.2);
    this.track = randomPlan(this.#dice, { guardsAll: this.isCalm });
    this.world = new World(this.track);
    this.inspector = new Inspector(this.world, this.track);
    if (this.isCalm) this.world.railroad.accident.on(({ words }) => this.#hearAccident(words));
    const weights = {
      ...{ dispatch: 30, anyRoute: 3, button: 3, turnout: 8, speed: 4, turnRound: 3 },
      ...{ refuse: 4, lateEchoes: 2, loseEchoes: 2, pause: 2, deploy: 3 },
      ...(!this.isCalm && { cancel: 4, release: 1, flicker: 8, byHand: 2, hold: 1, edit: 3, outage: 2, restart: 1 }),
      ...(!this.isCalm && { lateRefusal: 2 }),
    };
    this.choices = Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name));
  }

  /** Stops at the first violation. */
  async run(steps) {
    const { pick } = this.#dice;
    this.world.start();
    await this.#pass(pick([0, 6000]));
    for (let step = 0; step < steps && this.inspector.violations.length === 0; step++) {
      await this[pick(this.choices)]();
      await this.#pass(pick([0, 2, 5, 20, 100, 300, 700, 1500, 2500]));
    }
    if (this.inspector.violations.length === 0) await this.#end();
    this.world.railroad.close();
  }

  /** Asks for the way ahead of a train. */
  dispatch() {
    const { pick, chance } = this.#dice;
    const train = pick(this.world.railroad.trains);
    const { direction } = this.world.station.slots.motionOf(train.locoAddress);
    const routes = this.track.berths.get(`b${pick(train.occupies)}`)?.[direction] ?? [];
    if (routes.length > 0) this.#request(chance(0.5) ? routes : [pick(routes)]);
  }

  anyRoute() {
    const { id } = this.#dice.pick(this.inspector.routes);
    this.#request([id]);
    if (this.isCalm) return;
    // It is cancelled while it is being set, or before it has stood in the trains' way for long.
    const ms = this.#dice.between(0, this.#dice.pick([20, 8000]));
    this.world.timers.after(ms, () => this.world.layout && this.cancel(id));
  }

  button() {
    const route = this.#dice.pick(this.inspector.routes.filter(({ button }) => button));
    if (!route) return;
    const { address } = this.#thing(route.button);
    this.inspector.allowMoves(route)(15_000);
    this.world.station.setSensor(address, true);
    this.world.timers.after(200, () => this.world.station.setSensor(address, false));
  }

  turnout() {
    const { id } = this.#dice.pick(this.inspector.turnouts);
    const position = this.#dice.pick(POSITIONS);
    // Now and then the flow that gave the command is gone before the bus has answered.
    const goneAt = this.world.timers.now() + this.#dice.pick([100, Infinity]);
    const check = () => {
      if (this.world.timers.now() > goneAt) throw new SignalboxError("closed", "Its flow has stopped");
    };
    const moves = [{ turnouts: { [id]: position } }];
    this.#command(`set ${id} ${position}`, moves, (layout) => layout.set(id, position, { check }));
    if (this.world.layout.get(id)?.value === "moving") this.#commandedAt.set(id, this.world.timers.now());
  }

  /**
   * A command that has left the computer cannot be called back, and a train may reach the turnout while the network
   * holds it up. The inspector checks separately that no command leaves after the train has been reported.
   */
  #hearAccident(words) {
    const [, turnout] = /^(\S+) moved under a train$/.exec(words) ?? [];
    const wasInFlight = this.world.timers.now() - this.#commandedAt.get(turnout) < LONGEST_CALM_PAUSE_MS;
    if (!wasInFlight) this.inspector.fail(`accident: ${words}`);
  }

  speed() {
    const { pick } = this.#dice;
    this.world.drive(pick(this.world.railroad.trains), { speed: pick([0, 40, 64, 64, 100, 126]) });
  }

  turnRound() {
    const train = this.#dice.pick(this.world.railroad.trains);
    if (this.isCalm || train.occupies.length > 1 || !this.track.berths.has(`b${train.occupies[0]}`)) return;
    this.world.drive(train, { direction: this.#dice.pick(this.track.directions) });
  }

  refuse() {
    const { pick } = this.#dice;
    const counts = this.isCalm ? [1, 2] : [1, 1, 2, 6, 12];
    this.world.station.faults[pick(["refuseTurnouts", "refusePackets"])] = pick(counts);
  }

  lateEchoes() {
    const { timing } = this.world.station;
    const [delay, ms] = [this.#dice.pick(this.isCalm ? [20] : [20, 100, 300]), this.#dice.between(500, 4000)];
    this.inspector.note(`echoes are ${delay} ms late for ${ms} ms`);
    timing.echoDelayMs = delay;
    this.inspector.trouble(ms + delay);
    this.world.timers.after(ms, () => (timing.echoDelayMs = 0));
  }

  loseEchoes() {
    const { faults } = this.world.station;
    this.inspector.note("an echo may be lost");
    faults.loseEchoes = 1;
    this.inspector.trouble(2000);
    this.world.timers.after(2000, () => (faults.loseEchoes = 0));
    if (this.#dice.chance(0.5)) this.turnout();
  }

  /** It starts a moment later, so that it can come between a command and its answer. */
  pause() {
    const ms = this.#dice.between(50, this.isCalm ? LONGEST_CALM_PAUSE_MS : 600);
    this.world.timers.after(this.#dice.between(0, 30), () => {
      this.inspector.note(`the network pauses for ${ms} ms`);
      this.world.station.pause(ms);
      this.inspector.trouble(ms);
    });
  }

  /** The network pauses between the echo of the next command and its refusal. */
  lateRefusal() {
    const { station } = this.world;
    const [kind, fault] = this.#dice.pick([
      ["turnout", "refuseTurnouts"],
      ["signalAspect", "refusePackets"],
    ]);
    station.faults[fault] = 1;
    const stopListening = station.traffic.on(({ message }) => {
      if (message.kind !== kind) return;
      stopListening();
      this.inspector.note("the network pauses before the answer");
      station.pause(400);
      this.inspector.trouble(400);
    });
  }

  /** A deploy that at most rewrites the signals' paths must not send stop to a head that stays at proceed. */
  deploy() {
    const { world, inspector } = this;
    const edit = ({ paths, ...thing }) => ({
      ...thing,
      paths: paths.map((path) => ({ ...path, at: world.timers.now() })),
    });
    const written = [];
    const stopListening = world.written.on(({ bytes }) => written.push(decode(bytes)));
    inspector.note("deploy");
    world.deploy(world.things.map((thing) => (thing.paths && this.#dice.chance(0.3) ? edit(thing) : thing)));
    stopListening();
    for (const { id, address } of inspector.signals) {
      const wasStopped = written.some((message) => message.address === address && message.aspect === 0);
      if (wasStopped && ["approach", "clear"].includes(world.layout.get(id).value)) inspector.fail(`blink: ${id}`);
    }
  }

  /** A deploy that makes some things anew, with settings that mean the same. */
  edit() {
    const edited = this.world.things.filter(() => this.#dice.chance(0.2));
    this.inspector.note(`deploy, with edits to ${edited.map(({ id }) => id)}`);
    const edit = (thing) => ({ ...thing, edits: (thing.edits ?? 0) + 1 });
    this.world.deploy(this.world.things.map((thing) => (edited.includes(thing) ? edit(thing) : thing)));
  }

  cancel(id = this.#dice.pick(this.inspector.routes).id) {
    const { layout } = this.world;
    const isInUse = (block) => layout.get(block).lockedBy?.includes(id) && !this.inspector.isReportedClear(block);
    const keeping = this.#thing(id).blocks.filter(isInUse);
    this.#command(`cancel ${id}`, [], () => layout.set(id, false));
    this.inspector.withdraw(id, keeping);
  }

  release() {
    const { id } = this.#dice.pick(this.inspector.routes);
    this.inspector.note(`release ${id}`);
    this.world.layout.release(id);
    this.inspector.withdraw(id);
  }

  /** A detector is wrong for a moment, on empty track or under a train. */
  flicker() {
    const { timers, station, railroad } = this.world;
    if (timers.now() - this.#flickeredAt < 4000) return;
    this.#flickeredAt = timers.now();
    const { sensor } = this.#dice.pick(this.track.plan.blocks);
    const hasTrain = () => railroad.trains.some(({ occupies }) => occupies.includes(sensor));
    this.inspector.note(`b${sensor} flickers`);
    station.setSensor(sensor, !hasTrain());
    timers.after(this.#dice.between(10, hasTrain() ? 1000 : 400), () => station.setSensor(sensor, hasTrain()));
  }

  byHand() {
    const { id, address } = this.#dice.pick(this.inspector.turnouts);
    this.inspector.note(`a throttle commands ${id}`);
    this.world.station.transmit({ kind: "turnout", address, position: this.#dice.pick(POSITIONS) });
  }

  hold() {
    const { id } = this.#dice.pick(this.inspector.signals);
    const word = this.#dice.pick(["hold", "release", "release"]);
    this.#command(`${word} ${id}`, [], (layout) => layout.set(id, word));
  }

  outage() {
    const { pick, between } = this.#dice;
    const cable = pick(CABLES);
    this.inspector.note(`the ${cable} cable is cut`);
    this.world.cut(cable);
    // A decoder may lose its aspect meanwhile.
    const head = pick(this.inspector.signals.filter(({ on, output }) => on === cable && output === "dcc"));
    if (head) this.world.station.transmit({ kind: "signalAspect", address: head.address, aspect: 2 });
    this.world.timers.after(between(0, pick([500, 8000])), () => this.world.mend(cable));
  }

  async restart() {
    const isCrash = this.#dice.chance(0.5);
    this.inspector.note(isCrash ? "crash" : "shut down");
    if (isCrash) this.world.crash();
    else await this.world.stop();
    for (const end of this.#unanswered) end();
    await this.#pass(this.#dice.pick([100, 3000, 10_000]));
    this.inspector.note("start");
    this.inspector.trouble();
    this.world.start();
  }

  #thing(id) {
    return this.track.things.find((thing) => thing.id === id);
  }

  #request(ids) {
    const wait = this.#dice.pick([0, 0, 5, 20]);
    const moves = ids.map((id) => this.#thing(id));
    this.#command(`ask for ${ids}, waiting ${wait} s`, moves, (layout) =>
      ids.length > 1 ? layout.setFirstFree(ids, { wait }) : layout.set(ids[0], true, { wait }),
    );
  }

  /** The `moves` are allowed until the command has been answered. */
  #command(words, moves, give) {
    this.inspector.note(words);
    const allowances = moves.map((move) => this.inspector.allowMoves(move));
    const end = () => {
      this.#unanswered.delete(end);
      for (const endAllowance of allowances) endAllowance();
    };
    this.#unanswered.add(end);
    give(this.world.layout)
      .catch(({ code, message, stack }) => {
        if (code === undefined || code === "internal") this.inspector.fail(stack);
        else this.inspector.note(`"${words}" failed: ${message}`);
      })
      .finally(end);
  }

  async #pass(ms) {
    let left = ms;
    do {
      await this.world.timers.advance(Math.min(left, LOOK_EVERY_MS));
      this.inspector.look();
    } while ((left -= LOOK_EVERY_MS) > 0);
  }

  /** The faults end, the trains run out and are lifted off, and all must come to rest. */
  async #end() {
    const { world, inspector } = this;
    const { layout, station, railroad } = world;
    const expect = (what, actual, expected) =>
      actual === expected || inspector.fail(`at rest: ${what} is ${actual}, not ${expected}`);
    inspector.note("the session ends");
    Object.assign(station.faults, { refuseTurnouts: 0, refusePackets: 0 });
    for (const { id } of inspector.signals) void layout.set(id, "release");
    await this.#pass(RECOVERY_MS);
    for (const signal of inspector.signals) {
      expect(`the head of ${signal.id}`, inspector.shown(signal), layout.get(signal.id).value);
    }
    for (const { id } of inspector.routes) this.cancel(id);
    for (const train of railroad.trains) train.close();
    for (const { sensor } of this.track.plan.blocks) station.setSensor(sensor, false);
    await this.#pass(6000);
    // Trains that are lifted all at once look like a tripped booster.
    for (const { id, held } of layout.all()) if (held) layout.release(id);
    await this.#pass(3000);
    expect("the number of unanswered commands", this.#unanswered.size, 0);
    for (const { id, lockedBy } of layout.all()) expect(`the lock on ${id}`, lockedBy?.join(), undefined);
    for (const { id } of inspector.turnouts) expect(id, layout.get(id).value, inspector.position(id));
    for (const signal of inspector.signals) {
      const path = inspector.openPath(signal);
      const next = path?.next && inspector.openPath(this.#thing(path.next));
      expect(signal.id, inspector.shown(signal), path ? (next ? "clear" : "approach") : "stop");
    }
    await world.stop();
    for (const signal of inspector.signals)
      expect(`${signal.id}, after the last stop,`, inspector.shown(signal), "stop");
  }
}
