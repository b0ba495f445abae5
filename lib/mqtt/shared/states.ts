import { SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { nameKey } from "../../names/entry";
import type { BrokerWatch } from "../broker-watch";
import { subjectPath, type Subject } from "../convention";
import { ECHO_WAIT_MS, Echoes } from "../echoes";

const MAX_SHARED_TOPICS = 20_000;

/** A command that a slow link made us send twice is echoed twice within this time. */
const DOUBLE_MS = 2000;

export interface SharingRules {
  /** Pass on the sensor states that the broker holds at start. */
  readonly sendAtStart: boolean;
  /** After an outage, carry out the turnout and light changes that were missed. */
  readonly catchUp: boolean;
}

export interface StateOutlets {
  publish(subject: Subject, on: boolean): void;
  /** Tells the other computers that what is published next is how the thing stands, and not a command. */
  announce(subject: Subject, on: boolean): void;
  /** `found` marks a state that was learnt by asking, or from the broker's store: nothing happened just now. */
  deliver(subject: Subject, on: boolean, found: boolean): void;
  /** A command never reached the broker, and is given up. */
  drop(subject: Subject, on: boolean): void;
}

/** Where a message from this computer's side comes from. */
export interface Origin {
  /** The message may echo a state that we passed to the layout. False if the bus says that another device sent it. */
  readonly mayBeEcho: boolean;
  /** The message was heard on a bus. Otherwise a flow made it, and perhaps no bus has carried it out. */
  readonly onBus: boolean;
  /** That bus's connection has a name for the thing, which marks the bus as its owner. */
  readonly named: boolean;
  /** The state was learnt by asking the bus. */
  readonly found: boolean;
}

interface Topic {
  subject: Subject;
  /** What this layout last said or was told. */
  here?: boolean | undefined;
  /** What the broker last held, and when it said so. */
  held?: boolean;
  heardAt: number;
  /** Who last changed the state. A change by this layout is `news` until the broker confirms it, and then `ours`. */
  author: "news" | "ours" | "others";
  /** What this computer's bus last showed, and when. */
  onBus?: boolean;
  onBusAt: number;
  /** `here` was learnt by asking the bus. */
  found?: boolean;
  /** This computer's connection has a name for the thing, so its bus knows best how it stands. */
  owned?: boolean;
  /** We have corrected the broker since the last command. Two owners would otherwise correct each other for ever. */
  contradicted?: boolean;
  /** States that another computer has said it will restate. */
  readonly announced: Echoes;
  /** What we published, and expect back from the broker. */
  readonly fromBroker: Echoes;
  /** What we passed to the layout, and expect back from its bus. */
  readonly fromLayout: Echoes;
}

/** Keeps one layout and the broker agreed on each sensor, turnout and light, without either hearing itself. */
export class SharedStates {
  readonly #topics = new Map<string, Topic>();
  readonly #rules: SharingRules;
  readonly #outlets: StateOutlets;
  readonly #watch: BrokerWatch;
  readonly #timers: Timers;

  constructor(rules: SharingRules, outlets: StateOutlets, watch: BrokerWatch, timers: Timers) {
    this.#rules = rules;
    this.#outlets = outlets;
    this.#watch = watch;
    this.#timers = timers;
    watch.stateChanged.on(({ phase }) => {
      if (phase === "up") this.#agree();
    });
  }

  layoutSays(subject: Subject, on: boolean, { mayBeEcho, onBus, named, found }: Origin): void {
    const topic = this.#topic(subject);
    if (found) {
      this.#layoutFinds(topic, on);
      return;
    }
    const now = this.#timers.now();
    // The bus repeats its old state after we passed it a newer command. Publishing the repeat would undo that command.
    const isDouble = onBus && topic.onBus === on && now - topic.onBusAt < DOUBLE_MS && topic.fromLayout.any;
    if (onBus) Object.assign(topic, { onBus: on, onBusAt: now, owned: named });
    if (mayBeEcho && (topic.fromLayout.take(on) || isDouble)) return;
    if (topic.here !== on || this.#isGivenAgain(topic)) {
      topic.fromLayout.clear();
      Object.assign(topic, { here: on, author: "news", contradicted: false, found: false });
      this.#publish(topic, on);
    }
  }

  brokerAnnounces(subject: Subject, on: boolean): void {
    this.#topic(subject).announced.expect(on);
  }

  brokerSays(subject: Subject, on: boolean, retain: boolean): void {
    const topic = this.#topic(subject);
    const before = topic.held;
    const isRestated = topic.announced.take(on);
    topic.subject = subject;
    topic.held = on;
    topic.heardAt = this.#timers.now();
    if (this.#watch.isStored(retain)) {
      if (on !== before && on !== topic.here && this.#takesStored(topic, on, before)) this.#deliver(topic, on, true);
    } else if (topic.fromBroker.take(on)) {
      if (topic.author === "news" && !topic.fromBroker.any) topic.author = "ours";
    } else if (isRestated) {
      if (topic.author !== "news") this.#hearRestated(topic, on, before);
    } else if (topic.fromBroker.any) {
      // A message of ours is still on its way, and will overwrite this one at the broker. A command of ours wins,
      // except over a stop. Otherwise carry out the message that we heard, and publish it again.
      if (topic.author === "news" && !isStop(subject, on)) return;
      this.#deliver(topic, on);
      this.#restate(topic, on);
    } else if (subject.kind !== "sensor" || on !== topic.here) {
      topic.contradicted = false;
      this.#deliver(topic, on);
    }
  }

  /** Of the states learnt by asking, only a sensor's is published: other computers would take the rest for commands. */
  #layoutFinds(topic: Topic, on: boolean): void {
    if (topic.subject.kind !== "sensor") {
      // If the last command no longer holds, do not restate it, and take the same command again as news.
      if (topic.onBus === !on) topic.onBus = undefined;
      if (topic.here === !on && topic.author !== "news" && !topic.fromLayout.any) topic.here = undefined;
    } else if (topic.here !== on) {
      const isHeld = topic.held === on && !topic.fromBroker.any;
      Object.assign(topic, { here: on, author: isHeld ? "ours" : "news", found: true });
      if (!isHeld) this.#restate(topic, on);
    }
  }

  /** Whether the same command comes too late to be an echo, as when an operator tries to free a stuck turnout. */
  #isGivenAgain({ subject, heardAt, fromBroker }: Topic): boolean {
    return subject.kind !== "sensor" && !fromBroker.any && this.#timers.now() - heardAt > ECHO_WAIT_MS;
  }

  /** Whether a state from the broker's store, which may be days old, is passed to the layout. */
  #takesStored(topic: Topic, on: boolean, before: boolean | undefined): boolean {
    if (topic.author === "news" && !isStop(topic.subject, on)) return false;
    const missed = this.#watch.interrupted;
    if (topic.subject.kind !== "sensor") return missed && this.#mayComeLate(topic.subject, on);
    return topic.author === "others" && (missed || before !== undefined || this.#rules.sendAtStart);
  }

  /** Another computer has said how a thing stands. If we own the thing and know better, we correct it. */
  #hearRestated(topic: Topic, on: boolean, before: boolean | undefined): void {
    if (this.#mayComeLate(topic.subject, on)) {
      if (on !== (topic.here ?? before)) this.#deliver(topic, on, true);
    } else if (topic.owned && topic.onBus === !on && !topic.contradicted) {
      topic.contradicted = true;
      this.#restate(topic, !on);
    } else if (on !== topic.here) {
      this.#forget(topic);
    }
  }

  /** Whether a change that an outage held up is still carried out. Power may go off late, but never come on. */
  #mayComeLate(subject: Subject, on: boolean): boolean {
    if (subject.kind === "power") return isStop(subject, on);
    return subject.kind === "sensor" || this.#rules.catchUp;
  }

  /** Publishes what changed here during the outage, and what the broker forgot. */
  #agree(): void {
    for (const topic of this.#topics.values()) {
      if (topic.fromBroker.anyAfter(this.#watch.reachedSince)) continue;
      const { subject, here, held, author } = topic;
      const state = this.#stateToStandBy(topic);
      topic.fromBroker.clear();
      if (author === "news" && here !== undefined && here !== state && here !== topic.onBus) {
        this.#outlets.drop(subject, here);
      }
      if (state === undefined) {
        if (author !== "others") this.#forget(topic);
      } else if (state !== held || topic.heardAt <= this.#watch.lastMissed) {
        this.#restate(topic, state);
      } else if (author === "news") {
        topic.author = "ours";
      }
    }
  }

  /** The state that this computer may publish after an outage. A command that no bus carried out is never published. */
  #stateToStandBy({ subject, here, held, author, onBus, owned }: Topic): boolean | undefined {
    if (here !== undefined && this.#mayComeLate(subject, here)) return author === "others" ? undefined : here;
    if (owned) return onBus;
    const changedOnBus = author === "news" && here === onBus && subject.kind !== "power";
    return changedOnBus || (author !== "others" && here === held) ? here : undefined;
  }

  #forget(topic: Topic): void {
    topic.author = "others";
    topic.here = undefined;
  }

  #restate(topic: Topic, on: boolean): void {
    topic.here = on;
    if (topic.subject.kind !== "sensor" || topic.found) this.#outlets.announce(topic.subject, on);
    this.#publish(topic, on);
  }

  #publish(topic: Topic, on: boolean): void {
    topic.fromBroker.expect(on);
    this.#outlets.publish(topic.subject, on);
  }

  #deliver(topic: Topic, on: boolean, isState = false): void {
    topic.found = false;
    topic.here = on;
    topic.author = "others";
    topic.fromLayout.expect(on);
    this.#outlets.deliver(topic.subject, on, isState && topic.subject.kind === "sensor");
  }

  #topic(subject: Subject): Topic {
    const key = nameKey(subjectPath(subject));
    const known = this.#topics.get(key);
    if (known) return known;
    if (this.#topics.size >= MAX_SHARED_TOPICS) {
      throw new SignalboxError("limit", `Too many things are shared: the limit is ${MAX_SHARED_TOPICS}`);
    }
    const echoes = (): Echoes => new Echoes(this.#timers);
    const [announced, fromBroker, fromLayout] = [echoes(), echoes(), echoes()];
    const topic: Topic = {
      subject,
      heardAt: -Infinity,
      onBusAt: -Infinity,
      author: "others",
      announced,
      fromBroker,
      fromLayout,
    };
    this.#topics.set(key, topic);
    return topic;
  }
}

function isStop({ kind }: Subject, on: boolean): boolean {
  return kind === "power" && !on;
}
