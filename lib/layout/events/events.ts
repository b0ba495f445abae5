import type { FastClock } from "../../clock/fast-clock";
import { formatTime } from "../../clock/time-of-day";
import { Emitter, type Subscribable } from "../../core/emitter";
import { toError, type SignalboxError } from "../../core/errors";
import type { Reports } from "../reports";
import type { Setting, ThingKind } from "../values";
import type { Commander, LayoutEvent, NamedThing, NamedTrain } from "./event";

/** An event as its source knows it: without the time, and with ids in place of the train and the thing. */
export interface Happening extends Pick<LayoutEvent, "type" | "text" | "by" | "value" | "reason"> {
  readonly train?: string | undefined;
  readonly thing?: string | undefined;
}

/** What a driver does that is worth an event. A throttle's many speeds in between are not. */
export type DriversOrder = "start" | "stop" | "lost";

interface Around {
  readonly reports: Reports;
  thing(id: string): { readonly settings: NamedThing } | undefined;
  fail(error: SignalboxError): void;
}

export const BY_BUS: Commander = { kind: "bus" };

const WHO: Readonly<Record<Commander["kind"], string>> = {
  flow: "a flow",
  panel: "a panel",
  sidebar: "the sidebar",
  phone: "a phone",
  mqtt: "MQTT",
  bus: "the bus",
  program: "a program",
};

/** For the values `true` and `false`. */
const VERBS: Partial<Record<ThingKind, readonly [string, string]>> = {
  route: ["Set", "Cancel"],
  signal: ["Release", "Hold"],
};

/** Tells what happens on the layout, in order, and only when the things have settled after it. */
export class Events {
  /** The layout sets it. */
  clock: FastClock | undefined;
  readonly #layout: Around;
  readonly #happened = new Emitter<LayoutEvent>();

  constructor(layout: Around) {
    this.#layout = layout;
  }

  /** A listener that throws does not keep the event from the others. */
  readonly happened: Subscribable<LayoutEvent> = {
    on: (listener) =>
      this.#happened.on((event) => {
        try {
          listener(event);
        } catch (error) {
          this.#layout.fail(toError(error));
        }
      }),
  };

  tell(happening: Happening): void {
    this.send(this.describe(happening));
  }

  send(event: LayoutEvent): void {
    this.#layout.reports.whenSettled(() => this.#happened.emit(event));
  }

  /** The event with its time and its names. */
  describe({ type, text, train, thing, by, value, reason }: Happening): LayoutEvent {
    const event: { -readonly [Key in keyof LayoutEvent]: LayoutEvent[Key] } = {
      type,
      text,
      time: new Date().toISOString(),
    };
    if (this.clock?.known) event.clock = formatTime(this.clock.now);
    const [locomotive, about] = [this.#named(train), this.#named(thing)];
    if (locomotive) event.train = { id: locomotive.id, name: locomotive.name } satisfies NamedTrain;
    if (about) event.thing = about;
    if (by) event.by = by;
    if (value !== undefined) event.value = value;
    if (reason !== undefined) event.reason = reason;
    return event;
  }

  /** Someone has told a thing to take this value. */
  commanded(id: string, value: Setting, by: Commander): void {
    const thing = this.#named(id);
    if (thing) this.ordered(orderInWords(thing, value), { thing: id, value, by });
  }

  driven(train: string, order: DriversOrder, by: Commander): void {
    const why = order === "lost" ? ", whose driver is no longer heard" : "";
    const name = this.#named(train)?.name;
    if (name) this.ordered(`${order === "start" ? "Start" : "Stop"} ${name}${why}`, { train, by });
  }

  /** @param order is in the imperative: "Stop Express". */
  ordered(order: string, about: Omit<Happening, "type" | "text"> & { readonly by: Commander }): void {
    this.tell({ type: "command", text: `${order}, by ${whoIs(about.by)}`, ...about });
  }

  /** A command has failed. One that a later command or a deploy has ended is no refusal. */
  refused(error: SignalboxError, about: Omit<Happening, "type" | "text" | "reason">): void {
    if (error.code === "cancelled" || error.code === "closed") return;
    const name = this.#named(about.train ?? about.thing)?.name ?? "";
    // An error from a bus knows only an address.
    const text = error.message.includes(name) ? error.message : `${name}: ${error.message}`;
    this.tell({ type: "refused", text, reason: error.reason ?? error.code, ...about });
  }

  #named(id: string | undefined): NamedThing | undefined {
    const settings = id === undefined ? undefined : this.#layout.thing(id)?.settings;
    return settings && { id: settings.id, kind: settings.kind, name: settings.name };
  }
}

/** "a panel (Yard)". */
export function whoIs({ kind, name }: Commander): string {
  return name ? `${WHO[kind]} (${name})` : WHO[kind];
}

function orderInWords({ kind, name }: NamedThing, value: Setting): string {
  if (kind === "turnout") return `${value === "thrown" ? "Throw" : "Close"} ${name}`;
  if (typeof value === "number") return `Dim ${name} to ${Math.round(value)}%`;
  if (typeof value === "string") return `Switch ${name} ${value === "idle" ? "to idle" : value}`;
  const verb = VERBS[kind]?.[value ? 0 : 1];
  return verb ? `${verb} ${name}` : `Switch ${name} ${value ? "on" : "off"}`;
}
