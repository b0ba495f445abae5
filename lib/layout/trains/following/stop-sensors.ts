/** A block may have a sensor near each end, at which trains stop. */
import type { Surroundings } from "../../things/thing";
import { leadsTowards } from "./placing";
import type { Leg } from "./track-map";
import { settingsOf } from "./track-state";

/**
 * A train has `reached` its stop sensor, or the sensor is still `ahead`. One that is `covered` was active before the
 * train came, which stops the train but proves nothing.
 */
export type StopSensorState = "ahead" | "reached" | "covered";

/** The one at the far end of the leg. */
export function stopSensorOf(layout: Surroundings, leg: Leg | undefined): string | undefined {
  const settings = settingsOf(layout, "sensor", leg?.block);
  if (!leg || settings?.stopTowards === undefined) return undefined;
  if (leadsTowards(leg, settings.stopTowards)) return settings.stopSensor;
  return leadsTowards(leg.back, settings.stopTowards) ? settings.otherStopSensor : undefined;
}

/** It has none if there is no such sensor, or if the train may have passed it while it was unknown. */
export function stopSensorState(
  layout: Surroundings,
  leg: Leg | undefined,
  enteredAt: number,
): StopSensorState | undefined {
  const sensor = stopSensorOf(layout, leg);
  if (sensor === undefined) return undefined;
  const { reading, pulsedAt, endedAt, knownSince } = layout.holds.blocks.spots.of(sensor);
  if (knownSince > enteredAt) return reading === true ? "covered" : undefined;
  if (pulsedAt > enteredAt) return "reached";
  return reading === true || endedAt > enteredAt ? "covered" : "ahead";
}
