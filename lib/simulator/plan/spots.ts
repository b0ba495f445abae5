/** Reed and infrared sensors. One that stands for a block lies in its middle, and a stop sensor near one of its ends. */
import type { SensorSettings } from "../../layout/settings/thing-settings";
import type { Section } from "./sections";
import type { SimulatedTrain } from "./train";

const STOP_SENSOR_TO_END_CM = 20;
/** A sensor sees this much of a train, from its first vehicle that can be detected. */
const SEEN_CM = 12;
/** A block may be a ring, and a plan may be huge. */
const MAX_SECTIONS = 500;

export type SpotSettings = Partial<Pick<SensorSettings, "detects" | "stopSensor" | "otherStopSensor" | "stopTowards">>;

interface Track {
  settingsOf(block: string): SpotSettings | undefined;
  after(section: Section): Section | undefined;
}

/** The sensors that the train makes active: track detectors, and the spot sensors that it is over. */
export function sensorsUnder(train: SimulatedTrain, track: Track): string[] {
  const blocks = train.detectable.flatMap(({ block }) => block ?? []);
  const active = blocks.filter((block) => track.settingsOf(block)?.detects !== "spot");
  // Distances are from the front of the train, and those behind it are negative.
  const [first, last] = [-train.undetectedFront, -train.undetectedFront - SEEN_CM];
  let end = (train.under.at(-1)?.length ?? 0) - train.front;
  for (const section of train.under.toReversed()) {
    const spots = blocks.includes(section.block ?? "") ? spotsAround(section, track) : [];
    for (const [sensor, beyond] of spots) if (end + beyond <= first && end + beyond >= last) active.push(sensor);
    end -= section.length;
  }
  return active;
}

/** Each sensor in the section's block, and how far it is beyond the section's far end. */
function spotsAround(section: Section, track: Track): [string, number][] {
  const { block = "" } = section;
  const { detects, stopSensor, otherStopSensor, stopTowards } = track.settingsOf(block) ?? {};
  if (detects !== "spot" && stopTowards === undefined) return [];
  const [ahead, behind] = [restOfBlock(section, track), section.length + restOfBlock(section.back(), track)];
  const spots: [string | undefined, number][] = detects === "spot" ? [[block, (ahead - behind) / 2]] : [];
  if (stopTowards !== undefined) {
    const isTowards = stepsTo(section, stopTowards) < stepsTo(section.back(), stopTowards);
    const toEnd = Math.min(STOP_SENSOR_TO_END_CM, (ahead + behind) / 4);
    spots.push([isTowards ? stopSensor : otherStopSensor, ahead - toEnd]);
    spots.push([isTowards ? otherStopSensor : stopSensor, toEnd - behind]);
  }
  return spots.flatMap(([sensor, beyond]) => (sensor === undefined ? [] : [[sensor, beyond]]));
}

function restOfBlock(start: Section, track: Track): number {
  const sections = new Set([start]);
  for (const section of sections) {
    const next = track.after(section) ?? section.waysOn()[0]?.into;
    if (next && next.block === start.block && sections.size < MAX_SECTIONS) sections.add(next);
  }
  return [...sections].slice(1).reduce((sum, { length }) => sum + length, 0);
}

/** How many ends of blocks lie between the section and the block, on the shortest way ahead. */
function stepsTo(start: Section, block: string): number {
  const steps = new Map([[start, 0]]);
  let fewest = Infinity;
  for (const [section, count] of steps) {
    if (section.block === block) fewest = Math.min(fewest, count);
    if (count >= fewest || steps.size > MAX_SECTIONS) continue;
    for (const { into } of section.waysOn())
      if (!steps.has(into)) steps.set(into, count + Number(into.block !== section.block));
  }
  return fewest;
}
