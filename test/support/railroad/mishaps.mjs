/** What goes wrong in a sitting. Each mishap lasts until its promise resolves, and includes what a person does about it. */

const POWER = (state) => ({ kind: "power", state });

/** These are how the railway is built, and not events. */
export const WEAKNESSES = ["wagons", "gaps"];
/** `roughLengths` are each wrong by up to a tenth. With `spots`, each block has only a reed switch. These are no part of `all`. */
export const TRAITS = [...WEAKNESSES, "lengths", "roughLengths", "spots"];

export const ON_THE_TRACK = {
  async dropout({ world, dice, runs, happens, wait }) {
    const block = dice.pick(world.blocksOf(dice.pick(runs).id));
    if (!block) return;
    const ms = dice.between(100, dice.pick([1500, 4000]));
    happens(`${block} drops out for ${ms} ms`);
    world.railway.detectors.misread(block, false, ms);
    await wait(ms);
  },

  async blink({ world, dice, scene, happens, wait }) {
    const block = dice.pick(scene.sensors.filter((id) => !world.railway.detectors.isActive(id)));
    const ms = dice.between(150, 400);
    happens(`${block} blinks for ${ms} ms`);
    world.railway.detectors.misread(block, true, ms);
    await wait(ms);
  },

  stall: (sitting) => stall(sitting, "seen", sitting.dice.pick([15_000, 15_000, 200_000])),
  unseenStall: (sitting) => stall(sitting, "unseen", 60_000),

  async leftWagon(sitting) {
    const canPart = ({ train }) =>
      hasDetectedWagons(train) &&
      train.velocity > 0 &&
      train.isLocomotiveInFront &&
      train.under.length > 1 &&
      train.under[0].block !== undefined;
    const run = await sitting.soon(() => sitting.runs.find(canPart));
    if (!run) return;
    sitting.happens(`${run.id} leaves its wagons in ${run.train.under[0].block}`);
    await leaveWagons(sitting, run, run.train.leading);
  },

  /** Between two orders, and not at the buffers, where no detector could tell. */
  async turned(sitting) {
    const { scene, dice } = sitting;
    const canTurn = ({ train, destination, turned, needsPlacing, isInHand }) =>
      !(destination || turned || needsPlacing || isInHand) &&
      train.velocity === 0 &&
      train.under.length === 1 &&
      !scene.atBuffers.includes(train.under[0].block);
    const run = await sitting.soon(() => sitting.runs.find(canTurn));
    if (!run) return;
    const dropsWagons = hasDetectedWagons(run.train) && dice.chance(0.5);
    sitting.happens(`the locomotive of ${run.id} is turned by hand${dropsWagons ? ", and not coupled again" : ""}`);
    run.train.turnLocomotive();
    run.turned = { from: run.train.under[0].block, into: undefined, wasHidden: false };
    if (dropsWagons) await leaveWagons(sitting, run, undefined);
  },

  async short({ world, dice, happens, tell, wait }) {
    if (world.station.power === "off") return;
    happens("a short: the command station cuts the power");
    world.station.transmit(POWER("off"));
    await wait(dice.between(3000, 30_000));
    tell("the operator restores the power");
    world.station.transmit(POWER("on"));
  },

  silentShort: (sitting) => cutPower(sitting, undefined, sitting.dice.between(500, sitting.dice.pick([3000, 20_000]))),

  district(sitting) {
    const { scene, dice } = sitting;
    const first = dice.between(0, scene.sensors.length - 2);
    return cutPower(sitting, scene.sensors.slice(first, first + dice.between(2, 5)), dice.between(3000, 40_000));
  },

  async purge({ world, dice, runs, happens, soon, wait }) {
    const run = await soon(() => dice.pick(runs.filter(({ train }) => train.velocity > 0)));
    const slot = run && world.station.slots.find(world.addressOf(run.id));
    if (!slot) return;
    const how = dice.pick(["dispatched", "freed", "made common", "purged without a word"]);
    happens(`the slot of ${run.id} is ${how}`);
    const status = (usage) => ({ kind: "slotStatus", slot: slot.slot, usage, speedSteps: 128 });
    if (how === "dispatched")
      world.station.transmit({ kind: "slotPair", operation: "move", fromSlot: slot.slot, toSlot: 0 });
    else if (how === "purged without a word") slot.usage = "common";
    else world.station.transmit(status(how === "freed" ? "free" : "common"));
    await wait(1000);
  },
};

