import { TrackGraph } from "#lib/layout/plans/graph";
import { PlanTrain } from "#lib/simulator/plan/plan-train";

const TICK_MS = 100;
const SQUARES_IN_TICK_AT_FULL_SPEED = 0.3;

/**
 * The real track of a `World` with plans. It knows only the command station, and nothing of what the layout believes.
 * Its trains run as their slots say, through any signal.
 */
export class Metals {
  accidents = [];
  /** By the ids of their locomotives. */
  trains = new Map();
  /** Set it while the computer cannot reach the trains. They then halt at a red signal, as on a braking section. */
  hasTrainStops = false;
  #world;
  #things;
  #ends;
  #aspects = new Map();
  /** Until when each block's detector misses its train. */
  #dirtyUntil = new Map();

  constructor(world) {
    this.#world = world;
    this.#things = new Map(world.things.map((thing) => [thing.id, thing]));
    this.#ends = new TrackGraph(world.plans).ends;
    for (const { kind, address } of world.things) if (kind === "sensor") world.station.presetSensor(address, false);
    world.station.obeyed.on((command) => {
      if (command.kind === "signalAspect") this.#aspects.set(command.address, command.aspect);
    });
    const tick = () => {
      world.timers.after(TICK_MS, tick);
      this.#tick();
    };
    tick();
  }

  /** Puts a train in a block. Its locomotive faces the second end of the block's first track, unless it is `turned`. */
  add(id, block, { turned = false, length = 1 } = {}) {
    const isStart = ({ piece, index }) => piece.type === "track" && piece.block === block && index === Number(turned);
    const entry = this.#ends.find(isStart);
    const line = { wayOn: (end) => this.#wayOn(end), entered: (stretch) => this.#enter(id, stretch), left() {} };
    const train = new PlanTrain({ entry, passage: entry.passages[0] }, line, length);
    this.trains.set(id, Object.assign(train, { leading: "forward" }));
    this.#world.station.presetSensor(this.#things.get(block).address, true);
  }

  /** From its tail to its head. */
  blocksOf(id) {
    return [...new Set(this.trains.get(id).under.flatMap(({ passage }) => passage.block ?? []))];
  }

  /** The block that a train faces as it is put on the track, or its own if that is the buffers. */
  blockBefore(id) {
    const { passage } = this.trains.get(id).under[0];
    return passage.exit.joined.passages[0].block;
  }

  speedOf(id) {
    return this.#world.station.slots.motionOf(this.#things.get(id).address)?.speed ?? 0;
  }

  flicker(block, ms) {
    this.#dirtyUntil.set(block, this.#world.timers.now() + ms);
  }

  #tick() {
    const { station, timers } = this.#world;
    for (const [id, train] of this.trains) {
      if (train.under.some(({ passage }) => !this.#isLined(passage))) this.#note(`points moved under ${id}`);
      const { speed = 0, direction } = station.slots.motionOf(this.#things.get(id).address) ?? {};
      if (speed < 2 || station.power !== "on") continue;
      if (direction !== train.leading) train.turnRound();
      train.leading = direction;
      train.advance((SQUARES_IN_TICK_AT_FULL_SPEED * (speed - 1)) / 126);
      if (train.isAtEndOfTrack && !this.hasTrainStops) this.#note(`${id} hit the buffers`);
    }
    const occupied = new Set([...this.trains.keys()].flatMap((id) => this.blocksOf(id)));
    for (const { id, kind, address } of this.#things.values()) {
      const active = occupied.has(id) && timers.now() >= (this.#dirtyUntil.get(id) ?? 0);
      if (kind === "sensor" && station.sensor(address) !== active) station.setSensor(address, active);
    }
  }

  #isLined({ turnouts }) {
    return [...turnouts].every(
      ([id, position]) => this.#world.station.turnout(this.#things.get(id).address) === position,
    );
  }

  #redSignal({ signals }) {
    return signals.find((id) => !this.#aspects.get(this.#things.get(id).address));
  }

  #wayOn(end) {
    if (this.hasTrainStops && this.#redSignal(end)) return undefined;
    const passage = end.passages.find((way) => this.#isLined(way));
    if (!passage) this.#note(`a train ran into ${end.piece.turnout}, set against it`);
    return passage;
  }

  #enter(id, { entry, passage: { block } }) {
    if (this.#redSignal(entry)) this.#note(`${id} passed ${this.#redSignal(entry)} at stop`);
    const other = [...this.trains.keys()].find((one) => one !== id && this.blocksOf(one).includes(block));
    if (other) this.#note(`${id} met ${other} in ${block}`);
  }

  #note(words) {
    if (!this.accidents.includes(words)) this.accidents.push(words);
  }
}
