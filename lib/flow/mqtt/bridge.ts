import { Emitter, type Subscribable } from "../../core/emitter";
import { badInput, show, SignalboxError } from "../../core/errors";
import { systemTimers, type Timers } from "../../core/timers";
import { wordFor } from "../../core/values";
import type { HasLinkState, LinkState } from "../../link/link";
import { textOf, type BrokerMessage } from "../../mqtt/broker";
import { BrokerWatch } from "../../mqtt/broker-watch";
import { ANNOUNCEMENTS, asSubject, isTopicPart, readPrefix, subjectPath, type Subject } from "../../mqtt/convention";
import { Copies } from "../../mqtt/copies";
import { SharedStates } from "../../mqtt/shared/states";
import { brokerWord, isOn, readBrokerWord } from "../../mqtt/words";
import { ADDRESS_RANGES } from "../../names/entry";
import type { ClockMessage } from "../clock";
import { Backlog } from "./backlog";
import { readBusMessage } from "./bus-messages";
import { SharedClock } from "./shared-clock";

export interface MqttBridgeOptions {
  /** Goes before `track/`. */
  readonly prefix?: string;
  /** Publish a named thing under its name, not its address. */
  readonly useNames?: boolean;
  /** Pass on the sensor states that the broker holds at start. */
  readonly sendAtStart?: boolean;
  /** After an outage, carry out the turnout and light changes that were missed. Off unless true. */
  readonly catchUp?: boolean;
  readonly clockRole?: "none" | "lead" | "follow";
  readonly timers?: Timers;
}

export interface LayoutMessage {
  readonly topic: string;
  readonly payload: boolean | string;
  /** A sensor's state that was learnt by asking, or from the broker's store: nothing happened just now. */
  readonly found?: true;
  /** The id may name another computer's thing, so an output node that does not know the id ignores the message. */
  readonly ifKnown?: true;
}

/** A message from the broker, or from an input node or a fast clock. */
export interface BridgeInput {
  readonly topic?: unknown;
  readonly payload?: unknown;
  readonly retain?: unknown;
  readonly loconet?: unknown;
  readonly openlcb?: unknown;
  readonly clock?: unknown;
}

/** Translates between a flow's messages and JMRI's MQTT convention. The caller owns the MQTT client. */
export class MqttBridge implements HasLinkState {
  readonly #shared = new Emitter<{ readonly topic: string; readonly payload: string }>();
  readonly #toBroker = new Emitter<BrokerMessage>();
  readonly #toLayout = new Emitter<LayoutMessage>();
  readonly #dropped = new Emitter<SignalboxError>();
  readonly #options: MqttBridgeOptions;
  readonly #root: string;
  readonly #copies: Copies;
  readonly #watch: BrokerWatch;
  readonly #states: SharedStates;
  readonly #clock: SharedClock;
  readonly #sensors: Backlog<LayoutMessage>;

