import { EVENT_KINDS } from "../../../lib/names/entry";
import { asEventId, NO_EVENT, UNUSED_EVENTS } from "../../../lib/openlcb/ids";
import { awaitItem, learnButton, promptFor, stopLearning } from "../../common/bus/editor/listening";
import { button, element, Hint } from "../../common/editor/elements";
import { translate } from "../../common/editor/strings";
import { addSuggestions, matching, type Suggestion } from "../../common/editor/suggestions";
import type { Control } from "../../common/setup/editor/controls";
import type { EventUsers } from "../form";
import type { Board } from "./board";
import type { KnownEvent, KnownEvents } from "./known-events";

/** How boards label the settings that take the two events of a pair. */
const OFF_LABEL = /\b(off|inactive|closed|normal|clear|unoccupied|false)\b/i;
const ON_LABEL = /\b(on|active|thrown|reversed?|occupied|true)\b/i;

/** A box that shows an event by its name, with Learn, New, and a line that says who else uses the event. */
export class EventControl implements Control {
  readonly root = element("div", "signalbox-event");
  readonly #board: Board;
  readonly #known: KnownEvents;
  readonly #label: string;
  readonly #input = $("<input>", { type: "text", placeholder: translate("board-setup.event.none") });
  readonly #users = element("div", "signalbox-event-users");
  readonly #hint = new Hint();
  readonly #learnButton = learnButton(this.#hint, (signal) => this.#learn(signal));
  /** Two events may have the same name, so the id is kept beside the words in the box. */
  #shown: KnownEvent = { id: NO_EVENT, name: "" };
  /** The events of the board that has just been picked from the list. */
  #narrowed: readonly KnownEvent[] | undefined;

  constructor(board: Board, known: KnownEvents, label: string) {
    this.#board = board;
    this.#known = known;
    this.#label = label;
    const fresh = button("plus", translate("board-setup.event.new"), () => void this.#takeNew().catch(this.#hint.fail));
    fresh.attr({ title: translate("board-setup.event.newTip") });
    const parts = element("div", "signalbox-setup-parts").append(this.#input, this.#learnButton, fresh);
    this.root.append(parts, this.#users, this.#hint.root);
    // Boards and things may have been renamed since the form was opened.
    let loading = Promise.resolve();
    addSuggestions(this.#input, (typed) => loading.then(() => matching(this.#suggestions(), typed)));
    this.#input
      .on("focus", () => void (loading = known.load().catch(() => undefined)))
      .on("focus", () => this.#input[0] instanceof HTMLInputElement && this.#input[0].select())
      .on("blur", () => (this.#narrowed = undefined))
      .on("input", () => this.#users.empty())
      .on("change", () => asEventId(this.get()) !== undefined && this.set(this.get()));
    known.applied.on(() => this.set(this.get()));
    board.closed.addEventListener("abort", () => stopLearning(this.#learnButton));
  }

  /** The event's id, or what was typed if that names no event. */
  get(): string {
    const typed = String(this.#input.val()).trim();
    if (typed === this.#shown.name) return this.#shown.id;
    return typed === "" ? NO_EVENT : (this.#known.idOf(typed, OFF_LABEL.test(this.#label)) ?? typed);
  }

  set(id: string): void {
    const isUnused = UNUSED_EVENTS.includes(id);
    const name = id === this.#shown.id ? this.#shown.name : isUnused ? "" : (this.#known.nameOf(id) ?? id);
    const shown = { id, name };
    this.#shown = shown;
    this.#input.val(name).attr({ title: id });
    this.#users.empty();
    if (isUnused || asEventId(id) === undefined) return;
    // This is only a help, and a bus that is down shows itself at the next read or write.
    this.#describe(shown).catch(() => undefined);
  }

  /** Says who uses the event, and finds a name for one that shows as its id. */
  async #describe(shown: KnownEvent): Promise<void> {
    const { id } = shown;
    const users = await this.#known.usersOf(id);
    if (!users || this.#shown !== shown) return;
    this.#drawUsers(users);
    const name = shown.name === id ? await this.#known.nameOnOtherBoard(id, users) : undefined;
    if (name === undefined || this.#shown !== shown || this.#input.val() !== id) return;
    this.#shown = { id, name };
    this.#input.val(name);
  }

  #drawUsers(users: EventUsers): void {
    const all = [...users.producers, ...users.consumers];
    const roles = (["producers", "consumers"] as const)
      .filter((role) => users[role].length > 0)
      .map((role) => translate(`board-setup.event.${role}`, { names: users[role].map(({ name }) => name).join(", ") }));
    const isAlone = all.length <= 1 && all.every(({ node }) => node === this.#board.id);
    if (isAlone) roles.push(translate("board-setup.event.alone"));
    this.#users.text(roles.join(" · ")).toggleClass("signalbox-wired", !isAlone);
  }

  #take(event: KnownEvent): void {
    stopLearning(this.#learnButton);
    this.#narrowed = undefined;
    this.#shown = event;
    this.set(event.id);
    this.root.trigger("change");
  }

  #suggestions(): Suggestion[] {
    const events = (this.#narrowed ?? this.#known.all).map((event) => ({
      value: event.name,
      choose: () => this.#take(event),
    }));
    const boards = this.#known.boards.map(({ id, name = id }) => ({
      value: name,
      icon: element("i", "fa fa-microchip"),
      detail: translate("board-setup.event.ofBoard"),
      choose: () => void this.#pickBoard(id, name).catch(this.#hint.fail),
    }));
    return this.#narrowed ? [...events, ...boards] : [...boards, ...events];
  }

  async #pickBoard(id: string, name: string): Promise<void> {
    this.#take(this.#shown);
    this.#hint.say(translate("board-setup.event.reading", { name }));
    this.#narrowed = await this.#known.ofBoard(id);
    this.#hint.say();
    this.#input.trigger("focus").trigger("click");
  }

  async #takeNew(): Promise<void> {
    const { event } = await this.#board.post<{ event: string }>("event");
    this.#take({ id: event, name: event });
  }

  /** Of a named pair, the field takes the event that its label asks for, or else the one that has just happened. */
  async #learn(signal: AbortSignal): Promise<void> {
    this.#hint.say(promptFor("event"));
    const heard = await awaitItem(this.#board.connection, () => ({ kinds: EVENT_KINDS }), signal);
    const takesOff = OFF_LABEL.test(this.#label) || (!ON_LABEL.test(this.#label) && heard.on === false);
    const id = (takesOff ? heard.offId : undefined) ?? heard.id;
    this.#take({ id, name: this.#known.nameOf(id) ?? id });
  }
}
