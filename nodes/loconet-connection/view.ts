import { loconetOpening } from "../../lib/capture/opening";
import { show, SignalboxError } from "../../lib/core/errors";
import { toHex } from "../../lib/core/hex";
import { allOf, type Listener, type Unsubscribe } from "../../lib/core/emitter";
import { wordFor } from "../../lib/core/values";
import type { LocoNetBus } from "../../lib/loconet/bus/bus";
import type { Heard } from "../../lib/loconet/bus/heard";
import { describe } from "../../lib/loconet/messages/codec";
import { addressOf } from "../../lib/loconet/messages/kinds";
import type { LocoNetMessage } from "../../lib/loconet/messages/table";
import { sendNamed } from "../../lib/flow/loconet/output";
import { program } from "../../lib/loconet/programming/programmer";
import type { Names } from "../../lib/names/names";
import type { SimulatedLayout } from "../../lib/simulator/loconet/layout";
import { describeItem, type BusItem } from "../common/bus/item";
import type { LocoNetConnection } from "../common/bus/services";
import { readSettings } from "../common/fields";
import type { SeenMessage } from "../sidebar/traffic-log";
import { connect } from "./connection";
import { fields } from "./settings";
import { findDevices } from "../loconet-setup/find-devices";
import { placeOf } from "../sidebar/places";
import type { BusView, ConnectionType, Programmer } from "../sidebar/bus-view";

/** Sensor reports this soon after an interrogation are its answers. */
const ANSWERING_MS = 1000;
const EVERY_MODULE = 0xffff;
const SHOWN_KINDS = ["power", "sensor", "turnout", "slot", "transponder", "signalAspect"] as const;

export const loconetConnection: ConnectionType<LocoNetConnection> = {
  fields,
  view: ({ bus, names, simulator }) => new LocoNetView(bus, names, simulator),
  open(owner, saved) {
    const settings = readSettings(fields, saved);
    const connection = connect(owner, settings);
    connection.bus.configure({ interrogate: settings.interrogate, offPulse: settings.offPulse });
    return { ...connection, names: settings.names };
  },
};

export class LocoNetView implements BusView {
  readonly bus = "loconet";
  readonly link: LocoNetBus;
  readonly programmer: Programmer = {
    program: (request, signal) => program(this.link, request, signal),
    findDevices: (signal) => findDevices(this.link, signal),
  };
  readonly #names: Names;
  readonly #simulator: SimulatedLayout | undefined;

  constructor(bus: LocoNetBus, names: Names, simulator?: SimulatedLayout) {
    this.link = bus;
    this.#names = names;
    this.#simulator = simulator;
  }

  get isSimulated(): boolean {
    return this.#simulator !== undefined;
  }

