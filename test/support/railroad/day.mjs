import { setImmediate } from "node:timers/promises";
import { every, pause } from "#lib/core/timers";
import { Chronicle } from "./chronicle.mjs";
import { dice } from "./dice.mjs";
import { AT_THE_COMPUTER, ON_THE_TRACK, TRAITS, WEAKNESSES } from "./mishaps.mjs";
import { Operator } from "./operator.mjs";
import { LOOK_MS, Referee } from "./referee.mjs";
import { sceneFor } from "./scene.mjs";
import { Story } from "./story.mjs";

export const TRACK_FAULTS = [...Object.keys(ON_THE_TRACK), ...WEAKNESSES];
export const COMPUTER_FAULTS = Object.keys(AT_THE_COMPUTER);

/** What a mishap has set off is still its doing for this long after it has ended. */
const AFTERMATH_MS = 5000;
/** No new mishap comes while nothing has moved for this long, so that a standstill shows. */
const STILL_MS = 20_000;

/**
 * Sends trains to random blocks of a single line while these faults strike. After an accident that no software could
 * prevent, the railway is set up afresh for the rest of the time.
 *
 * Gives `seen` (arrivals, each mishap, and what the operator had to do), `excused` (accidents by their cause), and the
 * first `failure`, if any, with its `kind` and its `story`.
 */
export async function runDay({ seed, faults = [], hours }) {
  const known = new Set([...TRACK_FAULTS, ...COMPUTER_FAULTS, ...TRAITS]);
  const unknown = faults.find((fault) => !known.has(fault));
  if (unknown) throw new Error(`${unknown} is none of ${[...known].join(", ")}`);
  const result = { seen: { arrivals: 0 }, excused: {}, failure: undefined };
  for (let left = hours * 3_600_000, number = 0; left > 0 && !result.failure; number++) {
    const sitting = new Sitting(seed, number, faults, result);
    await sitting.run(left);
    left -= sitting.now;
  }
  return result;
}

/** One unbroken stretch of a day. Its parts share `runs`, which holds all that is known of each train. */
class Sitting {
  movedAt = 0;
  disturbedAt = -Infinity;
  /** Something has happened that the layout could not follow, so it may need a person to tell it where the trains are. */
  hasLostTrack = false;
  #mishaps;
  #result;
  #story;
  #referee;
  #openFaults = 0;
  #isComputerBusy = false;
  #isOver = false;

  constructor(seed, number, faults, result) {
    this.dice = dice(seed * 1000 + number);
    this.scene = sceneFor(seed, faults, this.dice);
    this.world = this.scene.world;
    this.runs = this.scene.runs;
    this.operator = new Operator(this, seed * 1000 + number);
    this.#mishaps = faults.filter((fault) => !TRAITS.includes(fault));
    this.#result = result;
    this.#story = new Story(this);
    this.#referee = new Referee(this);
    this.chronicle = new Chronicle(this);
    this.world.started.on((layout) =>
      layout.failed.on(({ code, message, stack }) =>
        code === "internal" ? this.fail("an error", stack) : this.tell(`the layout warns: ${message}`),
      ),
    );
  }

  get now() {
    return this.world.timers.now();
  }

  get hasOpenFault() {
    return this.#openFaults > 0;
  }

  get isDisturbed() {
    return this.hasOpenFault || this.now - this.disturbedAt < AFTERMATH_MS;
  }

  /** For how long nothing has been wrong, and yet nothing has moved. */
  get idleMs() {
    return this.hasOpenFault ? 0 : this.now - Math.max(this.movedAt, this.disturbedAt);
  }

  tell = (words) => this.#story.tell(words);
  wait = (ms) => pause(this.world.timers, ms);

  /** Waits up to a minute for `find` to give something. */
  soon = async (find) => {
    for (let ms = 0; ms < 60_000; ms += LOOK_MS) {
      const found = find();
      if (found) return found;
      await this.wait(LOOK_MS);
    }
    return undefined;
  };

  fail = (kind, words) => {
    if (!this.#isOver) this.#result.failure = { kind, story: `${this.#story}\n\n${kind}: ${words}` };
    this.#isOver = true;
  };

  excuse(cause, endsSitting) {
    if (this.#isOver) return;
    this.tell(`excused: ${cause}`);
    this.#result.excused[cause] = (this.#result.excused[cause] ?? 0) + 1;
    this.#isOver = endsSitting;
  }

  count(what) {
    if (!this.#isOver) this.#result.seen[what] = (this.#result.seen[what] ?? 0) + 1;
  }

  /** Starts something that takes time, beside all else. */
  begin(task) {
    task().catch(({ stack }) => this.fail("an error", stack));
  }

  /** When the time is up the mishaps end, and every train must arrive once more. Those arrivals are not counted. */
  async run(ms) {
    const { world, dice, runs } = this;
    world.start();
    await world.timers.advance(8000);
    this.operator.placeAll();
    every(world.timers, LOOK_MS, () => {
      this.#story.look();
      this.#referee.look();
      this.chronicle.look();
      this.operator.look();
    });
    for (let dueAt = dice.between(10_000, 40_000); this.now < ms && !this.#isOver;) {
      await this.#pass(Math.min(dice.between(500, 3000), ms - this.now));
      if (this.now < dueAt || this.now - this.movedAt > STILL_MS || this.#mishaps.length === 0) continue;
      const [first] = this.#mishaps;
      this.begin(() => this.#strike(this.#result.seen[first] ? dice.pick(this.#mishaps) : first));
      dueAt = this.now + dice.between(2000, dice.pick([15_000, 60_000]));
    }
    const { arrivals } = this.#result.seen;
    while (!this.#isOver && runs.some(({ arrivedAt }) => arrivedAt < ms)) await this.#pass(2000);
    this.#result.seen.arrivals = arrivals;
  }

  async #pass(ms) {
    await this.world.timers.advance(ms);
    await setImmediate();
  }

  async #strike(name) {
    const isAtComputer = name in AT_THE_COMPUTER;
    if (isAtComputer && this.#isComputerBusy) return;
    this.#isComputerBusy ||= isAtComputer;
    let hasHappened = false;
    const happens = (words) => {
      hasHappened = true;
      this.#openFaults++;
      this.count(name);
      this.tell(`MISHAP: ${words}`);
    };
    await (AT_THE_COMPUTER[name] ?? ON_THE_TRACK[name])({ ...this, happens });
    if (isAtComputer) this.#isComputerBusy = false;
    if (!hasHappened) return;
    this.#openFaults--;
    this.disturbedAt = this.now;
  }
}
