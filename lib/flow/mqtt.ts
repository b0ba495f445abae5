import { randomBytes } from "node:crypto";
import { badInput, show, SignalboxError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";
import { systemTimers, type Timers } from "../core/timers";
import { isBlank, isRecord, readOnOff, wordFor } from "../core/values";
import type { HasLinkState, LinkState } from "../link/link";
import { BrokerWatch } from "../mqtt/broker-watch";
import {
  asSubject,
  brokerWord,
  checkTopicPart,
  readBrokerWord,
  readPrefix,
  subjectPath,
  type Subject,
} from "../mqtt/convention";
import { SharedStates } from "../mqtt/shared-states";
import { readClockMessage, type ClockMessage } from "./clock";

/** JMRI says these of a thing that is moving or has not reported. They ask for nothing. */
const NO_STATE = ["UNKNOWN", "INCONSISTENT"];
/** An acknowledgement or a slot read, from which the bus works out a turnout or the power. */
const LOCONET_ANSWER = /^(?:B4|E6|E7)/;
/**
 * In JMRI's topics a state and a command look the same. Before we publish a state that is no command, we announce it
 * under this topic, so that other Signalbox computers do not carry it out.
 */
const ANNOUNCEMENTS = "$signalbox/stands/";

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

export interface BrokerMessage {
  readonly topic: string;
  readonly payload: string;
  readonly retain: boolean;
}

export interface LayoutMessage {
  readonly topic: string;
  readonly payload: boolean | string;
  /** A sensor's state that was learnt by asking, or from the broker's store: nothing happened just now. */
  readonly found?: true;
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
  readonly #toClock = new Emitter<ClockMessage>();
  readonly #dropped = new Emitter<SignalboxError>();
  readonly #options: MqttBridgeOptions;
  readonly #root: string;
  readonly #beatPath = `$signalbox/${randomBytes(4).toString("hex")}`;
  readonly #watch: BrokerWatch;
  readonly #states: SharedStates;
  #clock: string | undefined;

  constructor(options: MqttBridgeOptions = {}) {
    const { prefix = "", sendAtStart = false, catchUp = false, timers = systemTimers } = options;
    this.#options = options;
    this.#root = `${readPrefix(prefix)}track/`;
    this.#watch = new BrokerWatch(`${this.#root}#`, timers, () => this.#publish(this.#beatPath, ""));
    this.#watch.stateChanged.on(({ phase }) => {
      if (phase === "up" && this.#clock !== undefined) this.#publish("clock", this.#clock);
    });
    this.#states = new SharedStates(
      { sendAtStart, catchUp },
      {
        publish: (subject, on) => this.#share(subject, on, "broker"),
        announce: (subject, on) => this.#publish(ANNOUNCEMENTS + subjectPath(subject), brokerWord(subject, on), false),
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
    return this.#toClock;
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

  /** Takes a message from either side. One about something that is not shared, such as a speed, is passed over. */
  receive(message: BridgeInput): void {
    const { topic } = message;
    if (typeof topic !== "string" || topic === "") {
      throw badInput("topic", topic, `one such as sensor/19, or ${this.#root}sensor/19 from the broker`);
    }
    if (topic.startsWith(this.#root)) this.#fromBroker(topic.slice(this.#root.length), message);
    else if (topic === "clock") this.#fromClock(message);
    // Only Node-RED's MQTT node sets `retain`. A message from the broker outside our prefix is not for us.
    else if (message.retain === undefined) this.#fromLayout(topic, message);
  }

  close(): void {
    this.#watch.close();
  }

  #fromBroker(path: string, { payload, retain }: BridgeInput): void {
    if (path === this.#beatPath) {
      this.#watch.heard(retain === true);
      return;
    }
    const text = payload instanceof Uint8Array ? Buffer.from(payload).toString() : payload;
    // An empty message only removes a retained one.
    if (isBlank(text)) return;
    if (path === "clock" && this.#options.clockRole === "follow") this.#toClock.emit(readClockMessage(text));
    const isAnnouncement = path.startsWith(ANNOUNCEMENTS);
    const subject = asSubject(isAnnouncement ? path.slice(ANNOUNCEMENTS.length) : path);
    if (!subject || (typeof text === "string" && NO_STATE.includes(text.trim().toUpperCase()))) return;
    checkTopicPart("id", subject.id);
    const on = readBrokerWord(subject, text);
    if (isAnnouncement) this.#states.brokerAnnounces(subject, on);
    else this.#states.brokerSays(subject, on, retain === true);
  }

  #fromLayout(topic: string, { payload, loconet, openlcb }: BridgeInput): void {
    const details = [loconet, openlcb].find(isRecord) ?? {};
    const subject = isRecord(openlcb) ? namedEvent(openlcb) : asSubject(topic);
    // JMRI has no word for an emergency stop with the track still live.
    if (!subject || (subject.kind === "power" && payload === "idle")) return;
    const onBus = isRecord(openlcb) || isAbout(subject, details);
    // A turnout's off pulse is no command, and may come after a newer one.
    if (subject.kind !== "sensor" && details.on === false) return;
    const id = this.#options.useNames && onBus && typeof details.name === "string" ? details.name : subject.id;
    // A node that hears every event gives `true` for an off event too.
    const on = readOnOff(`${subject.kind} state`, isRecord(openlcb) ? (openlcb.state ?? payload) : payload);
    this.#states.layoutSays({ kind: subject.kind, id: checkTopicPart("id", id) }, on, {
      mayBeEcho: details.own !== false,
      onBus,
      named: onBus && typeof details.name === "string",
      found: details.found === true || (typeof details.hex === "string" && LOCONET_ANSWER.test(details.hex)),
    });
  }

  #fromClock({ clock, loconet }: BridgeInput): void {
    // A command station's own clock messages come with the rest of LocoNet's traffic.
    if (clock === undefined && loconet !== undefined) return;
    const { clockRole = "none" } = this.#options;
    if (clockRole === "none") {
      throw new SignalboxError("bad-input", "The fast clock is not shared: set this node to lead it or to follow it");
    }
    if (clockRole === "follow") return;
    const message = readClockMessage(clock);
    // `time` is there for displays that only want something to show.
    this.#clock = JSON.stringify({ time: message.payload, ...message.clock });
    this.#publish("clock", this.#clock);
  }

  #share(subject: Subject, on: boolean, to: "broker" | "layout", found = false): void {
    const [topic, word] = [subjectPath(subject), brokerWord(subject, on)];
    if (to === "broker") this.#publish(topic, word);
    else this.#toLayout.emit({ topic, payload: flowPayload(subject, on), ...(found && { found }) });
    this.#shared.emit({ topic, payload: word });
  }

  #publish(path: string, payload: string, retain = true): void {
    this.#toBroker.emit({ topic: this.#root + path, payload, retain });
  }
}

/** As `loconet-in` gives it: a word for a turnout or the power, and otherwise true or false. */
function flowPayload({ kind }: Subject, on: boolean): boolean | string {
  return kind === "turnout" || kind === "power" ? wordFor(kind, on) : on;
}

function notSent(subject: Subject, on: boolean): SignalboxError {
  const command = `${show(subjectPath(subject))} ${brokerWord(subject, on)}`;
  return new SignalboxError("link-down", `${command} was not sent, as the MQTT broker was away: give it again`);
}

/**
 * Whether `msg.loconet` is about the thing in the topic. It may not be: a flow that turns a sensor's message into a
 * turnout command leaves the sensor's details in it.
 */
function isAbout({ kind, id }: Subject, details: Record<string, unknown>): boolean {
  return details.kind === (kind === "light" ? "turnout" : kind) && (id === "" || Number(id) === details.address);
}

/** An LCC event has no address, so it is shared once the connection names it as a sensor, turnout or light. */
function namedEvent({ nameKind, name }: Record<string, unknown>): Subject | undefined {
  return typeof nameKind === "string" && typeof name === "string" ? asSubject(`${nameKind}/${name}`) : undefined;
}
