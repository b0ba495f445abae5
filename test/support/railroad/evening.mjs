import { singleLine, wiredUp } from "./single-line.mjs";
import { World } from "./world.mjs";

/**
 * A ring with two stations and three trains, as the nodes of a flow and as the `World` that they run. The world's
 * command station is no part of Node-RED, so it outlives every deploy and crash.
 */
export function evening(timers) {
  const line = singleLine(["Hill", ["Ash", "Ash loop"], "Moor", ["Elm", "Elm loop"], "Dale"], {
    ring: true,
    blockLength: 5,
  });
  const { things: wired, plans } = wiredUp(line, ["Express", "Goods", "Pilot"]);
  const things = [...wired, { id: "power", kind: "power", name: "Track power" }].map((thing) => ({
    ...thing,
    on: "loconet",
  }));
  plans[0].pieces.push({ type: "button", points: [[16, 4]], thing: "power" });
  Object.assign(
    things.find(({ id }) => id === "Pilot"),
    { functions: { 0: "Lights", 1: "Bell", 2: "Horn", 8: "Uncouple" } },
  );
  const world = new World({ things, plans, timers });
  for (const [train, block] of Object.entries(STARTS)) world.addTrain(train, block, { length: 30 });
  return { world, layout: { id: "railroad", type: "layout", name: "Ring", version: 2, loconet: "bus", things, plans } };
}

export const STARTS = { Express: "Ash", Goods: "Elm", Pilot: "Ash loop" };
