import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { hex } from "./bytes.mjs";
import { example, startNodeRed } from "./node-red.mjs";

/** A command station for the first example to run against, over any link. `wire` lists what is on its bus. */
export function sensorTurnoutRig() {
  const station = new CommandStation();
  const wire = [];
  station.traffic.on(({ bytes }) => wire.push(hex(bytes)));
  const flow = (link) => example("A sensor throws a turnout", { "loconet-connection": link });
  const interrogated = () => wire.includes("B0 78 27 10");
  return {
    station,
    wire,
    interrogated,
    flow,
    start: (link) => startNodeRed(flow(link)),
    /** Answers the connection's interrogation, then trips sensor 2 each way, and expects turnout 1 to follow. */
    async expectToWork(red) {
      await red.until(interrogated);
      station.setSensor(2, false);
      for (const [active, pulses] of [
        [true, ["B0 00 10 5F", "B0 00 00 4F"]],
        [false, ["B0 00 30 7F", "B0 00 20 6F"]],
      ]) {
        wire.length = 0;
        station.setSensor(2, active);
        await red.until(() => wire.includes(pulses[1]));
        assert.deepEqual([...new Set(wire.filter((message) => message.startsWith("B0 00")))], pulses);
      }
      wire.length = 0;
    },
  };
}
