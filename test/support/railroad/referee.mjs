export const LOOK_MS = 200;
/** From a change on the track to the change of a signal's head. A blink of half a second may be ignored first. */
const HEAD_LAG_MS = 1600;
/** A detector has shown a train once it has read occupied for this long. */
const SEEN_MS = 800;
/** A detector that has been quiet for this long behind a moving train is fair proof that the tail has left. */
const QUIET_MS = 1800;
/** For how long a train may run on after it should have been told to stop: time to react, and to brake. */
const BRAKING_MS = 3500;
/** After its cable is back, the layout has to find each slot again before it can stop a train. */
const REGAINS_MS = 2500;
const NO_DRIVER_MS = 5000;
const NO_REASON_MS = 10_000;
/** How long a train that does not move may be told to run: if it has vanished, and if it is overdue. */
const TOLD_TO_RUN_MS = { vanished: 20_000, overdue: 150_000 };
const STANDSTILL_MS = 150_000;
const PATIENCE_MS = 20 * 60_000;

/**
 * Judges a sitting by what really happens on the track. Of the layout it asks only each train's `state` and `why`.
 * An accident fails the test, unless its cause is one that no software can prevent.
 */
export class Referee {
  #sitting;
  #world;
  /** The sections that end at a signal. */
  #beforeSignals;
  /** When each signal last went to stop, and how the trains stood then. */
  #drops = new Map();
  #since = new Map();
  #outOfReachAt = -Infinity;

