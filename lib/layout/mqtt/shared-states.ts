import { SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { nameKey } from "../names/entry";
import type { BrokerWatch } from "./broker-watch";
import { subjectPath, type Subject } from "./convention";
import { Echoes } from "./echoes";

export const MAX_SHARED_TOPICS = 20_000;
/** After an outage the other computers restate what they know as each reconnects. Those repeats are not commands. */
const RESTATING_MS = 60_000;

export interface SharingRules {
  /** Pass on the sensor states that the broker holds at start. */
  readonly sendAtStart: boolean;
  /** After an outage, carry out the turnout and light changes that were missed. */
  readonly catchUp: boolean;
}

export interface StateOutlets {
  publish(subject: Subject, on: boolean): void;
  deliver(subject: Subject, on: boolean): void;
}

interface Topic {
  subject: Subject;
  /** What this layout last said or was told. */
  here?: boolean | undefined;
  /** What the broker last held, and when it said so. */
  held?: boolean;
  heardAt: number;
  /** `news`: this layout changed it, and the broker has not confirmed that. `ours`: it has. */
  author: "news" | "ours" | "others";
  readonly fromBroker: Echoes;
  readonly fromLayout: Echoes;
}

/** Keeps one layout and the broker agreed on each sensor, turnout and light, without either hearing itself. */
export class SharedStates {
  readonly #topics = new Map<string, Topic>();
  readonly #rules: SharingRules;
  readonly #outlets: StateOutlets;
  readonly #watch: BrokerWatch;
  readonly #timers: Timers;
  #wasLost = false;
  #restatingUntil = -Infinity;

  constructor(rules: SharingRules, outlets: StateOutlets, watch: BrokerWatch, timers: Timers) {
    this.#rules = rules;
    this.#outlets = outlets;
    this.#watch = watch;
    this.#timers = timers;
    watch.stateChanged.on(({ phase }) => {
      if (phase === "up") this.#restate();
      else this.#wasLost = true;
    });
  }

  /** @param mayBeEcho false where the bus says that another device sent it. */
  layoutSays(subject: Subject, on: boolean, mayBeEcho: boolean): void {
    const topic = this.#topic(subject);
    if ((mayBeEcho && topic.fromLayout.take(on)) || topic.here === on) return;
    topic.fromLayout.clear();
    topic.here = on;
    topic.author = "news";
    this.#publish(topic, on);
  }

  brokerSays(subject: Subject, on: boolean, retain: boolean): void {
    const topic = this.#topic(subject);
    const before = topic.held;
    topic.subject = subject;
    topic.held = on;
    topic.heardAt = this.#timers.now();
    if (this.#watch.isStored(retain)) {
      if (on !== before && on !== topic.here && this.#takesStored(topic, on, before)) this.#deliver(topic, on);
    } else if (topic.fromBroker.take(on)) {
      if (topic.author === "news" && !topic.fromBroker.any) topic.author = "ours";
    } else if (topic.fromBroker.any) {
      // The broker has this before our own message, so ours will stand. A mere restatement must give way.
      if (topic.author === "news") return;
      this.#deliver(topic, on);
      this.#publish(topic, on);
    } else if (!this.#isRepeat(topic, on, before)) {
      this.#deliver(topic, on);
    }
  }

  #takesStored(topic: Topic, on: boolean, before: boolean | undefined): boolean {
    if (topic.author === "news") return false;
    const missed = this.#watch.interrupted;
    if (topic.subject.kind !== "sensor") return missed && this.#mayComeLate(topic.subject, on);
    return topic.author === "others" && (missed || before !== undefined || this.#rules.sendAtStart);
  }

  /** An operator may repeat a command to free a stuck turnout, so in quiet times a repeat counts. */
  #isRepeat(topic: Topic, on: boolean, before: boolean | undefined): boolean {
    if (this.#watch.interrupted || this.#timers.now() < this.#restatingUntil) return on === (topic.here ?? before);
    return topic.subject.kind === "sensor" && on === topic.here;
  }

  /** Track power never comes on by itself because a network came back. */
  #mayComeLate({ kind }: Subject, on: boolean): boolean {
    if (kind === "power") return !on;
    return kind === "sensor" || this.#rules.catchUp;
  }

  /** Publishes what changed here during the outage, and what the broker forgot. */
  #restate(): void {
    const { lastMissed } = this.#watch;
    if (this.#wasLost) this.#restatingUntil = this.#timers.now() + RESTATING_MS;
    for (const topic of this.#topics.values()) {
      const { here, held, author } = topic;
      if (here === undefined || author === "others") continue;
      topic.fromBroker.clear();
      if (here === held && topic.heardAt > lastMissed) {
        topic.author = "ours";
      } else if (here === held || this.#mayComeLate(topic.subject, here)) {
        this.#publish(topic, here);
      } else {
        topic.author = "others";
        topic.here = undefined;
      }
    }
  }

  #publish(topic: Topic, on: boolean): void {
    topic.fromBroker.expect(on);
    this.#outlets.publish(topic.subject, on);
  }

  #deliver(topic: Topic, on: boolean): void {
    topic.here = on;
    topic.author = "others";
    topic.fromLayout.expect(on);
    this.#outlets.deliver(topic.subject, on);
  }

  #topic(subject: Subject): Topic {
    const key = nameKey(subjectPath(subject));
    const known = this.#topics.get(key);
    if (known) return known;
    if (this.#topics.size >= MAX_SHARED_TOPICS) {
      throw new SignalboxError("limit", `Too many things are shared: the limit is ${MAX_SHARED_TOPICS}`);
    }
    const [fromBroker, fromLayout] = [new Echoes(this.#timers), new Echoes(this.#timers)];
    const topic: Topic = { subject, heardAt: -Infinity, author: "others", fromBroker, fromLayout };
    this.#topics.set(key, topic);
    return topic;
  }
}
