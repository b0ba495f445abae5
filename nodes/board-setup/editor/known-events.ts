import { Emitter } from "../../../lib/core/emitter";
import { wordFor } from "../../../lib/core/values";
import { EVENT_KINDS, nameKey } from "../../../lib/names/entry";
import type { NamedEvent } from "../../../lib/openlcb/config/event-names";
import { asEvent, eventName } from "../../../lib/openlcb/events/well-known";
import { suggest } from "../../common/bus/editor/learn";
import type { BusItem } from "../../common/bus/item";
import type { EventUsers } from "../form";
import { inRequests, type Board } from "./board";

/** An event with the words that a user knows it by. */
export interface KnownEvent {
  readonly id: string;
  readonly name: string;
}

/** The events that the event fields of one form can name: those of things, and those of the boards that were picked. */
export class KnownEvents {
  /** The board has put new settings into effect, so who uses an event may have changed. */
  readonly applied = new Emitter();
  readonly #board: Board;
  #things: readonly BusItem[] = [];
  #ofThings: readonly KnownEvent[] = [];
  #boards: readonly BusItem[] = [];
  readonly #ofBoards = new Map<string, readonly KnownEvent[]>();
  /** Many fields may be wired to one board, which is read once for all of them. */
  readonly #reading = new Map<string, Promise<readonly KnownEvent[]>>();
  #asking: { readonly events: Set<string>; readonly answer: Promise<Record<string, EventUsers>> } | undefined;

  constructor(board: Board) {
    this.#board = board;
  }

  get boards(): readonly BusItem[] {
    return this.#boards;
  }

  get all(): KnownEvent[] {
    return [...this.#ofThings, ...[...this.#ofBoards.values()].flat()];
  }

  async load(): Promise<void> {
    const items = await suggest(this.#board.connection, [...EVENT_KINDS, "node"], "");
    this.#boards = items.filter(({ kind, on }) => kind === "node" && on);
    this.#things = items.filter(({ kind, name }) => kind !== "node" && name !== undefined);
    this.#ofThings = this.#things.flatMap(eventsOf);
  }

  /** The event's name on another board that uses it, which is the name that the user picked when wiring the two. */
  async nameOnOtherBoard(id: string, { producers, consumers }: EventUsers): Promise<string | undefined> {
    const others = this.#boards.filter((board) => board.id !== this.#board.id);
    const user = [...producers, ...consumers].find(({ node }) => others.some((board) => board.id === node));
    if (!user) return undefined;
    const reading = this.#reading.get(user.node) ?? this.ofBoard(user.node);
    this.#reading.set(user.node, reading);
    return (await reading).find((event) => event.id === id)?.name;
  }

  /** The board has put new settings into effect, and with them perhaps new names. */
  noteApplied(): void {
    this.#ofBoards.delete(this.#board.id);
    this.applied.emit();
  }

  /** Reads the events that a board's settings hold. */
  async ofBoard(node: string): Promise<readonly KnownEvent[]> {
    const events = await this.#board.get<NamedEvent[]>("events", { node });
    // A board that shares its name with another has its id after that name, and so do its events.
    const mark = ` (${node})`;
    const isMarked = this.#boards.some(({ name }) => name?.endsWith(mark));
    const known = events.map(({ eventId: id, name }) => ({ id, name: isMarked ? name + mark : name }));
    this.#ofBoards.set(node, known);
    return known;
  }

  nameOf(id: string): string | undefined {
    return this.all.find((event) => event.id === id)?.name ?? eventName(id);
  }

  /** @param takesOff whether a thing's name alone means its off event, rather than its on event. */
  idOf(typed: string, takesOff: boolean): string | undefined {
    const key = nameKey(typed);
    const thing = this.#things.find(({ name = "" }) => nameKey(name) === key);
    const named = this.all.find(({ name }) => nameKey(name) === key);
    return named?.id ?? (takesOff ? thing?.offId : undefined) ?? thing?.id ?? asEvent(typed);
  }

  /** The fields of a group ask all at the same moment, and share one request. */
  async usersOf(event: string): Promise<EventUsers | undefined> {
    if (!this.#asking) {
      const events = new Set<string>();
      this.#asking = { events, answer: Promise.resolve().then(() => this.#askUsers(events)) };
    }
    this.#asking.events.add(event);
    return (await this.#asking.answer)[event];
  }

  async #askUsers(events: ReadonlySet<string>): Promise<Record<string, EventUsers>> {
    this.#asking = undefined;
    const users = {};
    for (const some of inRequests([...events])) {
      Object.assign(users, await this.#board.get("users", { events: some.join() }));
    }
    return users;
  }
}

/** A thing's one event, or the two of its pair. */
export function eventsOf({ kind, id, offId, name = id }: BusItem): KnownEvent[] {
  if (offId === undefined) return [{ id, name }];
  const eventKind = EVENT_KINDS.find((known) => known === kind) ?? "event";
  return [
    { id, name: `${name} ${wordFor(eventKind, true)}` },
    { id: offId, name: `${name} ${wordFor(eventKind, false)}` },
  ];
}
