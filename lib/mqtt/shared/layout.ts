import { randomBytes } from "node:crypto";
import { Emitter, type Unsubscribe } from "../../core/emitter";
import { show, SignalboxError, toError } from "../../core/errors";
import type { Cancel, Timers } from "../../core/timers";
import type { Layout } from "../../layout/layout";
import type { ThingReport, Value } from "../../layout/values";
import type { Broker, Heard } from "../broker";
import { BEAT_MS } from "../broker-watch";
import { ANNOUNCEMENTS } from "../convention";
import { Echoes } from "../echoes";
import { ANSWERS, PRESENCE, readNote, REQUESTS, ROLL_CALL, THING_NOTES } from "../notes";
import type { Answer, Presence, ThingNote } from "../notes";
import { brokerWord, readBrokerWord } from "../words";
import type { SharedThing } from "./paths";

/** Things are restated in batches, since Mosquitto drops what goes past 1,000 messages waiting for one client. */
const BATCH_SIZE = 100;
const BATCH_MS = 100;
const PRESENCE_GAP_MS = 500;
/** A request repeats our last presence, which may be a beat old. A request with an older time than this was held up. */
const STALE_MS = BEAT_MS + 3000;

interface Shared extends SharedThing {
  /** What we published on its JMRI topic, and expect back. */
  readonly echoes: Echoes<string>;
  /** A computer has announced that this word, when it comes, is a state and not a command. */
  announced?: string | undefined;
  /** The value in our last note on the thing. */
  noted?: Value;
  /** How many commands from its JMRI topic are under way. */
  commands: number;
  /** The power went off while the broker was away, and the others have yet to follow. */
  hasStopped?: boolean;
}

/** Publishes how a layout's things stand, and gives the layout the commands that come from the broker. */
export class SharedLayout {
  /** Each state that is published, in the broker's words. */
  readonly published = new Emitter<string>();
  /** Each command from a JMRI topic that was not carried out. A Signalbox computer is answered instead. */
  readonly refused = new Emitter<SignalboxError>();
  /** A warning that another computer has one of our topics. */
  readonly clashed = new Emitter<string>();
  readonly #layout: Layout;
  readonly #broker: Broker;
  readonly #timers: Timers;
  readonly #byPath = new Map<unknown, Shared>();
  readonly #byCommandPath = new Map<string, Shared>();
  readonly #byId = new Map<string, Shared>();
  readonly #toRestate = new Set<Shared>();
  /** The paths of things that were renamed, deleted or left out, which the broker still holds. */
  readonly #toWithdraw = new Set<string>();
  #owner = "";
  #presentAt = -Infinity;
  #cancelBatch: Cancel | undefined;

