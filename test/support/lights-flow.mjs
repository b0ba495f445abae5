import assert from "node:assert/strict";
import { RELEASED } from "./catalogue.mjs";
import { startNodeRed } from "./node-red.mjs";

const LIGHTS = [101, 102, 103];

/** Plays an evening through the first release's lights example in a real Node-RED, whose `link` settings lead to the `station`. */
export async function playEvening(station, link) {
  const source = { time: "17:35", rate: 600, running: false };
  const changes = { "loconet-connection": link, "fast-clock-source": source, "loconet-out": { kind: "light" } };
  const { flow } = RELEASED.find(({ file }) => file === "examples/Lights follow the fast clock.json");
  const red = await startNodeRed(flow.map((node) => ({ ...node, ...changes[node.type] })));
  const stationShows = (hour, minute, rate) => {
    const clock = station.clock.read();
    return clock.hour === hour && clock.minute === minute && clock.rate === rate;
  };
  const allAre = (position) => LIGHTS.every((address) => station.turnout(address) === position);
  // A light is on when its address is closed.
  await red.until(() => stationShows(17, 35, 0) && allAre("thrown"));

  red.send("lights-start");
  await red.until(() => allAre("closed"));
  red.send("lights-stop");
  await red.until(() => station.clock.read().rate === 0);
  red.send("lights-noon");
  await red.until(() => allAre("thrown") && stationShows(12, 0, 0));

  // A throttle sets the clock to the evening.
  station.transmit({ kind: "clock", hour: 21, minute: 0, rate: 0 });
  await red.until(() => allAre("closed"));
  assert.doesNotMatch(red.log, /\[error\]/);
}
