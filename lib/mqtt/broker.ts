import { Emitter } from "../core/emitter";
import { SignalboxError } from "../core/errors";
import { Deadline, type Timers } from "../core/timers";
import { isRecord } from "../core/values";
import type { HasLinkState, LinkState } from "../link/link";
import { BrokerWatch } from "./broker-watch";
import { pathOf, topicOf } from "./convention";
import { Copies } from "./copies";
import { THING_NOTES } from "./notes";

const MAX_HELD_TOPICS = 200_000;
const MAX_PAYLOAD_LENGTH = 2000;
/** A deploy cuts Node-RED's MQTT connection for a moment. If the broker is heard again within this time, it was no outage. */
const DEPLOY_GRACE_MS = 6000;
const BEAT_PATH = /^\$signalbox\/[^/]+$/;
const CONNECTING: LinkState = { phase: "connecting", label: "the MQTT broker" };

export interface BrokerMessage {
  readonly topic: string;
  readonly payload: string;
  readonly retain: boolean;
}

/** A message from the broker. */
export interface Heard {
  /** See `pathOf`. */
  readonly path: string;
  readonly text: string;
  /** What the topic held until now. */
  readonly before: string | undefined;
  /** The message came from the broker's store, and may be days old. */
  readonly isStored: boolean;
  /** The message was sent just now: it was not stored, kept for us through an outage, or held up on the way. */
  readonly isLive: boolean;
}

/** The broker as a layout sees it: whether it is there, and what its topics hold. The caller owns the MQTT client. */
export class Broker implements HasLinkState {
  readonly stateChanged = new Emitter<LinkState>();
  readonly heard = new Emitter<Heard>();
  /** Some Signalbox computer's beat has been heard, perhaps our own. */
  readonly beatHeard = new Emitter();
  /** Messages get through again, after a start, a deploy or an outage. */
  readonly ready = new Emitter();
  readonly prefix: string;
  readonly #timers: Timers;
  readonly #send: (message: BrokerMessage) => void;
  readonly #held = new Map<string, { readonly text: string; readonly at: number }>();
  readonly #grace: Deadline;
  #copies: Copies;
  #watch: BrokerWatch | undefined;
  #state = CONNECTING;

  constructor(prefix: string, timers: Timers, send: (message: BrokerMessage) => void) {
    this.prefix = prefix;
    this.#timers = timers;
    this.#send = send;
    this.#copies = new Copies(timers);
    this.#grace = new Deadline(timers, () => this.#enter(CONNECTING));
  }

  get state(): LinkState {
    return this.#state;
  }

  /** Whether what is published now will arrive, as far as can be told. */
  get isReady(): boolean {
    return this.#watch?.state.phase === "up";
  }

  /** Whether the broker is ready, and the latest beat has come back in time too. */
  get isPrompt(): boolean {
    return this.#watch?.isPrompt === true;
  }

  /** Begins to look for the broker. */
  resume(): void {
    // A new connection brings the stored messages again, and they must not be dropped as copies.
    this.#copies = new Copies(this.#timers);
    const watch = new BrokerWatch(this.prefix + topicOf("#"), this.#timers, (path) => this.publish(path, ""));
    this.#watch = watch;
    watch.stateChanged.on((state) => {
      this.#grace.stop();
      if (state.phase === "up" && !watch.wasStalled) this.#forgetUntil(watch.lastMissed);
      this.#enter(state);
      if (state.phase === "up") this.ready.emit();
    });
  }

  /** For a deploy, which replaces the MQTT client. */
  pause(): void {
    this.#watch?.close();
    this.#watch = undefined;
    if (this.#state.phase === "up" && !this.#grace.pending) this.#grace.set(DEPLOY_GRACE_MS);
  }

  close(): void {
    this.pause();
    this.#grace.stop();
  }

  held(path: string): string | undefined {
    return this.#held.get(path)?.text;
  }

  publish(path: string, payload: string, retain = true): void {
    this.#copies.published(path, payload);
    this.#send({ topic: this.prefix + topicOf(path), payload, retain });
  }

  /** Takes a message whose topic starts with the prefix. */
  receive(topic: string, payload: unknown, retain: boolean): void {
    const [path, text, watch] = [pathOf(topic.slice(this.prefix.length)), textOf(payload), this.#watch];
    if (!watch || topic.length + text.length > MAX_PAYLOAD_LENGTH || this.#copies.isCopy(path, text)) return;
    if (BEAT_PATH.test(path)) {
      if (watch.isOurBeat(path)) watch.heard(retain);
      this.beatHeard.emit();
      return;
    }
    const before = this.held(path);
    if (!path.startsWith("$") || path.startsWith(THING_NOTES)) this.#hold(path, text);
    const isStored = watch.isStored(retain);
    // With MQTT 5, an mqtt in node that subscribes again brings the store back looking like live messages.
    const isReplayed = retain && text === before;
    this.heard.emit({ path, text, before, isStored, isLive: !isStored && !isReplayed && watch.isPrompt });
  }

  #hold(path: string, text: string): void {
    if (text === "") this.#held.delete(path);
    else if (this.#held.size < MAX_HELD_TOPICS || this.#held.has(path))
      this.#held.set(path, { text, at: this.#timers.now() });
    else throw new SignalboxError("limit", `The broker has too many topics: the limit is ${MAX_HELD_TOPICS}`);
  }

  /** Forgets the topics that a new connection did not bring again. Notes stay: they still tell who owns a thing. */
  #forgetUntil(time: number): void {
    for (const [path, { at }] of this.#held) if (at <= time && !path.startsWith(THING_NOTES)) this.#held.delete(path);
  }

  #enter(state: LinkState): void {
    if (state.phase === this.#state.phase) return;
    this.#state = state;
    this.stateChanged.emit(state);
  }
}

/** Node-RED's MQTT node may give a payload as bytes, as text, or parsed as JSON. */
export function textOf(payload: unknown): string {
  if (payload instanceof Uint8Array) return Buffer.from(payload).toString().trim();
  if (typeof payload === "string") return payload.trim();
  return isRecord(payload) || typeof payload === "number" || typeof payload === "boolean"
    ? JSON.stringify(payload)
    : "";
}
