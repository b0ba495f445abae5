/** Reads where on MQTT a thing of the layout is. The editor runs this file too. */
import { badInput } from "../core/errors";
import { asWord, isBlank, isRecord, readText, unlessBlank } from "../core/values";
import type { ThingSettings } from "../layout/settings/thing-settings";
import { checkTopicPart, pathOf, subjectPath } from "./convention";
import { brokerWord, twoStatesOf, type Words } from "./words";

const MAX_WORD_LENGTH = 200;

/** Where a thing is on the broker, and in which words. */
export interface MqttPlace {
  /** For its state. */
  readonly path: string;
  /** The same as `path`, unless the thing has a topic for commands. */
  readonly commandPath: string;
  readonly words: Words;
}

/** @param usualPath is asked for a thing that has no topic of its own. */
export function readPlace(thing: ThingSettings, usualPath: () => string): MqttPlace {
  const { kind, saved } = thing;
  const path = readOwnPath("state topic", saved.stateTopic) ?? usualPath();
  const commandPath = kind === "signal" ? undefined : readOwnPath("command topic", saved.commandTopic);
  return { path, commandPath: commandPath ?? path, words: readWords(thing) };
}

function readOwnPath(what: string, value: unknown): string | undefined {
  if (isBlank(value)) return undefined;
  const topic = checkTopicPart(what, readText(what, value).trim());
  if (/^(?:track\/)?\$/.test(topic))
    throw badInput(what, value, "one without $ at its start, since those are reserved");
  return pathOf(topic);
}

function readWords({ kind, saved }: ThingSettings): Words {
  const given = unlessBlank(saved.words, {});
  if (!isRecord(given)) throw badInput("words", given, "a word for each state");
  const entries = Object.entries(given).filter(([, word]) => !isBlank(word));
  const words = Object.fromEntries(entries.map(([state, word]) => [state, readText("the word", word).trim()]));
  const long = Object.values(words).find((word) => word.length > MAX_WORD_LENGTH);
  if (long) throw badInput("the word", long, `up to ${MAX_WORD_LENGTH} characters`);
  const [on, off] = twoStatesOf(kind).map((state) => brokerWord(kind, state, words));
  const hasTwoStates = kind !== "signal" && kind !== "locomotive";
  if (hasTwoStates && asWord(on) === asWord(off)) throw badInput("the word", on, "a different one for each state");
  return words;
}

/** For a thing that is on MQTT. Throws at the first wrong value. */
export function readMqttAddress(thing: ThingSettings): MqttPlace {
  const { kind, saved } = thing;
  if (kind === "route" || kind === "locomotive")
    throw badInput("kind", kind, "sensor, turnout, light, power or signal on MQTT");
  if (kind === "signal" && thing.output !== "mqtt") throw badInput("output", thing.output, "mqtt on MQTT");
  if (kind === "turnout" && typeof thing.feedback === "string") {
    throw badInput("feedback", thing.feedback, "sensors, since a turnout on MQTT has no contacts");
  }
  return readPlace(thing, () => {
    const id = isBlank(saved.address) ? "" : checkTopicPart("address", readText("address", saved.address));
    if (id === "" && kind !== "power") throw badInput("address", id, "the end of its topic, such as 19 or Platform 1");
    return subjectPath({ kind, id });
  });
}