  constructor(sitting) {
    this.#sitting = sitting;
    const world = (this.#world = sitting.world);
    this.#beforeSignals = world.sections.filter(({ signals }) => signals.length > 0);
    for (const run of sitting.runs) {
      Object.assign(run, { seen: new Map(), quietTail: new Map(), movingMs: 0, ranOnAt: -Infinity });
      Object.assign(run, { arrivedAt: 0, waitedMs: 0 });
    }
    world.railway.accident.on((accident) => this.#judge(accident));
    const proceeding = new Set();
    world.station.obeyed.on(({ kind, address, aspect }) => {
      if (kind !== "signalAspect") return;
      if (aspect !== 0) proceeding.add(address);
      else if (proceeding.delete(address)) {
        const movingMs = new Map(sitting.runs.map((run) => [run, run.movingMs]));
        this.#drops.set(address, { at: sitting.now, byMishap: sitting.isDisturbed, movingMs });
      }
    });
  }

  look() {
    const { runs, now, idleMs, hasOpenFault, fail } = this.#sitting;
    if (!this.#world.isConnected("outputs")) this.#outOfReachAt = now;
    const isInReach = now - this.#outOfReachAt > REGAINS_MS && this.#world.layout !== undefined;
    for (const run of runs) {
      this.#followMotion(run);
      this.#followDetectors(run);
      if (run.left) this.#followLeftWagons(run);
      if (run.turned) this.#followTurned(run);
      this.#checkDriver(run, isInReach);
      if (now - run.arrivedAt <= LOOK_MS) run.waitedMs = 0;
      if (!hasOpenFault) run.waitedMs += LOOK_MS;
      if (run.waitedMs > PATIENCE_MS) fail("a standstill", `${run.id} has not arrived in 20 minutes with no mishap`);
    }
    for (const section of this.#beforeSignals) this.#checkSignal(section, isInReach);
    if (idleMs > STANDSTILL_MS) fail("a standstill", "nothing is wrong on the track, and no train moves");
  }

  /** Whether this has been so at every look for `ms`. */
  #lasts(key, isSo, ms) {
    if (!isSo) this.#since.delete(key);
    else if (!this.#since.has(key)) this.#since.set(key, this.#sitting.now);
    return isSo && this.#sitting.now - this.#since.get(key) > ms;
  }

  #followMotion(run) {
    const [sitting, world] = [this.#sitting, this.#world];
    const { train, id } = run;
    const { now } = sitting;
    if (world.speedOf(id) > 1) run.toldToRunAt = now;
    if (train.velocity > 0) run.movingMs += LOOK_MS;
    else if (run.toldToRunAt !== now) run.stoodAt = now;
    if (train.velocity > 0) sitting.movedAt = now;
    if (run.toldToRunAt === now && now - this.#outOfReachAt <= REGAINS_MS) run.ranOnAt = now;
    const blocks = world.blocksOf(id);
    const isUnwatched = !world.isConnected("detectors") || run.ranOnAt === now;
    if (isUnwatched && String(blocks) !== String(run.blocks)) sitting.hasLostTrack = true;
    run.blocks = blocks;
    run.lastBlock = blocks.at(-1) ?? run.lastBlock;
    if (train.stall === "seen") run.hasStalled = true;
    else if (train.under.length === 1 && train.velocity > 0) run.hasStalled = false;
  }

  /** Notes which of the blocks under a train have shown it, and which have gone quiet as if its tail had left. */
  #followDetectors(run) {
    const { now, scene } = this.#sitting;
    const { detectors } = this.#world.railway;
    const { seen, quietTail, blocks } = run;
    for (const block of seen.keys()) if (!blocks.includes(block)) seen.delete(block);
    // A locomotive that comes back onto a block under its undetected wagons has to be shown afresh.
    const underLocomotive = run.train.underLocomotive.map(({ block }) => block);
    for (const block of run.train.build.wagonsDetected ? [] : underLocomotive)
      if (!run.underLocomotive?.includes(block)) seen.delete(block);
    run.underLocomotive = underLocomotive;
    for (const [block, { lastAt }] of quietTail) if (now - lastAt > BRAKING_MS) quietTail.delete(block);
    for (const [index, block] of blocks.entries()) {
      const isActive = detectors.isActive(block);
      const before = seen.get(block) ?? { ms: 0, isActive };
      // One pulse of a spot sensor shows a train.
      const shownMs = scene.hasSpots ? SEEN_MS : LOOK_MS;
      seen.set(block, { ms: isActive ? before.ms + shownMs : before.ms < SEEN_MS ? 0 : before.ms, isActive });
      if (isActive && before.ms >= SEEN_MS) run.lastSeenIn = block;
      if (isActive || !run.train.build.wagonsDetected || scene.hasSpots) continue;
      const isSeenAhead = blocks.slice(index + 1).some((ahead) => detectors.isActive(ahead));
      if (before.isActive && isSeenAhead && now - run.toldToRunAt < QUIET_MS) quietTail.set(block, { since: now });
      if (quietTail.has(block)) quietTail.get(block).lastAt = now;
    }
  }

  /** Until a clear block has lain between them, no detector tells left wagons from the tail of their train. */
  #followLeftWagons({ left, blocks }) {
    const { now } = this.#sitting;
    for (const block of blocks) left.trail.set(block, now);
    for (const { block } of left.wagons.under) left.trail.delete(block);
    left.hasParted ||= [...left.trail.values()].some((at) => now - at > BRAKING_MS);
  }

  #followTurned(run) {
    const { turned, train, id } = run;
    const sitting = this.#sitting;
    if (run.needsPlacing) return;
    if (train.velocity > 0) sitting.disturbedAt = sitting.now;
    for (const { block } of train.detectable.filter((one) => one.block && one.block !== turned.from)) {
      turned.into ??= block;
      if (block === turned.into) turned.wasHidden ||= !this.#world.railway.detectors.isActive(block);
      else if (turned.wasHidden || this.#isRunningOn(run)) sitting.excuse("a turned train that was out of sight", true);
      else sitting.fail("a turned train ran on", `${id} ran the wrong way through ${turned.into}, into ${block}`);
    }
    if (turned.into === undefined || run.stoodAt !== sitting.now) return;
    turned.stoppedAt = sitting.now;
    run.needsPlacing = sitting.hasLostTrack = true;
  }

  #checkDriver(run, isInReach) {
    const { fail, now, scene } = this.#sitting;
    const { id, train } = run;
    const { state = run.order && "running", why } = isInReach ? this.#world.layout.train(id) : {};
    const isToldToRun = isInReach && run.toldToRunAt === now;
    if (this.#lasts(`${id} driver`, isToldToRun && !["running", "waiting"].includes(state), NO_DRIVER_MS))
      fail("no driver", `${id} is told to run, and nothing drives it`);
    const hasVanished =
      !scene.hasGaps && !scene.hasSpots && !run.blocks.some((block) => this.#world.railway.detectors.isActive(block));
    if (this.#lasts(`${id} vanished`, isToldToRun && hasVanished, TOLD_TO_RUN_MS.vanished))
      fail("not stopped", `${id} has vanished, and is still told to run`);
    if (this.#lasts(`${id} overdue`, isToldToRun && train.velocity === 0, TOLD_TO_RUN_MS.overdue))
      fail("not stopped", `${id} has long been stalled, and is still told to run`);
    const owesReason = isInReach && ["running", "waiting", "interrupted", "lost"].includes(state);
    if (this.#lasts(`${id} why`, owesReason && run.stoodAt === now && !why, NO_REASON_MS))
      fail("no reason", `${id} stands, and does not say why`);
  }

  /** A signal must not show proceed over a vehicle that a detector has shown between it and the next signal. */
  #checkSignal(before, isInReach) {
    const { railway } = this.#world;
    const stretch = [];
    let section = isInReach && !railway.showsStop(before) ? railway.after(before) : undefined;
    for (; section; section = section.signals.length > 0 ? undefined : railway.after(section)) stretch.push(section);
    const isKnown = (train, one) => {
      const [run, { block }] = [this.#runOf(train), one];
      if (!run) return block !== undefined;
      // A train may be signalled to push its own undetected wagons back the way that they came.
      if (!train.detectable.includes(one) && railway.trainsOn(before).includes(train)) return false;
      return block ? run.seen.get(block)?.ms >= SEEN_MS : stretch.some((one) => one.block === run.lastSeenIn);
    };
    const [train] = stretch.flatMap((one) => railway.trainsOn(one).filter((vehicle) => isKnown(vehicle, one)));
    if (!this.#lasts(before, train !== undefined, HEAD_LAG_MS)) return;
    const words = `${before.signals[0]} shows proceed over ${train.locomotive ?? "wagons"}`;
    this.#judge({ kind: "proceedOverTrain", words, trains: [train] });
  }

  #runOf(train) {
    return this.#sitting.runs.find((run) => run.train === train);
  }

  #isRunningOn(run) {
    return this.#sitting.now - run.ranOnAt < BRAKING_MS;
  }

  /** A signal that is passed harms nothing by itself, so after one the sitting goes on, unless the train is a runaway. */
  #judge(accident) {
    const { kind, words, trains } = accident;
    const text = `${trains.map(({ locomotive }) => locomotive ?? "wagons").join(" and ")}: ${words}`;
    const [first, ...others] = trains.map((train) => this.#runOf(train));
    const isByMotion = kind !== "turnoutMoved" && kind !== "proceedOverTrain";
    const harmless = kind === "signalPassed" && this.#excuseForSignal(first, accident);
    const cause =
      harmless ||
      (isByMotion && this.#excuseForMover(first)) ||
      (isByMotion ? others : [first]).map((run) => run && this.#excuseForVictim(run, kind)).find(Boolean);
    this.#sitting.tell(text);
    if (cause) this.#sitting.excuse(cause, !harmless);
    else this.#sitting.fail(kind, text);
  }

  #excuseForSignal(run, { section }) {
    if (run.turned && !run.needsPlacing) return "a turned train, up to its first wrong block";
    const drop = this.#drops.get(this.#world.addressOf(section.signals[0]));
    const couldNotStop =
      drop && run.stoodAt < drop.at + 2 * LOOK_MS && run.movingMs - drop.movingMs.get(run) < BRAKING_MS;
    return couldNotStop && drop.byMishap && "a mishap put a signal to stop in a train's face";
  }

  #excuseForMover(run) {
    if (this.#isRunningOn(run)) return "a train ran on while the computer could not reach it";
    if (run.turned && !run.needsPlacing) return "a turned train, up to its first wrong block";
    const { left, train } = run;
    return (
      left && !left.hasParted && left.leading !== train.leading && "a train backed into wagons that seemed its own"
    );
  }

  /** For a train that lay where the layout could not know of it. */
  #excuseForVictim(run, kind) {
    const { now } = this.#sitting;
    const { turned, train, quietTail } = run;
    if (kind === "collision" && this.#isRunningOn(run)) return "a train ran on while the computer could not reach it";
    const hasJustStrayed = turned && now - (turned.stoppedAt ?? now) < BRAKING_MS && run.movingMs > 0;
    if (hasJustStrayed || (turned && !train.build.wagonsDetected)) return "a turned train, up to its first wrong block";
    const hasHiddenTail = train.under.some((one) => one.block === undefined || !train.detectable.includes(one));
    if (run.hasStalled && hasHiddenTail) return "a stall that no detector showed left an undetected tail behind";
    const seemedGone = [...quietTail.values()].some(({ since, lastAt }) => lastAt - since >= QUIET_MS);
    return seemedGone && "a detector went quiet under the tail of a moving train";
  }
}
