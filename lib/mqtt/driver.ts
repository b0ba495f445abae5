/** MQTT as a bus that the layout's things can be on. */
import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";
import { asWord } from "../core/values";
import { show, SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";
import type { BusReport, Driver, WatchedAddress, WriteOptions } from "../layout/driver";
import { KINDS } from "../layout/kinds";
import type { ThingSettings } from "../layout/settings/thing-settings";
import type { Setting, ThingKind } from "../layout/values";
import type { LinkState } from "../link/link";
import { readMqttAddress, type MqttPlace } from "./address";
import type { Broker, Heard } from "./broker";
import { ANNOUNCEMENTS, topicOf } from "./convention";
import { readNote, ROLL_CALL, THING_NOTES, type UncheckedNote } from "./notes";
import { ownerIsAway, Owners } from "./owners";
import { brokerWord, readBrokerWord } from "./words";

/** How long a command waits for the broker to be there, and then to be heard back from it. */
const WAIT_MS = 5000;
const MAX_WAITING_COMMANDS = 10_000;
const NO_NODE = "Nothing joins this layout to an MQTT broker: add a layout mqtt node, and choose the layout in it";
/** Made afresh each time, since an error keeps the nodes in its stack trace in memory. */
const unattached = (): LinkState => ({
  phase: "down",
  label: "the MQTT broker",
  error: new SignalboxError("link-down", NO_NODE, { reason: "detached" }),
});

/** One thing that is on MQTT. */
interface Point extends MqttPlace {
  readonly kind: ThingKind;
  readonly report: Listener<BusReport>;
  /** The thing's latest command, until that command has been taken. */
  open?: { readonly value: Setting } | undefined;
  /** A computer has announced that this word, when it comes, is a state and not a command. */
  announced?: string | undefined;
}

/**
 * A thing that another Signalbox computer shares has the state that this owner reports, and is unknown while the owner
 * is silent. Any other thing has the state on its JMRI topic, and a command counts as taken when that topic shows it.
 */
export class MqttDriver implements Driver {
  readonly link = { state: unattached(), stateChanged: new Emitter<LinkState>() };
  readonly outputsReset = new Emitter();
  readonly #timers: Timers;
  readonly #owners: Owners;
  readonly #points = new Set<Point>();
  readonly #heard = new KeyedEmitter<string, Heard>();
  readonly #ready = new Emitter();
  /** Stops that the broker has not taken, by path. They are sent however late. */
  readonly #stops = new Map<string, { readonly point: Point; readonly word: string }>();
  readonly #brokers = new Set<Broker>();
  #broker: Broker | undefined;
  #subscriptions: Unsubscribe[] = [];
  #isReturning = false;
  #waiting = 0;

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#owners = new Owners(timers);
    this.#owners.changed.on(() => {
      for (const point of this.#points) if (this.#noteOn(point)) this.#tell(point, true);
    });
  }

  /** How many brokers are attached. The driver uses only the first. */
  get brokers(): number {
    return this.#brokers.size;
  }

  /** The driver's link is down until a broker is attached. */
  attach(broker: Broker): Unsubscribe {
    this.#brokers.add(broker);
    this.#useFirstBroker();
    return () => {
      this.#brokers.delete(broker);
      this.#useFirstBroker();
    };
  }

  /** Call it just before leaving this broker for good, since a mast would keep its aspect. */
  stopMasts(broker: Broker): void {
    if (broker !== this.#broker) return;
    const masts = [...this.#points].filter(({ kind }) => kind === "signal");
    for (const mast of masts) send(broker, mast, wordOf(mast, "stop"));
  }

  watch(thing: ThingSettings, report: Listener<BusReport>): WatchedAddress {
    const point: Point = { kind: thing.kind, ...readMqttAddress(thing), report };
    const subscriptions = [
      this.#heard.on(point.path, (heard) => this.#hearTopic(point, heard)),
      this.#heard.on(ANNOUNCEMENTS + point.path, ({ text }) => (point.announced = text)),
      this.#heard.on(THING_NOTES + point.path, ({ isLive }) => this.#tell(point, !isLive)),
    ];
    this.#points.add(point);
    return {
      canDim: point.words.on === undefined,
      ask: () => {
        this.#tell(point, true);
        // Never resolve for a thing that has an owner. The owner answers when it is back, so its silence is no clear
        // block.
        return this.#noteOn(point) ? new Promise(() => undefined) : Promise.resolve();
      },
      set: (value, options) => this.#set(point, value, options),
      close: () => {
        this.#points.delete(point);
        for (const unsubscribe of subscriptions) unsubscribe();
      },
    };
  }

  #useFirstBroker(): void {
    const [broker] = this.#brokers;
    if (broker === this.#broker) return;
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    this.#broker = broker;
    this.#enter(unattached());
    if (!broker) return;
    this.#subscriptions = [
      broker.stateChanged.on((state) => this.#enter(state)),
      broker.ready.on(() => this.#catchUp(broker)),
      broker.heard.on((heard) => {
        if (!heard.isStored && isWord(heard.text, this.#stops.get(heard.path)?.word)) this.#stops.delete(heard.path);
        this.#owners.hear(heard);
        this.#heard.emit(heard.path, heard);
      }),
    ];
    this.#enter(broker.state);
  }

  #enter(state: LinkState): void {
    if (state.phase !== "up") this.#owners.forgetAll();
    this.link.state = state;
    this.#whileReturning(() => this.link.stateChanged.emit(state));
  }

  /** The layout restates its lights during `tell`. */
  #whileReturning(tell: () => void): void {
    this.#isReturning = true;
    tell();
    this.#isReturning = false;
  }

  #catchUp(broker: Broker): void {
    for (const { point, word } of this.#stops.values()) send(broker, point, word);
    for (const point of this.#points) this.#tell(point, true);
    // A deploy that leaves the MQTT client connected loses what arrives meanwhile, and brings nothing again.
    if (this.#points.size > 0) broker.publish(ROLL_CALL, "{}", false);
    this.#ready.emit();
  }

  #noteOn({ path, kind }: Point): UncheckedNote | undefined {
    const text = kind === "signal" ? undefined : this.#broker?.held(THING_NOTES + path);
    return text === undefined ? undefined : readNote(text);
  }

  #hearTopic(point: Point, { text, before, isLive }: Heard): void {
    const { kind, open, words } = point;
    const isRestated = point.announced === text;
    point.announced = undefined;
    if (this.#noteOn(point)) return;
    // After a restart of the device or the broker, the device's first word is no change, unless we commanded it.
    const wasMoving = isWord(before, brokerWord(kind, "moving"));
    const isFirst =
      readBrokerWord(kind, before, words) === undefined &&
      !wasMoving &&
      (!open || !isWord(text, wordOf(point, open.value)));
    this.#tell(point, !isLive || isRestated || isFirst);
    const hasRestarted = isFirst && before !== undefined && readBrokerWord(kind, text, words) !== undefined;
    if (kind === "light" && hasRestarted) this.#whileReturning(() => this.outputsReset.emit());
  }

  /** Reports how the thing stands. */
  #tell(point: Point, found: boolean): void {
    const { kind, path, report, words } = point;
    const note = this.#noteOn(point);
    if (!note) {
      report({ type: "value", value: readBrokerWord(kind, this.#broker?.held(path), words) ?? null, found });
      return;
    }
    const value = this.#owners.isPresent(note.owner) ? note.value : null;
    if (value === "moving") {
      report({ type: "commanded", value: note.commanded === "thrown" ? "thrown" : "closed" });
      return;
    }
    const setting = asSetting(kind, value);
    const isFound = found || note.found !== false || setting === null;
    report({ type: "value", value: setting, found: isFound });
    // A turnout that was moving, and has made no change, is at rest again.
    if (isFound) report({ type: "refused" });
  }

  async #set(point: Point, value: Setting, { commandClass, check }: WriteOptions): Promise<void> {
    const { kind, path } = point;
    // A light's owner has kept it right through the outage. Our level is stale, unless a command of ours was missed.
    if (this.#isReturning && kind === "light" && !point.open && this.#noteOn(point)) return;
    const isStop = commandClass === "stop";
    const command = (point.open = { value });
    const word = wordOf(point, value);
    if (isStop) this.#stops.set(path, { point, word });
    else if (kind === "signal" || point.commandPath !== path) this.#stops.delete(path);
    if (!isStop && this.#waiting >= MAX_WAITING_COMMANDS) {
      throw new SignalboxError("limit", `Not sent, because ${MAX_WAITING_COMMANDS} MQTT commands are waiting`);
    }
    const late = (): SignalboxError => {
      const away = `The MQTT broker is not heard, so ${show(topicOf(path))} ${isStop ? "will be set when it is back" : "was not set"}`;
      return new SignalboxError("link-down", this.#broker ? away : NO_NODE);
    };
    this.#waiting++;
    try {
      const wasReady = this.#broker?.isReady === true;
      if (!wasReady) await this.#waitFor(this.#ready, () => true, late);
      const broker = this.#broker;
      if (!broker || (!isStop && !this.#points.has(point)))
        throw new SignalboxError("closed", `${show(path)} was removed or changed`);
      // Only the latest level counts, and a power on never follows a later power off.
      if (!isStop && kind !== "turnout" && kind !== "sensor" && point.open !== command) {
        throw new SignalboxError("cancelled", `${show(path)} was given a newer command`);
      }
      check?.();
      const note = this.#noteOn(point);
      if (note && !isStop) {
        await this.#owners.request(broker, String(note.owner), path, value);
      } else {
        // A stop that had to wait has just been sent, with all the others.
        if (wasReady || !isStop) send(broker, point, word);
        await this.#confirmed(broker, point, word, late);
        if (note) await this.#ownerHasStopped(point);
      }
      if (point.open === command) point.open = undefined;
    } finally {
      this.#waiting--;
    }
  }

  async #confirmed(broker: Broker, point: Point, word: string, late: () => SignalboxError): Promise<void> {
    const { path, commandPath } = point;
    // A device need not repeat a state that has not changed.
    if (commandPath !== path && broker.isReady && isWord(broker.held(path), word)) {
      this.#stops.delete(path);
      return;
    }
    const unconfirmed = (): SignalboxError => {
      if (!broker.isPrompt) return late();
      const cure = "check the device, and that an mqtt in node brings that topic";
      return new SignalboxError("timeout", `${show(word)} did not come back on ${show(topicOf(path))}: ${cure}`);
    };
    await this.#waitFor(this.#messagesOn(path), ({ text, isStored }) => isWord(text, word) && !isStored, unconfirmed);
  }

  /** A power off goes on the JMRI topic, where the broker keeps it for an owner that is away. */
  async #ownerHasStopped(point: Point): Promise<void> {
    const isOff = (): boolean => {
      const note = this.#noteOn(point);
      return note?.value === "off" && this.#owners.isPresent(note.owner);
    };
    if (!isOff()) await this.#waitFor(this.#messagesOn(THING_NOTES + point.path), isOff, () => ownerIsAway(point.path));
  }

  #messagesOn(path: string): Subscribable<Heard> {
    return { on: (listener) => this.#heard.on(path, listener) };
  }

  #waitFor<T>(event: Subscribable<T>, matches: (value: T) => boolean, late: () => SignalboxError): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = this.#timers.after(WAIT_MS, () => {
        unsubscribe();
        reject(late());
      });
      const unsubscribe = event.on((value) => {
        if (!matches(value)) return;
        cancel();
        unsubscribe();
        resolve();
      });
    });
  }
}

function wordOf({ kind, words }: Point, value: Setting): string {
  return brokerWord(kind, value === "idle" ? "off" : value, words);
}

function isWord(text: string | undefined, word: string | undefined): boolean {
  return text !== undefined && asWord(text) === asWord(word);
}

/** A device obeys a retained command each time it connects. So on a command topic, only a light's word is retained. */
function send(broker: Broker, { kind, path, commandPath }: Point, word: string): void {
  broker.publish(commandPath, word, commandPath === path || kind === "light");
}

/** The value in an owner's note, or unknown if this kind of thing cannot have it. */
function asSetting(kind: ThingKind, value: unknown): Setting | null {
  if (kind === "light" && typeof value === "number") return value >= 0 && value <= 100 ? value : null;
  return KINDS[kind].values.find((setting) => setting === value) ?? null;
}
