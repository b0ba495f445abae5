import { LOOK_MS } from "./referee.mjs";

/** How long an event may follow the move that it tells of: time to rule out a flicker, and to send it over the wire. */
const LAG_MS = { entered: 3000, left: 5000 };
/** No software can tell a detector that has been quiet for this long from a train that has left. */
const QUIET_MS = 1800;

/**
 * Checks each train's `entered` and `left` events against its real visits to the blocks. Whatever goes wrong, an event
 * must be true, and must not have been told before. A visit that no mishap has touched must also be told, and soon.
 */
export class Chronicle {
  #sitting;
  /** By train and then by block, its latest visit: `{enteredAt, leftAt, told}`. */
  #visits = new Map();
  /** By train, when it was last placed and its visits until then. */
  #placings = new Map();

  constructor(sitting) {
    this.#sitting = sitting;
    sitting.world.started.on((layout) => layout.happened.on((event) => this.#hear(event)));
  }

  /** Where a person puts a train is no event, and what it did before no longer counts. */
  placed(id, block) {
    this.#placings.set(id, { at: this.#sitting.now, before: this.#visits.get(id) });
    const visit = { enteredAt: this.#sitting.now, told: new Set(["entered"]) };
    this.#visits.set(id, new Map([[block, visit]]));
  }

  look() {
    const { now, isDisturbed, hasLostTrack, runs, world, scene, fail } = this.#sitting;
    for (const { id, train, left: hasLeftWagons } of runs.filter((run) => this.#visits.has(run.id))) {
      if (!world.layout) this.#undoUnsavedPlacing(id);
      this.#follow(id);
      for (const [block, visit] of this.#visits.get(id)) {
        visit.isExcused ||= isDisturbed || hasLostTrack || Boolean(hasLeftWagons);
        if (world.railway.detectors.isActive(block)) visit.detectedAt = now;
        // A train has not provably left until a detector sees it further on.
        if (train.under.at(-1).block === undefined) visit.unseenAt = now;
        if (train.underLocomotive.some((section) => section.block === block)) visit.reachedAt ??= now;
        // Undetected wagons show neither when they arrive ahead of their locomotive, nor when they have left behind it.
        // A spot sensor tells only when the train reaches it.
        const due = scene.hasSpots
          ? { entered: visit.detectedAt }
          : train.build.wagonsDetected
            ? { entered: visit.enteredAt, left: visit.leftAt && Math.max(visit.leftAt, visit.unseenAt ?? 0) }
            : { entered: visit.reachedAt };
        for (const [type, at = now] of Object.entries(due)) {
          if (!visit.isExcused && !visit.told.has(type) && now - at > LAG_MS[type])
            fail("a missing event", `nothing has told that ${id} ${type} ${block}`);
        }
      }
    }
  }

  /** A crash may come before a placing is on the disk. The layout then still owes the events of the earlier visits. */
  #undoUnsavedPlacing(id) {
    const { now, world } = this.#sitting;
    const { at, before } = this.#placings.get(id);
    if (before && now - at <= 2 * world.saveMs + LOOK_MS) this.#visits.set(id, before);
  }

  #follow(id) {
    const { now, world } = this.#sitting;
    const [visits, blocks] = [this.#visits.get(id), world.blocksOf(id)];
    for (const [block, visit] of visits) if (!blocks.includes(block)) visit.leftAt ??= now;
    for (const block of blocks) {
      const last = visits.get(block);
      if (last && last.leftAt === undefined) continue;
      // A train that comes back before it is known to have left is on the same visit.
      const isStillThere = last?.told.has("entered") && !last.told.has("left");
      visits.set(block, { enteredAt: now, told: new Set(isStillThere ? ["entered"] : []) });
    }
  }

  #hear({ type, text, train, thing }) {
    const sitting = this.#sitting;
    if (type === "alarm" || type === "cleared") sitting.tell(`${type}: ${text}`);
    if ((type !== "entered" && type !== "left") || !this.#visits.has(train.id)) return;
    sitting.tell(`event: ${text}`);
    this.#follow(train.id);
    const visit = this.#visits.get(train.id).get(thing.id);
    // After a stall that no detector showed, a tail that is still outside looks like a wagon that has come off.
    const seemsGone =
      sitting.now - visit?.detectedAt > QUIET_MS || sitting.runs.find(({ id }) => id === train.id).hasStalled;
    if (type === "left" && visit?.isExcused && visit.leftAt === undefined && seemsGone) {
      visit.told.clear();
      return;
    }
    const isTrue = visit && (type === "entered" || visit.leftAt !== undefined);
    if (!isTrue) sitting.fail("a false event", text);
    else if (visit.told.has(type)) sitting.fail("a repeated event", text);
    visit?.told.add(type);
  }
}
