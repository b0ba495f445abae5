/** JMRI's MQTT topics. The editor runs this file too. */
import { badInput } from "../core/errors";
import { readText } from "../core/values";
import type { ThingKind } from "../layout/values";

const TWO_STATE_KINDS = ["sensor", "turnout", "light", "power"] as const;
const MAX_TOPIC_LENGTH = 256;
/** Mosquitto drops a client whose topic has more than 200 levels. A prefix and an id together stay under that. */
const MAX_SLASHES = 64;
/** MQTT's wildcards, and what a broker drops a client for: controls, halves of a character, and Unicode's non-characters. */
const FORBIDDEN = /[+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu;

/**
 * In JMRI's topics a state and a command look the same. Before we publish a state that is no command, we announce it
 * under this topic, so that other Signalbox computers do not carry it out.
 */
export const ANNOUNCEMENTS = "$signalbox/stands/";

/** A path is the part of a topic after the prefix and `track/`. For a topic outside `track/`, it starts with this. */
const OUTSIDE = "../";
const TRACK = "track/";

/** @param topic is without the prefix. */
export function pathOf(topic: string): string {
  return topic.startsWith(TRACK) ? topic.slice(TRACK.length) : OUTSIDE + topic;
}

/** The reverse of `pathOf`. */
export function topicOf(path: string): string {
  return path.startsWith(OUTSIDE) ? path.slice(OUTSIDE.length) : TRACK + path;
}

/** What a topic is about. Power has no id. */
export interface Subject {
  readonly kind: (typeof TWO_STATE_KINDS)[number];
  readonly id: string;
}

/** Reads `sensor/19` or `power`. An id may hold slashes, as in JMRI. */
export function asSubject(path: string): Subject | undefined {
  const [first, ...rest] = path.split("/");
  const [kind, id] = [TWO_STATE_KINDS.find((each) => each === first), rest.join("/")];
  return kind && (kind === "power") === (id === "") ? { kind, id } : undefined;
}

/** The part of a topic after `track/`. */
export function subjectPath({ kind, id }: { readonly kind: ThingKind; readonly id: string }): string {
  const folder = kind === "signal" ? "signalmast" : kind;
  return id === "" ? folder : `${folder}/${id}`;
}

export function isTopicPart(text: string): boolean {
  return text.length <= MAX_TOPIC_LENGTH && text.search(FORBIDDEN) < 0 && text.split("/").length <= MAX_SLASHES + 1;
}

export function checkTopicPart(what: string, text: string): string {
  if (isTopicPart(text)) return text;
  const allowed = `up to ${MAX_TOPIC_LENGTH} printable characters without + or #, and with at most ${MAX_SLASHES} slashes`;
  throw badInput(what, text, allowed);
}

/** A name as it stands in a topic: `Track #1` is `Track _1`. */
export function nameInTopic(name: string): string {
  return name.replace(FORBIDDEN, "_");
}

/** JMRI's "channel", such as `/trains/`. A missing last slash is added. */
export function readPrefix(value: unknown): string {
  const prefix = checkTopicPart("prefix", readText("prefix", value));
  return prefix === "" || prefix.endsWith("/") ? prefix : `${prefix}/`;
}
