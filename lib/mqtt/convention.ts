/** JMRI's MQTT topics and words, beside the flow's. The editor runs this file too. */
import { badInput } from "../core/errors";
import { readText } from "../core/values";

/** Each pair is off, then on. */
export const SHARED_KINDS = {
  sensor: { broker: ["INACTIVE", "ACTIVE"], flow: [false, true] },
  turnout: { broker: ["CLOSED", "THROWN"], flow: ["closed", "thrown"] },
  light: { broker: ["OFF", "ON"], flow: [false, true] },
  power: { broker: ["OFF", "ON"], flow: ["off", "on"] },
} as const;

export type SharedKind = keyof typeof SHARED_KINDS;

const MAX_TOPIC_LENGTH = 256;

/** What a topic is about. Power has no id. */
export interface Subject {
  readonly kind: SharedKind;
  readonly id: string;
}

/** Reads `sensor/19` or `power`. An id may hold slashes, as in JMRI. */
export function asSubject(path: string): Subject | undefined {
  const [kind = "", ...rest] = path.split("/");
  const id = rest.join("/");
  return Object.hasOwn(SHARED_KINDS, kind) && (kind === "power") === (id === "")
    ? { kind: kind as SharedKind, id }
    : undefined;
}

export function subjectPath({ kind, id }: Subject): string {
  return id === "" ? kind : `${kind}/${id}`;
}

export function checkTopicPart(what: string, text: string): string {
  if (text.length > MAX_TOPIC_LENGTH || /[+#\p{Cc}]/u.test(text)) {
    throw badInput(what, text, `up to ${MAX_TOPIC_LENGTH} characters without + or #, which MQTT keeps for itself`);
  }
  return text;
}

/** JMRI's "channel", such as `/trains/`. A missing last slash is added. */
export function readPrefix(value: unknown): string {
  const prefix = checkTopicPart("prefix", readText("prefix", value));
  return prefix === "" || prefix.endsWith("/") ? prefix : `${prefix}/`;
}
