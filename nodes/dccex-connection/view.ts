import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import { show, SignalboxError } from "../../lib/core/errors";
import { readText, wordFor } from "../../lib/core/values";
import type { DccExBus, Traffic } from "../../lib/dccex/bus";
import { itemId, readItemId } from "../../lib/dccex/driver/address";
import { setPoint } from "../../lib/dccex/driver/driver";
import { readInventory } from "../../lib/dccex/inventory";
import { fillCommand } from "../../lib/dccex/messages/commands";
import { describeCommand, describeReply, type Namer } from "../../lib/dccex/messages/describe";
import { decode } from "../../lib/dccex/messages/replies";
import type { PointKind } from "../../lib/dccex/points";
import type { SavedThing } from "../../lib/layout/settings/thing-settings";
import { describeItem, type BusItem } from "../common/bus/item";
import { readSettings } from "../common/fields";
import type { BusView, ConnectionType, Programmer } from "../sidebar/bus-view";
import type { SeenMessage } from "../sidebar/traffic-log";
import { connect } from "./connection";
import type { DccExConnection } from "./service";
import { fields } from "./settings";

const POINT_KINDS = ["sensor", "turnout", "accessory"] as const;
/** A message that fits one line of a recording, where # starts a comment. */
const RECORDABLE = /^[^#\p{Cc}]{3,200}$/u;

export const dccExConnection: ConnectionType<DccExConnection> = {
  fields,
  view: (connection) => new DccExView(connection),
  open: (owner, saved) => connect(owner, readSettings(fields, saved)),
};

class DccExView implements BusView {
  readonly bus = "dccex";
  readonly link: DccExBus;
  readonly programmer: Programmer = {
    program: (request, signal) => {
      const isDecoder =
        request.target === "main" || (request.target === "track" && (request.mode ?? "direct") === "direct");
      if (isDecoder) return this.#connection.programmer.program(request, signal);
      const offered = "DCC-EX programs only decoders: in direct mode on the programming track, or on the main";
      return Promise.reject(new SignalboxError("unsupported", offered));
    },
  };
  readonly #connection: DccExConnection;

  constructor(connection: DccExConnection) {
    this.link = connection.bus;
    this.#connection = connection;
  }

  get isSimulated(): boolean {
    return this.#connection.station !== undefined;
  }

  get damaged(): number {
    return this.link.damaged;
  }

  items(): BusItem[] {
    const { points, tracks, locomotives } = this.link;
    return [
      ...["", ...tracks.letters].map((letter) => `power/${letter}`),
      ...POINT_KINDS.flatMap((kind) => points.ids(kind).map((id) => placeOfPoint(kind, id))),
      ...locomotives.addresses.map((address) => `locomotive/${address}`),
    ].flatMap((place) => this.item(place) ?? []);
  }

  item(place: string): BusItem | undefined {
    const [kind = "", id = ""] = place.split("/");
    const named = { kind, id, name: this.#connection.nameAt?.(place) };
    if (kind === "locomotive") return named;
    if (kind === "power") {
      const state = this.link.tracks.power(id);
      // One stray click must not put power on a real track.
      return state && { ...named, state, on: state === "on", switchable: this.isSimulated };
    }
    if (kind !== "sensor" && kind !== "turnout") return undefined;
    const on = this.link.points.get(...pointAt(kind, id)) ?? undefined;
    return {
      ...named,
      on,
      state: on === undefined ? on : wordFor(kind, on),
      switchable: kind === "turnout" || this.isSimulated,
    };
  }

  follow(listener: Listener<string | undefined>): Unsubscribe {
    const { points, tracks, traffic, stateChanged } = this.link;
    const stops = [
      points.news.on(({ kind, id }) => listener(placeOfPoint(kind, id))),
      traffic.on(({ reply }) => {
        if (reply?.kind === "locomotive") listener(`locomotive/${reply.address}`);
        if (reply?.kind === "power" || reply?.kind === "paused")
          for (const letter of ["", ...tracks.letters]) listener(`power/${letter}`);
      }),
      stateChanged.on(() => listener(undefined)),
    ];
    return () => stops.forEach((stop) => stop());
  }

  watch(listener: Listener<SeenMessage>): Unsubscribe {
    return this.link.traffic.on((traffic) => listener(this.#seen(traffic)));
  }

  record(listener: Listener<SeenMessage>): Unsubscribe {
    for (const text of this.#knownStates()) listener(this.#seen({ text, reply: decode(text) }));
    return this.watch((seen) => RECORDABLE.test(seen.wire()) && listener(seen));
  }

  learn(listener: Listener<BusItem>): Unsubscribe {
    const tell = (place: string): void => [this.item(place)].forEach((item) => item && listener(item));
    const stops = [
      this.link.points.news.on(({ kind, id, on, found, own }) => {
        if (!found && !own && (on === true || kind !== "sensor")) tell(placeOfPoint(kind, id));
      }),
      this.link.traffic.on(({ reply, during }) => {
        if (reply?.kind === "locomotive" && (during ?? "<JI>") === "<JI>") tell(`locomotive/${reply.address}`);
      }),
    ];
    return () => stops.forEach((stop) => stop());
  }

  async toggle(kind: string, id: string): Promise<void> {
    const item = this.item(`${kind}/${id}`);
    if (!item?.switchable)
      throw new SignalboxError("unsupported", `${show(`${kind} ${id}`)} cannot be switched from here`);
    const { station } = this.#connection;
    const [point, number] = pointAt(kind, id);
    if (kind === "power") station?.obey(`${item.on ? 0 : 1} ${id}`);
    else if (kind === "sensor") station?.setSensor(number, !item.on);
    else if (station && point === "turnout") station.obey(`T ${number} ${item.on ? 0 : 1}`);
    else await setPoint(this.link, point, number, !item.on);
  }

  async try({ command }: Readonly<Record<string, unknown>>, payload: unknown): Promise<void> {
    await this.link.send(fillCommand(readText("command", command), payload));
  }

  readThings(signal: AbortSignal): Promise<SavedThing[]> {
    return readInventory(this.link, signal);
  }

  /** As the station would tell them. */
  #knownStates(): string[] {
    const { points, tracks } = this.link;
    const known = (kind: PointKind): number[] => points.ids(kind).filter((id) => points.get(kind, id) !== null);
    return [
      ...tracks.letters.flatMap((letter) => [
        `<= ${letter} ${tracks.modeOf(letter) ?? "MAIN"}>`,
        `<p${Number(tracks.power(letter) === "on")} ${letter}>`,
      ]),
      ...known("turnout").map((id) => `<H ${id} ${Number(points.get("turnout", id))}>`),
      ...known("sensor").map((id) => `<${points.get("sensor", id) ? "Q" : "q"} ${id}>`),
    ];
  }

  #seen({ text, reply }: Traffic): SeenMessage {
    const words = (): string => (reply ? describeReply(text, reply, this.#name) : describeCommand(text, this.#name));
    return { own: !reply, words, wire: () => text };
  }

  readonly #name: Namer = (point, number) => {
    const place =
      point === "locomotive" || point === "signalAspect" ? `${point}/${number}` : placeOfPoint(point, number);
    const [kind = "", id = ""] = place.split("/");
    const shown = point === "accessory" ? point : point === "signalAspect" ? "signal" : kind;
    return describeItem({ kind: shown, id, name: this.#connection.nameAt?.(place) });
  };
}

function placeOfPoint(kind: PointKind, id: number): string {
  return `${kind === "sensor" ? kind : "turnout"}/${itemId(kind, id)}`;
}

function pointAt(kind: string, id: string): [PointKind, number] {
  const { isDefined, number } = readItemId(id);
  return [kind === "sensor" ? kind : isDefined ? "turnout" : "accessory", number];
}