  constructor(options: MqttBridgeOptions = {}) {
    const { prefix = "", sendAtStart = false, catchUp = false, clockRole = "none", timers = systemTimers } = options;
    this.#options = options;
    this.#root = `${readPrefix(prefix)}track/`;
    this.#copies = new Copies(timers);
    this.#clock = new SharedClock(clockRole, (payload) => this.#publish("clock", payload));
    this.#sensors = new Backlog(timers, (message) => this.#toLayout.emit(message));
    this.#watch = new BrokerWatch(`${this.#root}#`, timers, (path) => this.#publish(path, ""));
    this.#watch.stateChanged.on(({ phase }) => {
      if (phase === "up") this.#clock.restate();
    });
    this.#states = new SharedStates(
      { sendAtStart, catchUp },
      {
        publish: (subject, on) => this.#share(subject, on, "broker"),
        announce: (subject, on) =>
          this.#publish(ANNOUNCEMENTS + subjectPath(subject), brokerWord(subject.kind, on), false),
        deliver: (subject, on, found) => this.#share(subject, on, "layout", found),
        drop: (subject, on) => this.#dropped.emit(notSent(subject, on)),
      },
      this.#watch,
      timers,
    );
  }

  get toBroker(): Subscribable<BrokerMessage> {
    return this.#toBroker;
  }

  get toLayout(): Subscribable<LayoutMessage> {
    return this.#toLayout;
  }

  get toClock(): Subscribable<ClockMessage> {
    return this.#clock.toClock;
  }

  /** Each state that crosses, either way, in the broker's words. */
  get shared(): Subscribable<{ readonly topic: string; readonly payload: string }> {
    return this.#shared;
  }

  /** Each command that an outage kept from the broker, and that is not sent late. */
  get dropped(): Subscribable<SignalboxError> {
    return this.#dropped;
  }

  /** Whether what is sent to the broker is heard back from it. */
  get state(): LinkState {
    return this.#watch.state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#watch.stateChanged;
  }

  /** Takes a message from either side. Anything that is not shared, such as a speed, is passed over. */
  receive(message: BridgeInput): void {
    const { topic } = message;
    if (typeof topic !== "string" || topic === "") {
      throw badInput("topic", topic, `one such as sensor/19, or ${this.#root}sensor/19 from the broker`);
    }
    if (topic.startsWith(this.#root)) this.#fromBroker(topic.slice(this.#root.length), message);
    else if (topic === "clock") this.#clock.fromFlow(message.clock, message.loconet);
    // Only Node-RED's MQTT node sets `retain`. A message from the broker outside our prefix is not for us.
    else if (message.retain === undefined) this.#fromLayout(topic, message);
  }

  close(): void {
    this.#watch.close();
    this.#sensors.close();
  }

  #fromBroker(path: string, { payload, retain }: BridgeInput): void {
    const text = textOf(payload);
    if (this.#copies.isCopy(path, text)) return;
    if (this.#watch.isOurBeat(path)) {
      this.#watch.heard(retain === true);
      return;
    }
    // An empty message only removes a retained one.
    if (text === "") return;
    if (path === "clock")
      this.#clock.fromBroker(text, !this.#watch.isStored(retain === true) && !this.#watch.interrupted);
    const isAnnouncement = path.startsWith(ANNOUNCEMENTS);
    const subject = asSubject(isAnnouncement ? path.slice(ANNOUNCEMENTS.length) : path);
    const value = subject && isTopicPart(subject.id) ? readBrokerWord(subject.kind, text) : undefined;
    // Other programs share the broker, with ids and words of their own.
    if (!subject || value === undefined) return;
    const on = isOn(value);
    if (isAnnouncement) this.#states.brokerAnnounces(subject, on);
    else this.#states.brokerSays(subject, on, retain === true);
  }

  #fromLayout(topic: string, message: BridgeInput): void {
    const said = readBusMessage(topic, message, this.#options.useNames ?? false);
    if (said) this.#states.layoutSays(said.subject, said.on, said.origin);
  }

  #share(subject: Subject, on: boolean, to: "broker" | "layout", found = false): void {
    const [topic, word] = [subjectPath(subject), brokerWord(subject.kind, on)];
    if (to === "broker") {
      this.#sensors.remove(topic);
      this.#publish(topic, word);
    } else {
      const marks = { ...(found && { found }), ...(!isLocoNetAddress(subject) && { ifKnown: true as const }) };
      const message = { topic, payload: flowPayload(subject, on), ...marks };
      if (subject.kind === "sensor") this.#sensors.add(topic, message);
      else this.#toLayout.emit(message);
    }
    this.#shared.emit({ topic, payload: word });
  }

  #publish(path: string, payload: string, retain = true): void {
    this.#copies.published(path, payload);
    this.#toBroker.emit({ topic: this.#root + path, payload, retain });
  }
}

/** As `loconet-in` gives it: a word for a turnout or the power, and otherwise true or false. */
function flowPayload({ kind }: Subject, on: boolean): boolean | string {
  return kind === "turnout" || kind === "power" ? wordFor(kind, on) : on;
}

function notSent(subject: Subject, on: boolean): SignalboxError {
  const command = `${show(subjectPath(subject))} ${brokerWord(subject.kind, on)}`;
  return new SignalboxError("link-down", `${command} was not sent, as the MQTT broker was away: give it again`);
}

function isLocoNetAddress({ kind, id }: Subject): boolean {
  return kind === "power" || (/^[1-9]\d*$/.test(id) && Number(id) <= ADDRESS_RANGES[kind].max);
}
