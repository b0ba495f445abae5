import { openLcbOpening } from "../../lib/capture/opening";
import { show, SignalboxError } from "../../lib/core/errors";
import { toHex } from "../../lib/core/hex";
import { allOf, Emitter, type Listener, type Unsubscribe } from "../../lib/core/emitter";
import { isBlank, readOnOff } from "../../lib/core/values";
import type { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { describeMessage } from "../../lib/openlcb/messages/codec";
import { formatFrame } from "../../lib/openlcb/can/gridconnect";
import type { KnownNode } from "../../lib/openlcb/network/directory";
import { fieldOf, Format, formatOf, isControl, type CanFrame } from "../../lib/openlcb/can/frame";
import { EVENT_ID_BYTES, eventIdAt, randomNodeId } from "../../lib/openlcb/ids";
import { MEMORY_DATAGRAM } from "../../lib/openlcb/memory/codec";
import { hexWord, type Message } from "../../lib/openlcb/messages/message";
import { isEventReport, isInitialized, Mti } from "../../lib/openlcb/messages/mti";
import type { KnownEvent } from "../../lib/openlcb/events/event-states";
import { eventName, readEvent } from "../../lib/openlcb/events/well-known";
import type { EventName } from "../../lib/names/entry";
import { eventWords, stateWord, withEventIds } from "../../lib/names/events";
import { namesFromNodes, type FoundEventNames } from "../../lib/names/from-nodes";
import { Names } from "../../lib/names/names";
import type { BoardLine, SimulatedIoBoard } from "../../lib/simulator/openlcb/io-board";
import type { BusItem } from "../common/bus/item";
import type { OpenLcbConnection } from "../common/bus/services";
import { readSettings } from "../common/fields";
import type { SeenMessage } from "../sidebar/traffic-log";
import { connect } from "./connection";
import { fields } from "./settings";
import { placeOf } from "../sidebar/places";
import type { BusView, ConnectionType } from "../sidebar/bus-view";
import { learnOutput } from "./learn-output";

/** How the events of fast clocks start. Learn ignores them, or it would pick up a tick instead of the user's button. */
const CLOCK_EVENTS = "01.01.00.00.01.";
/** The bit of an MTI which says that the message starts with an event id. */
const CARRIES_EVENT = 0x0004;
const IDS = /\b[\dA-F]{2}(?:\.[\dA-F]{2}){5}(?:\.[\dA-F]{2}\.[\dA-F]{2})?\b/g;

export const openLcbConnection: ConnectionType<OpenLcbConnection> = {
  fields,
  view: ({ bus, names, board }) => new OpenLcbView(bus, names, board),
  open(owner, saved) {
    const settings = readSettings(fields, saved);
    return { ...connect(owner, settings, settings.nodeId ?? randomNodeId()), names: settings.names };
  },
};

export class OpenLcbView implements BusView {
  readonly bus = "openlcb";
  readonly link: OpenLcbBus;
  readonly #names: Names;
  readonly #board: SimulatedIoBoard | undefined;
  /** The directory makes a new record at each change, so a node that may have been renamed is asked again. */
  readonly #asked = new WeakSet<KnownNode>();
  /** A click on an output sends an event of our own, which Learn would otherwise ignore. */
  readonly #clicked = new Emitter<BusItem>();
  #asking = false;

  constructor(bus: OpenLcbBus, names: Names, board?: SimulatedIoBoard) {
    this.link = bus;
    this.#names = names;
    this.#board = board;
  }

  get damaged(): number {
    return this.link.counts.malformed;
  }

  get isSimulated(): boolean {
    return this.#board !== undefined;
  }

  items(): BusItem[] {
    const named = this.#board ? new Names([...this.#names.entries, ...this.#boardNames()]) : this.#names;
    const entries = named.entries.filter(
      (entry): entry is EventName => "event" in entry && named.meaningOf(entry.event)?.entry === entry,
    );
    const unnamed = [...this.link.states]
      .filter(({ eventId }) => !named.meaningOf(eventId))
      .sort((a, b) => (a.eventId < b.eventId ? -1 : 1))
      .flatMap((known) => eventItem(known) ?? []);
    return [...entries.map((entry) => this.#item(entry)), ...unnamed, ...this.#boards()];
  }

  item(place: string): BusItem | undefined {
    const [kind, id = ""] = place.split("/");
    if (kind === "node") return this.#boards().find((board) => board.id === id);
    const entry = this.#entryOf(id);
    const known = this.link.states.get(id);
    return entry ? this.#item(entry) : known && eventItem(known);
  }

  follow(listener: Listener<string | undefined>): Unsubscribe {
    return allOf(
      this.link.traffic.on(({ mti, data }) => {
        if ((mti & CARRIES_EVENT) === 0 || data.length < EVENT_ID_BYTES) return;
        const id = eventIdAt(data);
        listener(placeOf({ kind: "event", id: this.#entryOf(id)?.event ?? id }));
      }),
      this.link.directory.changed.on((changed) => {
        const { name } = nodeItem(changed);
        const namesakes =
          name === undefined ? [] : [...this.link.directory].filter((node) => nodeItem(node).name === name);
        for (const id of new Set([changed, ...namesakes].map((node) => node.id)))
          listener(placeOf({ kind: "node", id }));
      }),
      this.link.stateChanged.on(() => listener(undefined)),
    );
  }

  watch(listener: Listener<SeenMessage>): Unsubscribe {
    return this.link.traffic.on((message) => {
      const wire = (): string => `MTI ${hexWord(message.mti)}  ${toHex(message.data)}`.trim();
      listener({ own: message.own, words: () => this.#words(message), wire });
    });
  }

  record(listener: Listener<SeenMessage>): Unsubscribe {
    const see = (frame: CanFrame, own: boolean): void => {
      const isEvent = !isControl(frame) && formatOf(frame) === Format.message && fieldOf(frame) === Mti.event;
      const words = (): string =>
        (isEvent && frame.data.length === EVENT_ID_BYTES && this.#eventWords(eventIdAt(frame.data))) || "";
      listener({ own, words, wire: () => formatFrame(frame) });
    };
    for (const frame of openLcbOpening(this.link)) see(frame, false);
    return this.link.frames.on(({ frame, own }) => see(frame, own));
  }

  learn(listener: Listener<BusItem>, kinds: readonly string[] = []): Unsubscribe {
    // Either event of a pair gives the pair, so it does not matter which way the thing was switched.
    const itemOf = (id: string): BusItem => {
      const entry = this.#entryOf(id);
      return entry ? this.#item(entry) : { kind: "event", id, name: eventName(id) };
    };
    const isUnknown = (id: string): boolean => !id.startsWith(CLOCK_EVENTS) && itemOf(id).kind === "event";
    const stopOutputs = kinds.includes("output")
      ? learnOutput(this.link, isUnknown, (id) => listener({ ...itemOf(id), kind: "output" }))
      : undefined;
    const stopClicks = this.#clicked.on(listener);
    const stopTraffic = this.link.traffic.on(({ mti, data, source, own }) => {
      const isEvent = (isEventReport(mti) || mti === Mti.learnEvent) && data.length >= EVENT_ID_BYTES;
      const id = isEvent ? eventIdAt(data) : undefined;
      if (own || id?.startsWith(CLOCK_EVENTS)) return;
      if (id !== undefined) listener(itemOf(id));
      const node = this.link.directory.get(source ?? "");
      if (node && (isEvent || isInitialized(mti))) listener(nodeItem(node));
    });
    return allOf(stopOutputs, stopClicks, stopTraffic);
  }

  async toggle(kind: string, id: string): Promise<void> {
    const item = this.item(placeOf({ kind, id }));
    const input = this.#board?.inputs.find(({ onEvent }) => onEvent === id);
    if (!input && item?.switchable) this.#clicked.emit(item);
    if (input) this.#board?.setInput(input.number, !input.on);
    else if (item?.switchable && item.id === id) await this.try({ event: id, offEvent: item.offId }, !item.on);
    else throw new SignalboxError("unsupported", `${show(`${kind} ${id}`)} cannot be switched from here`);
  }

  async try(settings: Readonly<Record<string, unknown>>, payload: unknown): Promise<void> {
    const { event, offEvent } = withEventIds(this.#names, { event: settings.event, offEvent: settings.offEvent });
    const on = isBlank(offEvent) || readOnOff("payload", payload);
    await this.link.node.events.produce(on ? readEvent("event", event) : readEvent("off event", offEvent));
  }

  readEventNames(signal: AbortSignal): Promise<FoundEventNames> {
    return namesFromNodes(this.link, signal);
  }

  #entryOf(event: string): EventName | undefined {
    return (this.#names.meaningOf(event) ?? (this.#board && new Names(this.#boardNames()).meaningOf(event)))?.entry;
  }

  #boards(): BusItem[] {
    const nodes = [...this.link.directory].filter(({ own }) => !own);
    this.#askForName(nodes);
    const items = nodes.map(nodeItem);
    const counts = new Map<string | undefined, number>();
    for (const { name } of items) counts.set(name, (counts.get(name) ?? 0) + 1);
    // New boards of one model all give the same name.
    return items.map((item) =>
      item.name === undefined || counts.get(item.name) === 1 ? item : { ...item, name: `${item.name} (${item.id})` },
    );
  }

  #boardNames(): EventName[] {
    const named = (kind: "sensor" | "light", lines: readonly BoardLine[] = []): EventName[] =>
      lines.map(({ name, onEvent, offEvent }) => ({ kind, name, event: onEvent, offEvent }));
    return [...named("sensor", this.#board?.inputs), ...named("light", this.#board?.outputs)];
  }

  #item(entry: EventName): BusItem {
    const { kind, name, event, offEvent } = entry;
    const input = this.#board?.inputs.find(({ onEvent }) => onEvent === event);
    const line = input ?? this.#board?.outputs.find(({ onEvent }) => onEvent === event);
    const on = line?.on ?? (offEvent === undefined ? undefined : this.link.states.ofPair(event, offEvent));
    const state = on === undefined ? undefined : stateWord({ entry, on });
    const switchable = input !== undefined || (offEvent !== undefined && (kind === "turnout" || kind === "light"));
    return { kind, id: event, offId: offEvent, name, state, on, switchable };
  }

  /** Asks the nodes for their names, one at a time and each only once, so that an open sidebar does not load the bus. */
  #askForName(nodes: readonly KnownNode[]): void {
    if (this.#asking || this.link.state.phase !== "up") return;
    const node = nodes.find(
      (known) => (!known.snip || known.mayBeRenamed) && known.alias !== undefined && !this.#asked.has(known),
    );
    if (!node) return;
    this.#asked.add(node);
    this.#asking = true;
    const next = (): void => {
      this.#asking = false;
      this.#askForName(nodes);
    };
    this.link.node.readSnip(node.id).then(next, next);
  }

  #eventWords(id: string): string | undefined {
    return eventWords(this.#names, id) ?? (this.#board && eventWords(new Names(this.#boardNames()), id));
  }

  #words(message: Message): string {
    const nodeName = (id: string): string | undefined => {
      const node = this.link.directory.get(id);
      return node?.own ? "this computer" : node && nodeItem(node).name;
    };
    const plain = withoutBytes(message);
    const id = message.mti === Mti.event && message.data.length === EVENT_ID_BYTES && eventIdAt(message.data);
    const event = id && this.#eventWords(id);
    if (!event) return plain.replace(IDS, (found) => this.#eventWords(found) ?? nodeName(found) ?? found);
    return message.source && !message.own ? `${event} (from ${nodeName(message.source) ?? message.source})` : event;
  }
}

/** Describes a message without the data of a datagram or stream, which the sidebar's Bytes button shows. */
function withoutBytes(message: Message): string {
  const { mti, data } = message;
  const words = describeMessage(message);
  if (mti !== Mti.datagram && mti !== Mti.streamData) return words;
  const what = mti === Mti.streamData ? "Stream data" : data[0] === MEMORY_DATAGRAM ? "Settings datagram" : "Datagram";
  return `${what}, ${data.length} bytes ${words.slice(words.lastIndexOf("("))}`;
}

function eventItem({ eventId, valid, evidence }: KnownEvent): BusItem | undefined {
  if (eventId.startsWith(CLOCK_EVENTS)) return undefined;
  const state = evidence === "event" ? "seen" : valid ? "valid" : "not valid";
  return { kind: "event", id: eventId, name: eventName(eventId), state };
}

function nodeItem({ id, alias, snip }: KnownNode): BusItem {
  const name = snip?.name || [snip?.manufacturer, snip?.model].filter(Boolean).join(" ") || undefined;
  return { kind: "node", id, name, state: alias === undefined ? "away" : "present", on: alias !== undefined };
}