  items(): BusItem[] {
    const items = new Map<string, BusItem>();
    const add = (item: BusItem | undefined): void => {
      if (item) items.set(`${item.kind}/${item.id}`, item);
    };
    for (const entry of this.#names.entries) if ("address" in entry) add(this.#item(entry.kind, entry.address));
    for (const { address } of this.#simulator?.plan.turnouts ?? []) add(this.item(`turnout/${address}`));
    for (const kind of SHOWN_KINDS) for (const heard of this.link.known.all(kind)) add(this.#itemOf(heard));
    return [...items.values()].sort((a, b) => Number(a.id) - Number(b.id));
  }

  item(place: string): BusItem | undefined {
    const [kind = "", id = ""] = place.split("/");
    const address = Number(id);
    const shown = SHOWN_KINDS.find((candidate) => candidate === kind);
    const heard = shown && this.link.known.get(shown, kind === "power" ? undefined : address);
    if (heard) return this.#itemOf(heard);
    if (kind === "turnout" && this.#simulator?.plan.turnouts.some((turnout) => turnout.address === address)) {
      const position = this.#simulator.station.turnout(address);
      return this.#item(kind, address, position, position === "thrown");
    }
    if (kind === "locomotive" || (kind === "sensor" && this.#simulator)) return this.#item(kind, address);
    const kinds = kind === "turnout" ? [kind, "light"] : [kind];
    return kinds.map((each) => this.#item(each, address)).find(({ name }) => name !== undefined);
  }

  follow(listener: Listener<string | undefined>): Unsubscribe {
    const hear = (heard: Heard): void => {
      const item = this.#itemOf(heard);
      if (item) listener(placeOf(item));
    };
    return allOf(
      ...SHOWN_KINDS.map((kind) => this.link.on(kind, hear)),
      // A refusal takes a turnout's position back.
      this.link.turnoutRequests.on(({ address }) => listener(`turnout/${address}`)),
      this.link.stateChanged.on(() => listener(undefined)),
    );
  }

  watch(listener: Listener<SeenMessage>): Unsubscribe {
    return this.link.traffic.on((heard) => listener(this.#seen(heard)));
  }

  record(listener: Listener<SeenMessage>): Unsubscribe {
    for (const state of loconetOpening(this.link.known)) listener(this.#seen({ ...state, own: false }));
    return this.watch(listener);
  }

  learn(listener: Listener<BusItem>): Unsubscribe {
    const { known, timers, traffic } = this.link;
    const idle = new Set(known.all("sensor").flatMap(({ message }) => (message.active ? [] : [message.address])));
    let answeringUntil = timers.now() + (known.all("sensor").length === 0 ? ANSWERING_MS : 0);
    return traffic.on((heard) => {
      const { message, own, locoAddress } = heard;
      if (message.kind === "interrogate") answeringUntil = timers.now() + ANSWERING_MS;
      if (message.kind === "sensor" && !message.active) idle.add(message.address);
      else if (message.kind === "sensor" && !idle.has(message.address) && timers.now() < answeringUntil) return;
      else if (!own) {
        const address = addressOf(message);
        if (address !== undefined) listener(this.#itemOf(heard) ?? { kind: message.kind, id: String(address) });
        // A slot read may only be the answer to a question of ours.
        if (locoAddress && message.kind !== "slot") listener(this.#item("locomotive", locoAddress));
        if ("board" in message) listener({ kind: "board", id: String(message.board) });
        const module = moduleAddressIn(message);
        if (module !== undefined) listener({ kind: "module", id: String(module) });
        if (message.kind === "locoRequest") listener(this.#item("locomotive", message.locoAddress));
      }
    });
  }

  async toggle(kind: string, id: string): Promise<void> {
    const item = this.item(placeOf({ kind, id }));
    if (!item?.switchable || item.kind !== kind) {
      throw new SignalboxError("unsupported", `${show(`${kind} ${id}`)} cannot be switched from here`);
    }
    const [address, on] = [Number(id), !item.on];
    const station = this.#simulator?.station;
    if (!station) await this.try({ kind, address }, on);
    else if (kind === "sensor") station.setSensor(address, on);
    else if (kind === "power") station.transmit({ kind, state: wordFor(kind, on) });
    else station.transmit({ kind: "turnout", address, position: wordFor("turnout", on !== (kind === "light")) });
  }

  async try({ kind, address }: Readonly<Record<string, unknown>>, payload: unknown): Promise<void> {
    await sendNamed({ bus: this.link, names: this.#names }, { kind, address }, { payload });
  }

  #seen(heard: Heard): SeenMessage {
    return { own: heard.own, words: () => this.#words(heard), wire: () => toHex(heard.bytes) };
  }

  #words(heard: Heard): string {
    const { message, locoAddress } = heard;
    const item = message.kind === "sensor" || message.kind === "turnout" ? this.#itemOf(heard) : undefined;
    if (item) return describeItem(item) + (message.kind === "turnout" && !message.on ? ", pulse ended" : "");
    const loco = "locoAddress" in message ? message.locoAddress : locoAddress;
    if (loco === undefined) return describe(message);
    const name = this.#names.nameOf("locomotive", loco);
    if ("locoAddress" in message) return name === undefined ? describe(message) : `${name}: ${describe(message)}`;
    return `${describeItem(this.#item("locomotive", loco))}: ${describe(message)}`;
  }

  #itemOf({ message }: Heard): BusItem | undefined {
    switch (message.kind) {
      case "sensor":
        return this.#item("sensor", message.address, wordFor("sensor", message.active), message.active);
      case "turnout": {
        const { address, position } = message;
        const lit = position === "closed";
        return this.#names.nameOf("light", address) !== undefined && !this.#names.nameOf("turnout", address)
          ? this.#item("light", address, wordFor("light", lit), lit)
          : this.#item("turnout", address, position, position === "thrown");
      }
      case "power":
        // One stray click must not put power on a real track.
        return {
          kind: "power",
          id: "",
          state: message.state,
          on: message.state === "on",
          switchable: this.#simulator !== undefined,
        };
      case "slot":
        return message.locoAddress === 0 ? undefined : this.#item("locomotive", message.locoAddress);
      case "transponder":
        return this.#item("transponder", message.zone, message.present ? "present" : "absent", message.present);
      case "signalAspect":
        return this.#item("signalAspect", message.address, `aspect ${message.aspect}`);
      default:
        return undefined;
    }
  }

  #item(kind: string, address: number, state?: string, on?: boolean): BusItem {
    const switchable = kind === "turnout" || kind === "light" || (kind === "sensor" && this.#simulator !== undefined);
    return { kind, id: String(address), name: this.#names.nameOf(kind, address), state, on, switchable };
  }
}

/** The address of the SV or LNCV module that a message is to or from. LNCV 0 holds a module's address. */
function moduleAddressIn(message: LocoNetMessage): number | undefined {
  if (message.kind === "sv1" || message.kind === "sv2") return message.address || undefined;
  if (message.kind !== "lncv") return undefined;
  if (message.operation === "value") return message.cv === 0 ? message.value : undefined;
  return "moduleAddress" in message && message.moduleAddress !== EVERY_MODULE ? message.moduleAddress : undefined;
}
