/** Reads where on MQTT a thing of the layout is. The editor runs this file too. */
import { badInput } from "../core/errors";
import { isBlank, readText } from "../core/values";
import type { ThingSettings } from "../layout/settings/thing-settings";
import { checkTopicPart, subjectPath } from "./convention";

/** Gives the part of its topic after `track/`, such as `sensor/19`. Throws at the first wrong value. */
export function readMqttAddress(thing: ThingSettings): string {
  const { kind, saved } = thing;
  if (kind === "route" || kind === "locomotive")
    throw badInput("kind", kind, "sensor, turnout, light, power or signal on MQTT");
  if (kind === "signal" && thing.output !== "mqtt") throw badInput("output", thing.output, "mqtt on MQTT");
  if (kind === "turnout" && typeof thing.feedback === "string") {
    throw badInput("feedback", thing.feedback, "sensors, since a turnout on MQTT has no contacts");
  }
  const id = isBlank(saved.address) ? "" : checkTopicPart("address", readText("address", saved.address));
  if (id === "" && kind !== "power") throw badInput("address", id, "the end of its topic, such as 19 or Platform 1");
  return subjectPath({ kind, id });
}
