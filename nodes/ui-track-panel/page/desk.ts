import { ref, shallowRef } from "vue";
import type { Piece } from "../../../lib/layout/plans/plan";
import { legsOf } from "../../../lib/layout/plans/shapes";
import type { ShownThing } from "../feed";
import type { Exit, PieceAddress } from "../ways";
import type { Target } from "./board";
import { titleOf, type Things } from "./things";
import { TrainDesk } from "./train-desk";

export interface Offer {
  readonly text: string;
  readonly icon: string;
  readonly take: () => void;
}

/** What taps mean, and what the panel says and offers in return. */
export class Desk {
  /** What was last tapped, or reached with the arrow keys. */
  readonly chosen = shallowRef<Target>();
  /** The signal, or the block in a yard with no signals, whose route the next tap will end. */
  readonly entry = shallowRef<Target>();
  readonly refusal = ref("");
  readonly trains: TrainDesk;
  readonly #things: () => Things;
  readonly #ask: ((name: string, payload: unknown) => Promise<unknown>) | undefined;
  readonly #addressOf: (piece: Piece) => PieceAddress | undefined;

  /** @param ask is left out on a view-only panel. */
  constructor(
    things: () => Things,
    addressOf: (piece: Piece) => PieceAddress | undefined,
    ask: ((name: string, payload: unknown) => Promise<unknown>) | undefined,
  ) {
    this.#things = things;
    this.#addressOf = addressOf;
    this.#ask = ask;
    this.trains = new TrainDesk(things, ask && ((name, payload) => this.#send(name, payload)));
  }

  get thing(): ShownThing | undefined {
    return this.#things().get(this.chosen.value?.id);
  }

  /** Where a route from the entry signal can end. */
  get exits(): readonly Exit[] {
    return this.#things().get(this.entry.value?.id)?.exits ?? [];
  }

  /** How the chosen thing stands, and why. */
  get report(): { title: string; detail: string } | undefined {
    const thing = this.thing;
    if (!thing || this.trains.report) return this.trains.report;
    const trains = this.#things().trains.filter(({ at }) => at === thing.id);
    const details = [
      ...trains.map(({ name, why }) => (why ? `${name}: ${why}` : name)),
      thing.held,
      thing.why,
      thing.lockedBy && `Locked by ${thing.lockedBy.join(", ")}`,
    ];
    return { title: titleOf(thing), detail: details.filter(Boolean).join(". ") };
  }

  get offers(): Offer[] {
    const thing = this.thing;
    if (!thing || !this.#ask) return [];
    const things = this.#things();
    const own = (thing.exits ?? []).map(({ route }) => things.get(route)).filter((route) => route?.isWanted);
    const locking = (thing.lockedBy ?? [])
      .map((name) => things.named("route", name))
      .filter((route) => route?.isWanted);
    const routes = [...new Set([...own, ...locking])].filter((route) => route !== undefined);
    const offer = (text: string, icon: string, name: string, payload: unknown): Offer => {
      return { text, icon, take: () => void this.#send(name, payload) };
    };
    const exits = routes.length === 0 && thing.id === this.entry.value?.id ? this.exits : [];
    const hold = { id: thing.id, value: thing.isHeld ? "release" : "hold" };
    return [
      ...exits.map(({ path, to, words }) =>
        offer(`To ${words}`, "ray-start-arrow", "route", { from: thing.id, path, to }),
      ),
      ...routes.map(({ id, name }) =>
        offer(routes.length > 1 ? `Cancel ${name}` : "Cancel route", "cancel", "cancel", id),
      ),
      ...(thing.kind === "signal"
        ? [offer(thing.isHeld ? "Release" : "Hold at stop", "hand-back-left", "set", hold)]
        : []),
      ...(thing.kind === "power" && thing.isOperated && thing.value !== "on"
        ? [offer("Switch power on", "power", "set", { id: thing.id, value: "on" })]
        : []),
    ];
  }

  /** A second tap lets go of the train. While a route is being set, its tag stands for its block. */
  tapTrain(id: string, place: Target): void {
    const isAgain = this.trains.chosen.value === id && this.trains.isSending.value;
    const endsRoute = this.entry.value !== undefined && this.entry.value.id !== this.entry.value.piece.block;
    this.tap(endsRoute ? place : undefined);
    if (!endsRoute && !isAgain) this.trains.choose(id);
  }

  /** A tap on nothing, or on the entry signal again, ends what was begun. */
  tap(target: Target | undefined): void {
    const entry = this.entry.value;
    const from = entry?.id;
    const thing = this.#things().get(target?.id);
    // Whoever has only looked at a train, and then taps a turnout, wants to throw it.
    if (thing?.kind !== "turnout" && this.trains.takesTapOn(target?.piece.block)) return;
    this.trains.choose(undefined);
    this.refusal.value = "";
    this.entry.value = undefined;
    this.chosen.value = from !== undefined && thing?.id === from ? undefined : target;
    if (!this.chosen.value || !target || !this.#ask) return;
    const isSignal = thing?.kind === "signal";
    const isTrack = legsOf(target.piece).length > 0;
    // Whoever has only looked at a block, and then taps a turnout or a signal, wants no route from that block.
    const endsRoute = from === entry?.piece.block ? isTrack && thing?.kind !== "turnout" : isSignal || isTrack;
    if (from !== undefined && endsRoute) {
      // The signal that should now clear is the one to watch.
      this.chosen.value = entry;
      void this.#send("route", isSignal ? { from, to: thing.id } : { from, at: this.#addressOf(target.piece) });
    } else if (isSignal ? thing.role !== "distant" : thing?.id === target.piece.block && thing?.exits?.length)
      this.entry.value = target;
    else if (thing?.isOperated && thing.id !== target.piece.block)
      void this.#send("set", { id: thing.id, value: otherValue(thing) });
  }

  async #send(name: string, payload: unknown): Promise<unknown> {
    this.refusal.value = "";
    this.entry.value = undefined;
    return this.#ask?.(name, payload).catch((error: unknown) => void (this.refusal.value = (error as Error).message));
  }
}

/** The opposite of what the page shows, so that two people who tap at once do not undo each other. */
function otherValue({ kind, value }: ShownThing): unknown {
  // A tap only ever cuts the power, so that a double tap cannot bring it back.
  if (kind === "power") return "off";
  if (value === null || value === "moving" || kind === "route") return "toggle";
  return value === false || value === 0 || value === "closed";
}
