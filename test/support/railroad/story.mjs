const KEPT_LINES = Number(process.env.LINES_TOLD ?? 70);

/** The last events of a sitting in words: what was on the bus, where the trains were, and what the layout said of them. */
export class Story {
  #lines = [];
  #told = new Map();
  #sitting;

  constructor(sitting) {
    this.#sitting = sitting;
    const { station, things } = sitting.world;
    const nameOf = (kind, address) => things.find((thing) => thing.kind === kind && thing.address === address)?.id;
    station.traffic.on(({ message: { kind, address, active, state } }) => {
      if (kind === "sensor")
        this.#change(nameOf(kind, address), `reads ${active ? "occupied" : "clear"}`, "reads clear");
      if (kind === "power") this.#change("power", `is ${state}`, "is on");
    });
    station.obeyed.on(({ kind, address, position, aspect }) => {
      if (kind === "turnout") this.#change(nameOf(kind, address), `move to ${position}`);
      else this.#change(`signal ${nameOf("signal", address)}`, aspect ? "shows proceed" : "shows stop", "shows stop");
    });
  }

  tell(words) {
    this.#lines.push(`${(this.#sitting.now / 1000).toFixed(1).padStart(8)} ${words}`);
    if (this.#lines.length > 2 * KEPT_LINES) this.#lines.splice(0, KEPT_LINES);
  }

  look() {
    const { world, runs } = this.#sitting;
    for (const run of runs) {
      const { id, train } = run;
      const { speed = 0, direction } = world.station.orderFor(world.addressOf(id)) ?? {};
      // A ramp is told once it has ended, apart from its start.
      if (speed === run.lastSpeed || speed <= 1 || run.lastSpeed <= 1)
        this.#change(`${id} is told`, speed > 1 ? `speed ${speed} ${direction}` : "to stop", "to stop");
      run.lastSpeed = speed;
      this.#change(`${id} is really in`, train.under.map(({ block }) => block ?? "a gap").join(", "));
      if (world.layout) this.#change(`the layout has ${id}`, this.#belief(id));
    }
  }

  toString() {
    const { scene, runs } = this.#sitting;
    const trains = runs.map(
      ({ id, train, options, destination }) =>
        `${id} for ${destination ?? "nowhere"}, ${this.#told.get(`the layout has ${id}`)}\n` +
        `    ${JSON.stringify({ ...train.build, ...options }).replaceAll('"', "")}`,
    );
    return [...this.#lines.slice(-KEPT_LINES), "", scene.draw(), scene.traits.join(", "), ...trains].join("\n");
  }

  #belief(id) {
    const { state, block, why } = this.#sitting.world.layout.train(id);
    return `${state ?? "seen"} in ${block ?? "no block"}${why ? `: ${why}` : ""}`;
  }

  #change(subject, words, atFirst) {
    if ((this.#told.get(subject) ?? atFirst) !== words) this.tell(`  ${subject} ${words}`);
    this.#told.set(subject, words);
  }
}