/** Only one of these happens at a time. */
export const AT_THE_COMPUTER = {
  async deploy({ world, operator, happens }) {
    happens("a deploy");
    operator.stopFlows();
    world.deploy(world.things);
  },

  async outage(sitting) {
    const { world, dice, happens, tell } = sitting;
    const cables = dice.pick([["detectors"], ["outputs"], ["detectors", "outputs"]]);
    happens(`an outage of the cable for ${cables.join(" and ")}`);
    for (const cable of cables) world.cut(cable);
    await helpless(sitting, cables.includes("outputs"));
    for (const cable of cables) world.mend(cable);
    while (!cables.every((cable) => world.isConnected(cable))) await sitting.wait(100);
    tell("the outage is over");
  },

  async restart(sitting) {
    sitting.happens("Node-RED shuts down");
    sitting.operator.stopFlows();
    await sitting.world.shutDown();
    await startAgain(sitting, false);
  },

  async crash(sitting) {
    sitting.happens("Node-RED crashes");
    sitting.world.crash();
    await startAgain(sitting, true);
  },
};

const hasDetectedWagons = ({ build }) => build.wagonsDetected && build.length > 20;

async function stall({ dice, runs, happens, tell, soon, wait }, kind, longestMs) {
  // A parked train can lose its pickup too.
  const run = await soon(() => dice.pick(runs.filter(({ train }) => train.velocity > 0 || kind === "unseen")));
  if (!run || run.train.stall) return;
  happens(`${run.id} stalls, ${kind}`);
  run.train.stall = kind;
  await wait(dice.between(3000, longestMs));
  tell(`the operator nudges ${run.id}`);
  run.train.stall = undefined;
}

/** `leading` is the direction in which the locomotive runs away from them, if that is known. */
async function leaveWagons({ world, dice, tell, wait }, run, leading) {
  const { length } = run.train.build;
  const wagons = world.railway.uncouple(run.train);
  run.left = { wagons, leading, trail: new Map(), hasParted: false };
  await wait(dice.between(10_000, 90_000));
  tell(`the operator lifts the wagons of ${run.id}`);
  world.railway.lift(wagons);
  run.left = undefined;
  run.fullLength = length;
}

async function cutPower({ world, happens, tell, wait }, blocks, ms) {
  happens(`a booster trips, with no message: ${blocks?.join(", ") ?? "all track"} is dead`);
  const restore = world.railway.cutPower(blocks);
  await wait(ms);
  tell("the booster is back");
  restore();
}

/** While the computer can do nothing, the operator may notice, and stop the trains from a handheld. */
async function helpless({ world, dice, runs, tell, wait }, trainsRunOn) {
  await wait(dice.between(300, 2500));
  if (dice.chance(0.4)) return;
  if (trainsRunOn && dice.chance(0.7)) {
    tell("the operator stops each train from a handheld");
    const locoAddresses = runs.filter(({ id }) => world.speedOf(id) > 1).map(({ id }) => world.addressOf(id));
    for (const locoAddress of locoAddresses) {
      world.station.slots.assign(locoAddress);
      world.drive({ locoAddress }, { speed: 1 });
    }
  }
  await wait(dice.between(500, dice.pick([4000, 20_000])));
}

async function startAgain(sitting, trainsRunOn) {
  sitting.operator.forgetOrders();
  await helpless(sitting, trainsRunOn);
  sitting.tell("Node-RED starts");
  sitting.world.start();
  await sitting.wait(3000);
}
