import { Emitter, type Subscribable } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import type { Cancel, Timers } from "../../core/timers";
import { fromJson, isRecord } from "../../core/values";
import type { LayoutMemory } from "../memory";
import type { Alarm, AlarmReason, Commander } from "./event";
import { whoIs, type Events, type Happening } from "./events";

/** The id under which the layout's memory keeps the alarms. No thing can have it. */
export const ALARMS_ID = "";
/** After a restart, an alarm that has not come back by this time is over. */
const RETURN_MS = 30_000;
const MAX_ALARMS = 200;

export interface Action {
  readonly label: string;
  /** Is asked first, if the action can do harm. */
  readonly warning?: string;
  run(by: Commander): unknown;
}

/** What raises an alarm. */
export interface Fault extends Pick<Happening, "text" | "train" | "thing"> {
  readonly reason: AlarmReason;
  /** The ids of the things that show its place, if that is not simply `thing`. */
  readonly places?: readonly string[] | undefined;
  readonly action?: Action | undefined;
  /** For a fault that is raised only when it has happened anew: when that makes a new alarm, though the old one stands. */
  readonly repeats?: "always" | "if-dismissed";
}

interface Standing {
  fault: Fault;
  /** It is missing for an alarm from before a restart, whose cause has not been seen again yet. */
  shown: Alarm | undefined;
  readonly time: string;
  isDismissed: boolean;
  cancelEnd?: Cancel | undefined;
}

interface Around {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  readonly events: Events;
  thing(id: string): object | undefined;
}

/**
 * The one list of what is wrong. Each source names its alarm with a key of its own, and may raise and clear it as often
 * as it likes: only a change becomes an event. The keys are remembered, so a restart repeats no alarm.
 */
export class Alarms {
  readonly #layout: Around;
  readonly #standing = new Map<string, Standing>();
  readonly #changed = new Emitter();
  #raised = 0;
  #isClosed = false;

  constructor(layout: Around) {
    this.#layout = layout;
    const saved = fromJson(layout.memory.recall(ALARMS_ID, "alarms"));
    for (const row of Array.isArray(saved) ? saved.slice(0, MAX_ALARMS) : []) {
      if (!isRecord(row) || ![row.key, row.text, row.reason, row.time].every((part) => typeof part === "string"))
        continue;
      const { key, time, isDismissed, ...fault } = row as unknown as Fault & Standing & { key: string };
      this.#standing.set(key, { fault, shown: undefined, time, isDismissed });
      this.lapse(key);
    }
  }

  /** From the oldest. */
  get list(): Alarm[] {
    return [...this.#standing.values()].flatMap(({ shown, isDismissed }) => (isDismissed ? [] : (shown ?? [])));
  }

  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** Raising an alarm that stands only renews its words, its place and its action. */
  raise(key: string, fault: Fault): void {
    const known = this.#standing.get(key);
    if (this.#isClosed || (!known && this.#standing.size >= MAX_ALARMS)) return;
    known?.cancelEnd?.();
    const isNews = !known || fault.repeats === "always" || (fault.repeats === "if-dismissed" && known.isDismissed);
    const { text, reason, train: trainId, thing: thingId, action } = fault;
    const event = this.#layout.events.describe({ type: "alarm", text, reason, train: trainId, thing: thingId });
    const time = isNews ? event.time : known.time;
    const id = (isNews ? undefined : known.shown?.id) ?? `${Date.now().toString(36)}-${++this.#raised}`;
    const places = fault.places ?? (thingId === undefined ? [] : [thingId]);
    const shown = {
      id,
      reason,
      text,
      time,
      train: event.train,
      thing: event.thing,
      places,
      action: action && { label: action.label, warning: action.warning },
    };
    this.#standing.set(key, { fault, shown, time, isDismissed: !isNews && known.isDismissed });
    this.#save();
    if (isNews) this.#layout.events.send(event);
  }

  /**
   * The cause is gone.
   * @param afterMs for a cause that may come and go: the alarm lasts this much longer, and goes on if it is raised again.
   */
  clear(key: string, text: string, afterMs = 0): void {
    const standing = this.#standing.get(key);
    if (!standing || this.#isClosed) return;
    if (afterMs > 0) {
      // The wait after a restart gives way to real news.
      if (standing.shown && standing.cancelEnd) return;
      standing.cancelEnd?.();
      standing.cancelEnd = this.#layout.timers.after(afterMs, () => this.clear(key, text));
      return;
    }
    standing.cancelEnd?.();
    this.#standing.delete(key);
    this.#save();
    if (!standing.isDismissed) this.#tellEnd(standing.fault, text);
  }

  /** The alarm's source has started afresh. The alarm ends unless that raises it again soon. */
  lapse(key: string): void {
    const standing = this.#standing.get(key);
    if (standing) this.clear(key, `No longer seen: ${standing.fault.text}`, RETURN_MS);
  }

  /** Takes the alarm off the list. It is not raised again until its cause has gone and come back. */
  dismiss(id: unknown, by: Commander): void {
    const standing = this.#find(id);
    if (!standing) return;
    standing.isDismissed = true;
    this.#save();
    this.#tellEnd(standing.fault, `Dismissed by ${whoIs(by)}: ${standing.fault.text}`, by);
  }

  /** Does what the alarm offers. The alarm ends if that removes its cause. */
  async act(id: unknown, by: Commander): Promise<void> {
    const action = this.#find(id)?.fault.action;
    if (!action) throw new SignalboxError("not-found", "Nothing was done, because that alarm is over");
    await action.run(by);
  }

  /** Ends the alarms about things that have been deleted. */
  forgetDeleted(): void {
    for (const [key, { fault }] of this.#standing) {
      const about = fault.train ?? fault.thing;
      if (about !== undefined && !this.#layout.thing(about)) this.clear(key, `No longer on the layout: ${fault.text}`);
    }
  }

  /** What is remembered stays as it is, since closing the layout neither causes nor cures a fault. */
  close(): void {
    this.#isClosed = true;
    for (const { cancelEnd } of this.#standing.values()) cancelEnd?.();
  }

  #find(id: unknown): Standing | undefined {
    return [...this.#standing.values()].find(({ shown, isDismissed }) => shown && shown.id === id && !isDismissed);
  }

  #tellEnd({ reason, train, thing }: Fault, text: string, by?: Commander): void {
    this.#layout.events.tell({ type: "cleared", text, reason, train, thing, by });
  }

  #save(): void {
    const rows = [...this.#standing].map(([key, { fault, time, isDismissed }]) => {
      const { reason, text, train, thing } = fault;
      return { key, reason, text, train, thing, time, isDismissed };
    });
    this.#layout.memory.note(ALARMS_ID, "alarms", rows.length > 0 ? JSON.stringify(rows) : undefined);
    this.#layout.memory.hurry();
    this.#changed.emit();
  }
}
