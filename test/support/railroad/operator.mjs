import { dice } from "./dice.mjs";

/** How long the layout may be wrong about a standing train before the operator places it again. */
const NOTICES_MS = 20_000;
/** When nothing has moved for this long after the layout has lost track of events, the operator sets it all up again. */
const TIDIES_MS = 60_000;
/** When nothing has moved for this long, the operator looks at the blocks that are held for what may be unseen. */
const LOOKS_AT_HOLDS_MS = 40_000;
/** Time for the detectors to follow a train that was pushed. */
const DETECTED_MS = 3000;

/** The flows that keep the trains busy, and a person who does what one can from the room and the sidebar. */
export class Operator {
  #sitting;
  #flows = new AbortController();
  #isTidying = false;

  constructor(sitting, seed) {
    this.#sitting = sitting;
    // Each train has its own dice, so its destinations do not depend on when the others arrive.
    for (const [index, run] of sitting.runs.entries()) Object.assign(run, { dice: dice(seed * 8 + index), dueAt: 0 });
  }

  placeAll() {
    for (const run of this.#sitting.runs) this.#place(run);
  }

  stopFlows() {
    this.#flows.abort();
    this.#flows = new AbortController();
  }

  forgetOrders() {
    this.#flows = new AbortController();
    for (const run of this.#sitting.runs) Object.assign(run, { order: undefined, dueAt: this.#sitting.now + 8000 });
  }

  look() {
    const sitting = this.#sitting;
    if (!sitting.world.layout || this.#isTidying) return;
    if (sitting.hasLostTrack && sitting.idleMs > TIDIES_MS) sitting.begin(() => this.#tidy());
    if (sitting.idleMs > LOOKS_AT_HOLDS_MS) this.#dismissHolds();
    for (const run of sitting.runs.filter(({ isInHand }) => !isInHand)) {
      if (this.#isMisplaced(run)) sitting.begin(() => this.#placeAgain(run));
      else if (!run.order && !run.needsPlacing && sitting.now >= run.dueAt) this.#send(run);
    }
  }

  /** Such a hold is right after a short that a wagon was lifted in, or a lapse while undetected wagons pulled in. */
  #dismissHolds() {
    const sitting = this.#sitting;
    const { layout, railway, settings } = sitting.world;
    const isEmpty = (block) => [...railway.trains].every(({ under }) => under.every((one) => one.block !== block));
    for (const block of sitting.scene.sensors.filter(isEmpty)) {
      const { held } = layout.get(block);
      if (!held || (settings.wagonsDetected && layout.trainOn(block))) continue;
      sitting.tell(`the operator dismisses the hold on ${block}: ${held}`);
      sitting.count("holds dismissed");
      layout.release(block);
    }
  }

  #send(run) {
    const { world, scene, tell, fail } = this.#sitting;
    const train = world.layout.train(run.id);
    const options = { ...run.options, signal: this.#flows.signal };
    const goesOn = run.destination !== undefined && train.state === "interrupted" && run.wasTaken;
    this.#coupleUp(run);
    run.destination ??= run.dice.pick(scene.berths.filter((block) => !world.blocksOf(run.id).includes(block)));
    tell(`${run.id} is ${goesOn ? "told to resume for" : "sent to"} ${run.destination}`);
    const order = (run.order = goesOn ? train.resume(options) : train.goto(run.destination, options));
    // An order that was refused at once has left the train with its earlier destination, or with none.
    run.wasTaken = goesOn || ["waiting", "running"].includes(train.state);
    const ended = (action) => (result) => {
      if (run.order !== order) return;
      run.order = undefined;
      action(result);
    };
    const failed = ({ code, message, stack }) => {
      tell(message);
      if (typeof code !== "string" || code === "internal") fail("an error", stack);
      run.dueAt = this.#sitting.now + this.#sitting.dice.between(3000, 15_000);
    };
    order.then(
      ended(() => this.#arrived(run)),
      ended(failed),
    );
  }

  #arrived(run) {
    const sitting = this.#sitting;
    const { id, destination } = run;
    const blocks = sitting.world.blocksOf(id);
    sitting.tell(`${id} arrived in ${destination}`);
    if (!blocks.includes(destination)) sitting.fail("a false arrival", `${id} is in ${blocks}, not ${destination}`);
    if (sitting.world.speedOf(id) > 1) sitting.fail("a false arrival", `${id} is still told to run`);
    sitting.count("arrivals");
    const dueAt = sitting.now + run.dice.between(2000, 5000);
    Object.assign(run, { destination: undefined, arrivedAt: sitting.now, dueAt });
  }

  /** Wagons that were lifted go back on their train between two orders. */
  #coupleUp(run) {
    const { train, fullLength } = run;
    if (!fullLength || run.destination || run.turned || train.under.length > 1 || train.velocity > 0) return;
    train.build = { ...train.build, length: fullLength };
    train.pushInto(train.under[0]);
    run.fullLength = undefined;
  }

  #isMisplaced(run) {
    const { world, now, hasOpenFault, idleMs } = this.#sitting;
    const { block, state, why = "" } = world.layout.train(run.id);
    // A stall in the last seconds of its crawl leaves a train short, with its tail in everyone's way.
    const stoppedShort = run.hasStalled && run.train.under.length > 1 && idleMs > LOOKS_AT_HOLDS_MS;
    // After a crash, the layout may ask whether undetected wagons have cleared the points.
    const isAsked = why.includes("place it again");
    const isElsewhere = state === "lost" || !world.blocksOf(run.id).includes(block);
    const isWrong = run.needsPlacing || stoppedShort || isAsked || isElsewhere;
    const stands = run.train.velocity === 0 && world.speedOf(run.id) <= 1;
    if (!isWrong || !stands || (hasOpenFault && !run.needsPlacing)) run.rightAt = now;
    return now - run.rightAt > (run.needsPlacing ? 5000 : NOTICES_MS);
  }

  async #placeAgain(run) {
    run.isInHand = true;
    await this.#takeInHand([run]);
    if (this.#place(run)) this.#sitting.count("trains placed again");
    this.#sitting.hasLostTrack = true;
    Object.assign(run, { isInHand: false, rightAt: this.#sitting.now });
  }

  /** Takes all trains off the layout, dismisses every hold, and places them again. */
  async #tidy() {
    const sitting = this.#sitting;
    const { world, runs, scene } = sitting;
    this.#isTidying = true;
    sitting.tell("the operator sets everything up again");
    sitting.count("fresh starts");
    await this.#takeInHand(runs);
    for (const { id } of runs) world.layout?.train(id).remove?.();
    for (const block of scene.sensors) world.layout?.release(block);
    this.placeAll();
    sitting.hasLostTrack = this.#isTidying = false;
  }

  /** Stops the trains, and pushes each wholly into one of the blocks that it is in. */
  async #takeInHand(runs) {
    const { world, wait, tell } = this.#sitting;
    for (const { id } of runs) Promise.resolve(world.layout.train(id).stop?.()).catch(({ message }) => tell(message));
    await wait(DETECTED_MS);
    for (const { id, train, lastBlock } of runs.filter(
      (run) => run.train.under.length > 1 || !run.train.under[0].block,
    )) {
      const [first] = train.under;
      const beside = [world.railway.after(first), world.railway.after(first.back())?.back()];
      const [longest] = train.under.filter(({ block }) => block).sort((one, other) => other.length - one.length);
      const section = longest ?? beside.find((one) => one?.block === lastBlock);
      if (!section) continue;
      tell(`the operator pushes ${id} into ${section.block}`);
      train.pushInto(section);
    }
    await wait(DETECTED_MS);
  }

  /** The layout may refuse, as it does while the block is dead. The operator then tries again later. */
  #place(run) {
    const { world, tell } = this.#sitting;
    const [block, ...others] = world.blocksOf(run.id);
    if (!world.layout || !block || others.length > 0) return false;
    const { train } = run;
    // Undetected wagons belong at the locomotive's rear, so one that was turned is turned back.
    if (!train.build.wagonsDetected && (train.leading === "forward") !== train.isLocomotiveInFront)
      train.turnLocomotive();
    try {
      tell(`the operator places ${run.id} in ${block}, facing ${world.blockBefore(run.id)}`);
      world.layout.train(run.id).place(block, world.blockBefore(run.id));
    } catch (error) {
      if (error.code !== "refused") throw error;
      tell(error.message);
      return false;
    }
    this.#sitting.chronicle.placed(run.id, block);
    Object.assign(run, { turned: undefined, needsPlacing: false, wasTaken: false });
    return true;
  }
}
