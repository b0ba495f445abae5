/** JMRI's MQTT topics and words. The editor runs this file too. */
import { badInput } from "../core/errors";
import { readChoice, readText, wordFor } from "../core/values";

const SHARED_KINDS = ["sensor", "turnout", "light", "power"] as const;
const MAX_TOPIC_LENGTH = 256;

/** What a topic is about. Power has no id. */
export interface Subject {
  readonly kind: (typeof SHARED_KINDS)[number];
  readonly id: string;
}

/** Reads `sensor/19` or `power`. An id may hold slashes, as in JMRI. */
export function asSubject(path: string): Subject | undefined {
  const [first, ...rest] = path.split("/");
  const [kind, id] = [SHARED_KINDS.find((each) => each === first), rest.join("/")];
  return kind && (kind === "power") === (id === "") ? { kind, id } : undefined;
}

/** `ACTIVE`, `THROWN`, `OFF`. */
export function brokerWord({ kind }: Subject, on: boolean): string {
  return wordFor(kind, on).toUpperCase();
}

export function readBrokerWord(subject: Subject, text: unknown): boolean {
  const [off, on] = [brokerWord(subject, false), brokerWord(subject, true)];
  return readChoice(`${subject.kind} state`, text, [off, on]) === on;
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
