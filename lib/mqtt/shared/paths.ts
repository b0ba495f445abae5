import { busOf } from "../../buses";
import { show, SignalboxError, toError } from "../../core/errors";
import type { Layout } from "../../layout/layout";
import type { ThingSettings } from "../../layout/settings/thing-settings";
import { readMqttAddress, readPlace, type MqttPlace } from "../address";
import { checkTopicPart, nameInTopic, subjectPath, topicOf } from "../convention";

export interface SharingChoice {
  /** Ids. None means every thing. */
  readonly things: readonly string[];
  /** Publish a thing under its name even if it has a number for an address. */
  readonly useNames: boolean;
}

export interface SharedThing extends MqttPlace {
  readonly thing: ThingSettings;
}

/** Gives each shared thing a topic of its own. A thing that cannot have a topic goes into `problems`. */
export function sharedPaths(
  layout: Layout,
  { things, useNames }: SharingChoice,
): { paths: SharedThing[]; problems: SignalboxError[] } {
  const all = layout.all().flatMap(({ id, kind }) => (kind === "locomotive" ? [] : (layout.settingsOf(id) ?? [])));
  const far = all.filter(({ on }) => on === "mqtt");
  const taken = new Map(far.map((thing) => [readMqttAddress(thing).path, thing]));
  const chosen = new Set(things);
  const paths: SharedThing[] = [];
  const problems: SignalboxError[] = [];
  for (const thing of all) {
    if (thing.on === "mqtt" || (chosen.size > 0 && !chosen.has(thing.id))) continue;
    try {
      const isMainPower = thing.kind === "power" && !taken.has("power");
      const place = readPlace(thing, () =>
        subjectPath({ kind: thing.kind, id: isMainPower ? "" : idOf(thing, useNames) }),
      );
      for (const path of [place.path, place.commandPath]) {
        const other = taken.get(path);
        const cure = `${useNames ? "rename one" : "publish under names"}, or give one a topic of its own`;
        if (other)
          throw new SignalboxError(
            "bad-input",
            `${show(other.name)} has the topic ${show(topicOf(path))} too: ${cure}`,
          );
      }
      taken.set(place.path, thing).set(place.commandPath, thing);
      paths.push({ ...place, thing });
    } catch (error) {
      problems.push(new SignalboxError("bad-input", `${show(thing.name)} is not shared. ${toError(error).message}`));
    }
  }
  return { paths, problems };
}

function idOf({ kind, name, on, saved }: ThingSettings, useNames: boolean): string {
  const address = Number(saved.address);
  const hasNumber =
    busOf(on)?.addressing === "number" && kind !== "signal" && kind !== "power" && Number.isInteger(address);
  return hasNumber && !useNames ? String(address) : checkTopicPart("name", nameInTopic(name));
}
