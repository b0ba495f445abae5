import { dice } from "./dice.mjs";
import { Metals } from "./metals.mjs";
import { singleLine, wiredUp } from "./single-line.mjs";
import { World } from "./world.mjs";

/** A train that has not arrived for this long is taken to be in a deadlock. */
const PATIENCE_MS = 12 * 60_000;

const LINES = [
  { parts: ["West", ["Main", "Loop"], "East"], trains: 2 },
  { parts: ["West", "Cutting", ["Main", "Loop"], "Bridge", "East"], trains: 2, passedThrough: ["Cutting", "Bridge"] },
  { parts: ["West", ["Main", "Loop"], "Middle", ["Up", "Down"], "East"], trains: 3 },
  {
    parts: ["West", ["Main", "Loop"], "Middle", ["Up", "Down"], "West2"],
    trains: 2,
    ring: true,
    passedThrough: ["West", "West2"],
  },
];

/** Trains are sent to random blocks on a single line, while cables are cut, wheels are dirty and the user deploys. */
export class Day {
  seen = { arrivals: 0, outages: 0, deploys: 0, restarts: 0, crashes: 0, flickers: 0 };
  story = [];
  #faults = [];
  #dice;
  #berths;
  #drivers = [];
  #nodes = new AbortController();

  constructor(seed) {
    this.#dice = dice(seed);
    const { between, chance, pick } = this.#dice;
    const { parts, trains, ring, passedThrough = [] } = LINES[seed % LINES.length];
    const ids = ["A", "B", "C"].slice(0, trains);
    this.#berths = parts.flat().filter((block) => !passedThrough.includes(block));
    this.world = new World(wiredUp(singleLine(parts, { ring }), ids));
    this.metals = new Metals(this.world);
    this.world.started.on((layout) => layout.failed.on(({ message }) => this.#faults.push(message)));
    const free = [...this.#berths];
    for (const id of ids) {
      const [block] = free.splice(between(0, free.length - 1), 1);
      this.metals.add(id, block, { turned: chance(0.5), length: pick([1, 2]) });
      const pace = { percent: between(40, 90), acceleration: pick([0, 5, 10]), braking: pick([0, 3, 8]) };
      this.#drivers.push({ id, block, pace, arrivedAt: 0, resume: chance(0.5) });
    }
  }

  get violations() {
    return [...this.metals.accidents, ...this.#faults];
  }

  async run(ms) {
    const { world, metals } = this;
    world.start();
    await world.timers.advance(8000);
    for (const { id, block } of this.#drivers) world.layout.train(id).place(block, metals.blockBefore(id));
    while (world.timers.now() < ms && this.violations.length === 0) {
      for (const driver of this.#drivers) this.#keepBusy(driver);
      await world.timers.advance(this.#dice.between(200, 4000));
      if (this.#dice.chance(0.04)) await this.#mishap();
    }
  }

  #describe(id) {
    const { value, why } = this.world.layout.get(id);
    return `${id} is in ${this.metals.blocksOf(id)}, shown in ${value?.block}, for ${value?.destination}: ${why}`;
  }

  #tell(words) {
    this.story.push(`${(this.world.timers.now() / 1000).toFixed(1)} ${words}`);
  }

  /** As a flow would: it gives a train that has arrived a new destination, and tells one that has stopped to go on. */
  #keepBusy(driver) {
    const { id, pace, resume } = driver;
    const { layout, timers } = this.world;
    if (timers.now() - driver.arrivedAt > PATIENCE_MS) {
      const states = this.#drivers.map((one) => this.#describe(one.id));
      this.#faults.push(`deadlock:\n${states.join("\n")}`);
    }
    if (driver.order) return;
    const block = layout.train(id).destination ?? this.#dice.pick(this.#berths);
    const order = (driver.order = {});
    this.#tell(`${id} in ${this.metals.blocksOf(id)} is sent to ${block}`);
    layout
      .train(id)
      .goto(block, { ...pace, resume, signal: this.#nodes.signal })
      .then(
        () => this.#arrived(driver, block),
        ({ message, reason }) => {
          this.#tell(message);
          if (!["unknown", "overtaken"].includes(reason)) this.#faults.push(message);
        },
      )
      .finally(() => driver.order === order && (driver.order = undefined));
  }

  #arrived(driver, block) {
    const { id } = driver;
    this.#tell(`${id} arrived in ${block}`);
    this.seen.arrivals++;
    driver.arrivedAt = this.world.timers.now();
    if (!this.metals.blocksOf(id).includes(block) || this.metals.speedOf(id) > 1)
      this.#faults.push(`${id} was reported in ${block}, but is in ${this.metals.blocksOf(id)}`);
  }

  async #mishap() {
    const { world, metals } = this;
    const { between, pick } = this.#dice;
    const kind = pick(["flickers", "flickers", "outages", "outages", "deploys", "restarts", "crashes"]);
    const cables = pick([["detectors"], ["outputs"], ["detectors", "outputs"]]);
    this.seen[kind]++;
    this.#tell(`${kind} ${kind === "outages" ? cables : ""}`);
    if (kind === "flickers") {
      metals.flicker(pick(metals.blocksOf(pick(this.#drivers).id)), between(100, 1500));
      await world.timers.advance(2000);
      return;
    }
    if (kind === "deploys" || kind === "restarts") {
      this.#nodes.abort();
      this.#nodes = new AbortController();
    }
    if (kind === "deploys") return world.deploy(world.things);
    metals.hasTrainStops = kind === "crashes" || (kind === "outages" && cables.includes("outputs"));
    if (kind === "outages") for (const cable of cables) world.cut(cable);
    else if (kind === "restarts") await world.stop();
    else world.crash();
    await world.timers.advance(between(100, 30_000));
    if (kind === "outages") {
      for (const cable of cables) world.mend(cable);
    } else {
      for (const driver of this.#drivers) driver.order = undefined;
      world.start();
    }
    while (!world.isConnected("outputs")) await world.timers.advance(100);
    // The layout has to find each locomotive's slot again before it can stop it.
    await world.timers.advance(1500);
    metals.hasTrainStops = false;
  }
}