  constructor(layout: Layout, broker: Broker, timers: Timers) {
    this.#layout = layout;
    this.#broker = broker;
    this.#timers = timers;
    broker.heard.on((heard) => this.#hearBroker(heard));
    broker.beatHeard.on(() => timers.now() - this.#presentAt >= PRESENCE_GAP_MS && this.#showPresence());
    broker.ready.on(() => {
      this.#owner = randomBytes(4).toString("hex");
      for (const { echoes } of this.#byId.values()) echoes.clear();
      for (const path of this.#toWithdraw) for (const topic of [path, THING_NOTES + path]) broker.publish(topic, "");
      this.#toWithdraw.clear();
      this.#showPresence();
      this.#restateAll();
    });
  }

  /** Shares these things, from when the broker is next ready. */
  share(things: readonly SharedThing[]): Unsubscribe {
    for (const one of things) {
      const { path, commandPath, thing } = one;
      const shared = { ...one, echoes: new Echoes<string>(this.#timers), commands: 0 };
      this.#byPath.set(path, shared);
      if (commandPath !== path) this.#byCommandPath.set(commandPath, shared);
      this.#byId.set(thing.id, shared);
      this.#toWithdraw.delete(path);
    }
    const unsubscribe = this.#layout.updated.on((report) => this.#hearLayout(report));
    return () => {
      unsubscribe();
      for (const { path } of things) this.#toWithdraw.add(path);
      for (const index of [this.#byPath, this.#byCommandPath, this.#byId, this.#toRestate]) index.clear();
    };
  }

  /** Call it just before leaving the broker for good. A mast would keep its aspect, and a block would stay clear. */
  leaveSafe(): void {
    for (const shared of this.#byId.values()) {
      const report = this.#layout.get(shared.thing.id);
      if (report && (report.kind === "signal" || this.#layout.watchesTrack(report.id)))
        this.#publish(shared, { ...report, value: null }, false);
    }
  }

  #isCurrent(shared: Shared): boolean {
    return this.#byPath.get(shared.path) === shared;
  }

  #showPresence(): void {
    if (!this.#broker.isReady || this.#byId.size === 0) return;
    this.#presentAt = this.#timers.now();
    this.#send(PRESENCE, { owner: this.#owner, time: Math.floor(this.#presentAt) });
  }

  #hearLayout(report: ThingReport): void {
    const shared = this.#byId.get(report.id);
    if (!shared) return;
    if (!this.#broker.isReady) {
      if (report.kind === "power" && report.isChange) shared.hasStopped = report.value === "off";
      return;
    }
    if (report.value !== shared.noted) this.#note(shared, report, report.cause !== "changed");
    if (report.value !== "moving") this.#publish(shared, report, report.cause === "changed");
  }

  #restateAll(): void {
    for (const shared of this.#byId.values()) this.#toRestate.add(shared);
    if (!this.#cancelBatch) this.#restateBatch();
  }

  #restateBatch(): void {
    this.#cancelBatch = undefined;
    if (!this.#broker.isReady) return;
    let count = 0;
    for (const shared of this.#toRestate) {
      if (++count > BATCH_SIZE) break;
      this.#toRestate.delete(shared);
      const report = this.#layout.get(shared.thing.id);
      if (!report) continue;
      this.#note(shared, report, true);
      this.#publish(shared, report, shared.hasStopped === true && report.value === "off");
      shared.hasStopped = false;
    }
    if (this.#toRestate.size > 0) this.#cancelBatch = this.#timers.after(BATCH_MS, () => this.#restateBatch());
  }

  #note(shared: Shared, { value, commanded }: ThingReport, found: boolean): void {
    shared.noted = value;
    const note: ThingNote = { owner: this.#owner, value, commanded, found };
    this.#broker.publish(THING_NOTES + shared.path, JSON.stringify(note));
  }

  /** Writes the JMRI topic only if it would otherwise be wrong, since a device takes every message for a command. */
  #publish(shared: Shared, { id, kind, value, commanded }: ThingReport, isChange: boolean, again = false): void {
    const { path, echoes, words } = shared;
    // JMRI answers a light's UNKNOWN with OFF, which would come back as a command.
    if (kind === "light" && value === null) return;
    // JMRI may pass over a sensor's UNKNOWN, and would keep the block clear.
    const isOccupied = value === null && this.#layout.watchesTrack(id);
    const word = brokerWord(kind, isOccupied || value, words, commanded === "stop");
    const held = echoes.last ?? this.#broker.held(path) ?? "UNKNOWN";
    if ((word === held && !again) || shared.commands > 0) return;
    if (!isChange) this.#broker.publish(ANNOUNCEMENTS + path, word, false);
    echoes.expect(word);
    this.#broker.publish(path, word);
    this.published.emit(`${path} ${word}`);
  }

  /** @param again answers a command that failed, though the topic is right already. */
  #correct(shared: Shared, again = false): void {
    const report = this.#layout.get(shared.thing.id);
    if (report && this.#broker.isReady && this.#isCurrent(shared)) this.#publish(shared, report, false, again);
  }

  #hearBroker(heard: Heard): void {
    const { path, text, isStored, isLive } = heard;
    if (path === ROLL_CALL) this.#restateAll();
    else if (path === REQUESTS && !isStored) void this.#answer(text);
    else if (path.startsWith(THING_NOTES) && isLive) this.#checkOwner(path.slice(THING_NOTES.length), text);
    const announced = path.startsWith(ANNOUNCEMENTS) && this.#byPath.get(path.slice(ANNOUNCEMENTS.length));
    if (announced) announced.announced = text;
    const shared = this.#byPath.get(path);
    if (shared) this.#hearTopic(shared, heard);
    const commanded = this.#byCommandPath.get(path);
    if (!commanded) return;
    const value = readBrokerWord(commanded.thing.kind, text, commanded.words);
    if (value !== undefined && (isLive || isStop(value, heard))) void this.#obey(commanded, value);
  }

  /** Track power is the whole club's. Any other topic should have one owner. */
  #checkOwner(path: string, text: string): void {
    const thing = this.#byPath.get(path)?.thing;
    if (!thing || thing.kind === "power" || (readNote(text).owner ?? this.#owner) === this.#owner) return;
    this.clashed.emit(
      `Another computer shares ${show(path)} too: give ${show(thing.name)} a topic of its own, or put it on MQTT on one of them`,
    );
  }

  #hearTopic(shared: Shared, heard: Heard): void {
    const { text, isStored, isLive } = heard;
    const isRestated = shared.announced === text;
    shared.announced = undefined;
    // Two computers that have the same topic would correct each other's restatements for ever.
    if ((!isStored && shared.echoes.take(text)) || isRestated) return;
    const value = readBrokerWord(shared.thing.kind, text, shared.words);
    if (value === undefined) return;
    // While a message of ours is on its way, this message is no command: ours will overwrite it at the broker.
    const isCommand = isLive && !shared.echoes.any && shared.commandPath === shared.path;
    if (isCommand || isStop(value, heard)) void this.#obey(shared, value);
    else this.#correct(shared);
  }

  async #obey(shared: Shared, value: unknown): Promise<void> {
    let hasFailed = false;
    shared.commands++;
    try {
      await this.#command(shared, value);
    } catch (error) {
      hasFailed = true;
      if (this.#isCurrent(shared)) this.refused.emit(toError(error));
    }
    shared.commands--;
    this.#correct(shared, hasFailed && shared.commandPath !== shared.path);
  }

  async #answer(text: string): Promise<void> {
    const { id, owner, time, path, value } = readNote(text);
    const shared = this.#byPath.get(path);
    if (owner !== this.#owner || typeof id !== "string" || !shared) return;
    try {
      if (!(this.#timers.now() - Number(time) <= STALE_MS)) {
        throw new SignalboxError(
          "timeout",
          `${shared.thing.name} was not set, because the command was held up on the way`,
        );
      }
      await this.#command(shared, value);
      this.#send(ANSWERS, { id });
    } catch (thrown) {
      const { message, reason } = toError(thrown);
      this.#send(ANSWERS, { id, error: message, reason });
    }
  }

  async #command(shared: Shared, value: unknown): Promise<void> {
    const { thing } = shared;
    if (thing.kind === "sensor" && thing.on !== undefined) {
      if (value === (this.#layout.get(thing.id)?.value ?? (this.#layout.watchesTrack(thing.id) || null))) return;
      // Otherwise a message could clear a block that has a train in it, and so get round a guard.
      throw new SignalboxError("refused", `${thing.name} was not set from MQTT: only its detector says how it stands`);
    }
    const check = (): void => {
      if (!this.#isCurrent(shared))
        throw new SignalboxError("closed", `${thing.name} was not set, because its computer is deploying`);
    };
    await this.#layout.set(thing.id, value, { check, by: { kind: "mqtt" } });
  }

  #send(path: string, note: Presence | Answer): void {
    this.#broker.publish(path, JSON.stringify(note), false);
  }
}

/** A power off counts however late it comes, unless the broker held it already when we last looked. */
function isStop(value: unknown, { text, before, isStored }: Heard): boolean {
  return value === "off" && (!isStored || (before !== undefined && before !== text));
}
