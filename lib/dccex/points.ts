import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";

/** A `turnout` is one that the station defines, by its id. An `accessory` is a DCC address. */
export type PointKind = "sensor" | "turnout" | "accessory";

export interface PointNews {
  readonly kind: PointKind;
  readonly id: number;
  /** Active or thrown. `null` is unknown. */
  readonly on: boolean | null;
  /** It was learnt by asking, and is no change. */
  readonly found: boolean;
  /** It was a command of ours. */
  readonly own: boolean;
}

/** What is known of everything that has two states. Ids have at most five digits, which bounds it. */
export class Points {
  readonly #known = {
    sensor: new Map<number, boolean | null>(),
    turnout: new Map<number, boolean | null>(),
    accessory: new Map<number, boolean | null>(),
  };
  readonly #listeners = new KeyedEmitter<string, PointNews>();
  readonly #news = new Emitter<PointNews>();
  /** Where the station's turnouts lay when the link was last up. */
  #lastSeen = new Map<number, boolean | null>();
  /** The same from before a restart of the station, for each turnout that has not been moved since. */
  #beforeRestart = new Map<number, boolean | null>();

  get news(): Subscribable<PointNews> {
    return this.#news;
  }

  get(kind: PointKind, id: number): boolean | null {
    return this.#known[kind].get(id) ?? null;
  }

  ids(kind: PointKind): number[] {
    return [...this.#known[kind].keys()];
  }

  on(kind: PointKind, id: number, listener: Listener<PointNews>): Unsubscribe {
    return this.#listeners.on(`${kind}/${id}`, listener);
  }

  /** The station has told a state. It repeats them all whenever it is asked, so only a new one is news. */
  hear(kind: PointKind, id: number, on: boolean, { isListed = false, own = false } = {}): void {
    if (kind === "turnout" && !isListed) this.#beforeRestart.delete(id);
    // A station that restarts makes up a position for each turnout that it has not saved, and moves no DCC decoder.
    const isDoubted = kind === "turnout" && this.#beforeRestart.has(id) && this.#beforeRestart.get(id) !== on;
    const [state, before] = [isDoubted ? null : on, this.#known[kind].get(id)];
    if (state !== before) this.#tell({ kind, id, on: state, found: before === undefined, own });
  }

  /** The station has taken a command of ours. With `null`, it may or may not have. */
  commanded(kind: PointKind, id: number, on: boolean | null): void {
    if (kind === "turnout") this.#beforeRestart.delete(id);
    this.#tell({ kind, id, on, found: on === null, own: true });
  }

  /** The station cannot be asked about accessories, so our last commands to them remain the best that is known. */
  forget(): void {
    if (this.#known.turnout.size > 0) this.#lastSeen = this.#known.turnout;
    this.#known.turnout = new Map();
    this.#known.sensor.clear();
  }

  /** Call it after `forget`. */
  noteRestart(): void {
    this.#beforeRestart = new Map(this.#lastSeen);
  }

  #tell(news: PointNews): void {
    this.#known[news.kind].set(news.id, news.on);
    this.#listeners.emit(`${news.kind}/${news.id}`, news);
    this.#news.emit(news);
  }
}
