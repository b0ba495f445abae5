/** LocoNet as a bus that the layout's things can be on. */
import type { Listener, Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import type { BusReport, Driver, WatchedAddress } from "../../layout/driver";
import type { Aspect, Position, PowerState, Setting } from "../../layout/values";
import type { LocoNetBus, SendOptions } from "../bus/bus";
import { isTurnoutRequest } from "../bus/turnouts";
import { watchFeedback } from "../states/feedback";
import { readLocoAddress, readLocoNetAddress, type LocoNetAddress, type SignalOutput } from "./address";
import { CommandNews } from "./command-news";
import { loconetCab } from "./cab";
import { shortsOn } from "./shorts";
import { SignalHead } from "./signal-head";

type Report = Listener<BusReport>;

/** What differs between the kinds of address. */
interface Point extends Pick<WatchedAddress, "ask" | "aspects"> {
  readonly subscriptions: readonly Unsubscribe[];
  set(value: Setting, options: SendOptions): Promise<void>;
}

/** The driver listens to the bus only while it watches things, so it needs no closing. */
export function loconetDriver(bus: LocoNetBus): Driver {
  const points = new Points(bus);
  return {
    link: bus,
    outputsReset: {
      on: (listener) => bus.on("power", ({ message, found }) => message.state === "on" && !found && listener()),
    },
    trackPower: {
      on(listener) {
        const known = bus.known.get("power")?.message.state;
        if (known) listener(known !== "off");
        return bus.on("power", ({ message }) => listener(message.state !== "off"));
      },
    },
    mayReportLate: () => bus.survey.fillsTheWire,
    transponding: {
      on: (listener) =>
        bus.on("transponder", ({ message: { zone, locoAddress, present } }) => {
          if (present) listener({ zone, address: locoAddress });
        }),
    },
    shorts: shortsOn(bus),
    cab: (thing, listener) => loconetCab(bus, thing.id, readLocoAddress(thing), listener),
    watch(thing, listener) {
      let isClosed = false;
      const point = points.watch(readLocoNetAddress(thing), (report) => isClosed || listener(report));
      return {
        aspects: point.aspects,
        ask: () => point.ask(),
        set(value, { commandClass, check }) {
          const checkOpen = (): void => {
            if (isClosed) throw new SignalboxError("closed", `Not sent, because ${thing.name} was removed or changed`);
            check?.();
          };
          return point.set(value, { priority: commandClass, check: checkOpen, restated: false });
        },
        close() {
          isClosed = true;
          for (const unsubscribe of point.subscriptions) unsubscribe();
        },
      };
    },
  };
}

class Points {
  readonly #bus: LocoNetBus;
  readonly #news: CommandNews;

  constructor(bus: LocoNetBus) {
    this.#bus = bus;
    this.#news = new CommandNews(bus);
  }

  watch(place: LocoNetAddress, report: Report): Point {
    switch (place.form) {
      case "sensor":
        return this.#sensor(place.address, report);
      case "turnout":
        return this.#turnout(place.address, place.contacts, report);
      case "light":
        return this.#light(place.address, report);
      case "power":
        return this.#power(report);
      default:
        return this.#signal(place, report);
    }
  }

  /** On a slow link a refusal can come after the command has resolved, so refusals are reported to the signal. */
  #signal(output: SignalOutput, report: Report): Point {
    const head = new SignalHead(this.#bus, output);
    const hear = ({ type }: BusReport): void => {
      // While the packet's command is still open, the bus itself resends a refused packet.
      if (type === "refused" && !head.awaitsPacket) report({ type });
    };
    return {
      aspects: head.aspects,
      subscriptions: head.addresses.map((address) =>
        this.#news.on(output.form === "dcc" ? "signal" : "turnout", address, hear),
      ),
      ask: () => Promise.resolve(),
      set: (value, options) => head.show(value as Aspect, options),
    };
  }

  #sensor(address: number, report: Report): Point {
    const bus = this.#bus;
    return {
      subscriptions: [
        bus.onAddress("sensor", address, ({ message, found = false }) =>
          report({ type: "value", value: message.active, found }),
        ),
      ],
      // LocoNet cannot ask a single sensor. The bus asks them all when the link comes up.
      ask: () => tellOr(bus.known.get("sensor", address)?.message.active, report, () => bus.survey.sensorsAnswered()),
      set: (value, options) => bus.command({ kind: "sensor", address, active: value === true }, options),
    };
  }

  #power(report: Report): Point {
    const bus = this.#bus;
    return {
      subscriptions: [
        bus.on("power", ({ message, found = false }) => report({ type: "value", value: message.state, found })),
      ],
      ask: () =>
        tellOr(bus.known.get("power")?.message.state, report, () => bus.learnTrackStatus().catch(() => undefined)),
      set: (value, options) => bus.command({ kind: "power", state: value as PowerState }, options),
    };
  }

  #turnout(address: number, contacts: 1 | 2 | undefined, listener: Report): Point {
    const bus = this.#bus;
    // A board reports its states when it starts, so the first report of an unknown state does not count as a change.
    const known = new Set<BusReport["type"]>();
    const report: Report = (news) => {
      if ("value" in news) known[news.value === null ? "delete" : "add"](news.type);
      listener(news);
    };
    const subscriptions = [
      this.#news.on("turnout", address, (news) => {
        report(news);
        // This asks only if the bus no longer knows the position.
        if (news.type === "refused" || news.value === null) void bus.survey.askTurnouts([address]);
      }),
      // Positions from the station's answers and decoders' reports. A command counts only once taken, as above.
      bus.onAddress("turnout", address, ({ message, bytes, found = false }) => {
        if (!isTurnoutRequest(bytes))
          report({ type: "value", value: message.position, found: found || !known.has("value") });
      }),
    ];
    if (contacts) {
      subscriptions.push(
        watchFeedback(bus, { addresses: [address], contacts, sendAtStart: true }, ({ position, heard }) =>
          report({
            type: "contacts",
            value: position,
            found: heard.found === true || !(known.has("contacts") || known.has("commanded")),
          }),
        ),
      );
    }
    return {
      subscriptions,
      ask() {
        if (!bus.known.get("turnoutInput", address)) known.delete("contacts");
        for (const type of ["value", "commanded"] as const) known.delete(type);
        return tellOr(bus.known.get("turnout", address)?.message.position, report, () =>
          bus.survey.askTurnouts([address]),
        );
      },
      set: (value, options) => bus.setTurnout(address, value as Position, options),
    };
  }

  /** A light is a turnout address that is on when closed, as in JMRI. */
  #light(address: number, report: Report): Point {
    const turnout = this.#turnout(address, undefined, (heard) => {
      if (heard.type === "value") report({ ...heard, value: heard.value === "closed" });
    });
    return { ...turnout, set: (value, options) => turnout.set(value ? "closed" : "thrown", options) };
  }
}

/** Reports the value if the bus knows it already, and otherwise waits for the asking. */
async function tellOr(known: Setting | undefined, report: Report, ask: () => Promise<void>): Promise<void> {
  if (known === undefined) await ask();
  else report({ type: "value", value: known, found: true });
}
