import type { FastClock } from "../../clock/fast-clock";
import type { SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import type { Alarms } from "../events/alarms";
import type { Commander } from "../events/event";
import type { Events } from "../events/events";
import type { Holds } from "../holds/holds";
import type { LayoutMemory } from "../memory";
import type { Reports } from "../reports";
import type { Identity } from "../settings/read-things";
import type { TrackMap } from "../trains/following/track-map";
import type { Ramps } from "../trains/ramp";
import { isSettled, type Cause, type Setting, type ThingReport, type Value } from "../values";

export interface CommandOptions {
  /** Runs just before each write to the wire, and withdraws the command by throwing. A stop is never withdrawn. */
  readonly check?: (() => void) | undefined;
  /** @internal The command only passes on a state that was found by asking. It may set a light or stop a train, but moves nothing. */
  readonly found?: boolean | undefined;
  /** @internal A flow gave it, and not a person at a panel. A flow says its last word again at each start, marked `found`. */
  readonly fromFlow?: boolean | undefined;
  /** Who gives the command. With it, the command and its refusal are told as events. */
  readonly by?: Commander | undefined;
  /** @internal What the flow's message is about, which tells one source of commands from another. */
  readonly source?: string | undefined;
  /** How many seconds a refused route may wait its turn. */
  readonly wait?: number | undefined;
}

/** What all trains share. */
export interface SharedTraffic {
  readonly map: TrackMap;
  /** What the layout does about trains that are driven by hand. */
  readonly rules: { readonly guardByHand: boolean; readonly cutPowerPastSignal: boolean };
  update(changed?: string): void;
  atStopSince(signal: string): number;
}

/** What a thing may use of the layout that it is in. */
export interface Surroundings {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  /** The things that a thing refers to may be replaced at any deploy, so it looks them up each time. */
  thing(id: string): Thing | undefined;
  readonly reports: Reports;
  readonly events: Events;
  readonly alarms: Alarms;
  readonly holds: Holds;
  readonly ramps: Ramps;
  readonly traffic: SharedTraffic;
  /** Tells of a fault that no command is waiting to hear of. */
  fail(error: SignalboxError): void;
}

/** One running thing. Each kind works out its value in a class of its own, and tells it with `show`. */
export abstract class Thing<S extends Identity = Identity> {
  protected readonly layout: Surroundings;
  protected commanded: Setting | null = null;
  /** How many commands that came through the layout are under way. */
  commandsUnderWay = 0;
  #settings: S;
  #value: Value = null;
  #cause: Cause = "lost";
  #lastSettled: Value = null;
  #why: string | undefined;

  constructor(settings: S, layout: Surroundings) {
    this.#settings = settings;
    this.layout = layout;
  }

  get settings(): S {
    return this.#settings;
  }

  get name(): string {
    return this.#settings.name;
  }

  get value(): Value {
    return this.#value;
  }

  /** How the thing stands now. */
  report(isChange = false): ThingReport {
    const { id, kind, name } = this.#settings;
    return {
      id,
      kind,
      name,
      value: this.#value,
      cause: this.#cause,
      commanded: this.commanded,
      isChange,
      ...(this.#why && { why: this.#why }),
      ...this.layout.holds.describe(id),
    };
  }

  /** Takes settings that differ only in the name. */
  rename(settings: S): void {
    this.#settings = settings;
  }

  /** The value that a command asks for. Throws if this thing cannot take it. */
  abstract read(given: unknown): Setting;

  /** Resolves when the thing has reached the value. */
  abstract set(value: unknown, options: CommandOptions): Promise<void>;

  /** Called after each `Layout.configure`, when all the other things exist. */
  abstract start(clock?: FastClock): void;

  abstract close(): void;

  /** Reports the value if it is a new one. */
  protected show(value: Value, cause: Cause, why?: string): void {
    const hasNewReason = why !== this.#why;
    this.#why = why;
    if (value === this.#value) {
      if (hasNewReason) this.showDetail(cause);
      return;
    }
    const isChange = cause === "changed" && isSettled(value) && value !== this.#lastSettled;
    this.#value = value;
    this.#cause = value === null ? "lost" : cause;
    if (value !== "moving") this.#lastSettled = value;
    this.layout.reports.publish(this.report(isChange));
  }

  /** Something other than the value has changed, which other things or a panel may care about. */
  showDetail(cause: Cause): void {
    this.layout.reports.publishDetail({ ...this.report(), cause });
  }
}

/** Stands in for a thing whose settings are wrong: it stays unknown, and refuses each command with the cause. */
export class BrokenThing extends Thing {
  readonly #problem: SignalboxError;

  constructor(identity: Identity, layout: Surroundings, problem: SignalboxError) {
    super(identity, layout);
    this.#problem = problem;
  }

  read(): never {
    throw this.#problem;
  }

  set(): Promise<void> {
    return Promise.reject(this.#problem);
  }

  start(): void {
    this.layout.holds.keepAsSaved(this.settings.id);
  }

  close(): void {
    // It watches nothing.
  }
}
