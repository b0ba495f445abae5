// How long a model day takes to rehearse, and how much of that falls on the thread that runs the real layout.
import assert from "node:assert/strict";
import { RehearsalThread } from "#lib/simulator/rehearsal/thread";
import { modelDay } from "#support/railroad/model-day";

const TRAINS = 20;
/** Between one train's departures, on the fast clock. */
const MINUTES = 120;

export default async function measure() {
  const script = modelDay(TRAINS, MINUTES);
  const [processor, loop] = [process.cpuUsage(), performance.eventLoopUtilization()];
  const { trains, findings } = await new RehearsalThread(script).report;
  const [{ user, system }, { active }] = [process.cpuUsage(processor), performance.eventLoopUtilization(loop)];
  const journeys = trains.reduce((sum, { arrivals }) => sum + arrivals, 0);
  assert.deepEqual([journeys, findings], [(TRAINS * 24 * 60) / MINUTES, []]);
  const day = `Rehearsing a model day of ${TRAINS} trains and ${journeys} journeys, in processor time`;
  return [
    { figure: day, unit: "s", ours: (user + system) / 1e6, under: 30 },
    { figure: "All that the layout's own thread does for it meanwhile", unit: "ms", ours: active },
  ];
}
