import { Emitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { badInput, SignalboxError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import type { BusReport, Driver, WatchedAddress, WriteOptions } from "../../layout/driver";
import type { LocomotiveSettings, ThingSettings } from "../../layout/settings/thing-settings";
import type { Cab, CabReport } from "../../layout/trains/cab";
import type { PowerState } from "../../layout/values";
import type { HasLinkState } from "../../link/link";
import type { EventPair } from "../events/event-pair";
import { WELL_KNOWN_EVENTS } from "../events/well-known";
import { Mti } from "../messages/mti";
import { NODE_RETURNS_MS, type Directory } from "../network/directory";
import type { OpenLcbBus } from "../network/bus";
import type { LocalNode } from "../node/local-node";
import { readOpenLcbAddress, readTrainAddress, type OpenLcbAddress } from "./address";
import { OpenLcbCab } from "./cab";
import { Questions } from "./questions";
import { signalHead } from "./signal-head";
import { WatchedPair, type PairUse } from "./watched-pair";

const EMERGENCY_OFF = { on: WELL_KNOWN_EVENTS["emergency off"], off: WELL_KNOWN_EVENTS["clear emergency off"] };
const EMERGENCY_STOP = { on: WELL_KNOWN_EVENTS["emergency stop"], off: WELL_KNOWN_EVENTS["clear emergency stop"] };
/** Boards start together, and need a moment before they act on events. Outputs are restated once, after this. */
const BOARDS_START_MS = 1000;

/** Puts things of a layout on this LCC bus. */
export function openLcbDriver(bus: OpenLcbBus): Driver {
  return new OpenLcbDriver(bus);
}

class OpenLcbDriver implements Driver {
  readonly link: HasLinkState;
  readonly outputsReset = new Emitter();
  readonly #node: LocalNode;
  readonly #questions: Questions;
  readonly #pairs = new Set<WatchedPair>();
  readonly #powerChanged = new Emitter();
  #isEmergencyOff = false;
  readonly #undo: Unsubscribe[];

  constructor(bus: OpenLcbBus) {
    const { node, timers, directory } = bus;
    this.link = bus;
    this.#node = node;
    this.#questions = new Questions(node);
    const reset = new Deadline(timers, () => this.outputsReset.emit());
    const departures = new Deadline(timers, () => this.#forgetNodesThatLeft(directory));
    const isUp = (): boolean => bus.state.phase === "up";
    this.#undo = [
      () => reset.stop(),
      () => departures.stop(),
      ...[Mti.initialized, Mti.initializedSimple].map((mti) =>
        node.on(mti, ({ own }) => !own && isUp() && reset.set(BOARDS_START_MS)),
      ),
      node.events.all.on(({ eventId }) => eventId === EMERGENCY_OFF.off && isUp() && reset.set(BOARDS_START_MS)),
      node.events.all.on(({ eventId }) => {
        if (eventId === EMERGENCY_OFF.on || eventId === EMERGENCY_OFF.off)
          this.#notePower(eventId === EMERGENCY_OFF.on);
      }),
      directory.changed.on(({ alias }) => alias === undefined && isUp() && departures.set(NODE_RETURNS_MS)),
      bus.stateChanged.on(() => {
        if (isUp()) return;
        reset.stop();
        departures.stop();
        this.#notePower(false);
        for (const pair of this.#pairs) pair.linkLost();
      }),
    ];
  }

  /** Off during an emergency off. Otherwise unknown, since this bus may have no command station. */
  get trackPower(): Subscribable<boolean | undefined> {
    return {
      on: (listener) => {
        const tell = (): void => listener(this.#isEmergencyOff ? false : undefined);
        tell();
        return this.#powerChanged.on(tell);
      },
    };
  }

  watch(thing: ThingSettings, listener: Listener<BusReport>): WatchedAddress {
    const address = readOpenLcbAddress(thing);
    if (address.form === "pair") return this.#watchThing(thing, address, listener);
    if (address.form === "power") return this.#watchPower(thing, listener);
    if (address.form === "train") throw badInput("kind", thing.kind, "one that is set, since a locomotive is driven");
    return signalHead(this.#node, address, thing.name);
  }

  cab(locomotive: LocomotiveSettings, listener: Listener<CabReport>): Cab {
    return new OpenLcbCab(this.#node, readTrainAddress(locomotive), listener);
  }

  close(): void {
    for (const undo of this.#undo) undo();
  }

  #watchThing(
    { kind, name }: ThingSettings,
    { pair, contacts }: Extract<OpenLcbAddress, { form: "pair" }>,
    listener: Listener<BusReport>,
  ): WatchedAddress {
    const main = this.#watchPair(pair, {
      authority: kind === "sensor" ? "producer" : "consumer",
      label: name,
      report(on, found) {
        const value = kind !== "turnout" || on === null ? on : on ? "thrown" : "closed";
        listener({ type: "value", value, found });
      },
    });
    const reportContacts = (on: boolean | null, found: boolean): void => {
      const isThrown = thrown?.on ?? null;
      const isClosed = closed ? closed.on : !isThrown;
      if (on === null) listener({ type: "contacts", value: null, found });
      if (isThrown === null || isClosed === null) return;
      listener({ type: "contacts", value: isThrown === isClosed ? "moving" : isThrown ? "thrown" : "closed", found });
    };
    const [thrown, closed] = [contacts?.thrown, contacts?.closed].map(
      (contact) => contact && this.#watchPair(contact, { authority: "producer", label: name, report: reportContacts }),
    );
    const all = [main, thrown, closed].filter((one) => one !== undefined);
    return this.#addressOf(all, (value, options) => this.#set(main, value === true || value === "thrown", options));
  }

  #notePower(isEmergencyOff: boolean): void {
    this.#isEmergencyOff = isEmergencyOff;
    this.#powerChanged.emit();
  }

  /** Off is the standard's emergency off, and idle its emergency stop. */
  #watchPower({ name }: ThingSettings, listener: Listener<BusReport>): WatchedAddress {
    const report = (_on: unknown, found: boolean): void => {
      const value: PowerState | null = off.on ? "off" : stop.on ? "idle" : off.on === null ? null : "on";
      listener({ type: "value", value, found });
    };
    const off = this.#watchPair(EMERGENCY_OFF, { authority: "consumer", label: name, report });
    const stop = this.#watchPair(EMERGENCY_STOP, { authority: "consumer", label: name, report });
    return this.#addressOf([off, stop], async (value, options) => {
      if (value !== "on") return this.#set(value === "idle" ? stop : off, true, options);
      await Promise.all((stop.on === false ? [off] : [stop, off]).map((pair) => this.#set(pair, false, options)));
    });
  }

  #watchPair(events: EventPair, use: PairUse): WatchedPair {
    const pair = new WatchedPair(this.#node, this.#questions, events, use);
    this.#pairs.add(pair);
    return pair;
  }

  #addressOf(pairs: readonly WatchedPair[], set: WatchedAddress["set"]): WatchedAddress {
    return {
      set,
      async ask() {
        await Promise.all(pairs.map((pair) => pair.ask()));
      },
      rename(name) {
        for (const pair of pairs) pair.register(name);
      },
      close: () => {
        for (const pair of pairs) if (this.#pairs.delete(pair)) pair.close();
      },
    };
  }

  #set(pair: WatchedPair, on: boolean, { commandClass, check }: WriteOptions): Promise<void> {
    return this.#node.events.produce(pair.eventFor(on), undefined, {
      priority: commandClass,
      replaces: [pair.eventFor(!on)],
      check: () => {
        if (!this.#pairs.has(pair))
          throw new SignalboxError("closed", "Not sent, because its thing was removed or changed");
        check?.();
      },
    });
  }

  #forgetNodesThatLeft(directory: Directory): void {
    for (const pair of this.#pairs) {
      if (pair.source !== undefined && directory.get(pair.source)?.alias === undefined) pair.sourceLeft();
    }
  }
}
