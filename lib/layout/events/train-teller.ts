/** Turns what the trains do into events, and their troubles into alarms. */
import { toError } from "../../core/errors";
import { waitAtMost } from "../../core/timers";
import type { Surroundings } from "../things/thing";
import type { TrainNews } from "../trains/presence";
import type { Trouble } from "../trains/states";
import type { Train } from "../trains/train";
import type { Action, Fault } from "./alarms";

type Progress = Exclude<TrainNews, { type: "passed-signal" }>;

const REASONS: readonly Trouble["reason"][] = ["lost", "overdue", "astray", "obstructed"];
/** A disk that hangs delays a train's event by no more than this. */
const SAVE_WAIT_MS = 1000;

/** One train's events and alarms. Once it listens, it lasts as long as the train. */
export class TrainTeller {
  readonly #layout: Surroundings;
  readonly #train: Train;
  #lastTelling: Promise<unknown> | undefined;
  #trouble: Trouble | undefined;
  #wasUnderWay = false;

  constructor(layout: Surroundings, train: Train) {
    this.#layout = layout;
    this.#train = train;
  }

  get #id(): string {
    return this.#train.presence.id;
  }

  get #name(): string {
    return this.#train.presence.settings.name;
  }

  listen(): void {
    // An alarm from before the locomotive was edited has to show itself again.
    for (const reason of REASONS) this.#layout.alarms.lapse(`${reason} ${this.#id}`);
    this.#train.presence.happened.on((news) => this.#hear(news));
    this.#train.changed.on(() => this.#look());
  }

  #hear(news: TrainNews): void {
    if (news.type !== "passed-signal") {
      this.#tell(news);
      return;
    }
    this.#layout.alarms.raise(`passed-signal ${this.#id}`, {
      reason: "passed-signal",
      text: `${this.#name} passed ${this.#nameOf(news.signal)} at stop, into ${this.#nameOf(news.block)}`,
      train: this.#id,
      thing: news.signal,
      places: [news.signal, news.block],
      repeats: "always",
    });
  }

  #inWords(news: Progress): string {
    const [name, block] = [this.#name, this.#nameOf(news.block)];
    if (news.type === "departed") return `${name} is leaving ${block} for ${this.#nameOf(news.destination)}`;
    if (news.type === "waiting") return `${name} is waiting in ${block}. ${news.why}`;
    return `${name} ${news.type === "arrived" ? "has arrived at" : news.type} ${block}`;
  }

  /** The train's new place is saved first. Otherwise a crash could lose that, and the next run would tell it again. */
  #tell(news: Progress): void {
    const { events, memory, timers } = this.#layout;
    const event = events.describe({ type: news.type, text: this.#inWords(news), train: this.#id, thing: news.block });
    // The train notes its place later in this turn.
    const saved = Promise.resolve().then(() => waitAtMost(timers, SAVE_WAIT_MS, memory.flush()));
    this.#lastTelling = Promise.all([saved, this.#lastTelling]).then(() => events.send(event));
  }

  #look(): void {
    const { trouble, state, block, why = "" } = this.#train;
    // Something has stopped it that is no alarm of its own: a power cut, or the guard of trains that are driven by hand.
    const isStopped = why !== "" && !trouble && state !== "waiting";
    if (this.#wasUnderWay && isStopped && block) this.#hear({ type: "waiting", block, why });
    this.#wasUnderWay = !isStopped && (state === "running" || state === "waiting" || state === "by-hand");
    const before = this.#trouble;
    if (trouble?.reason === before?.reason && trouble?.words === before?.words) return;
    this.#trouble = trouble;
    const { alarms } = this.#layout;
    if (before && before.reason !== trouble?.reason) {
      const ending = `is no longer ${before.reason === "obstructed" ? "held up" : before.reason}`;
      alarms.clear(
        `${before.reason} ${this.#id}`,
        `${this.#name} ${state === "unplaced" ? "is off the layout" : ending}`,
      );
    }
    if (trouble) alarms.raise(`${trouble.reason} ${this.#id}`, this.#faultOf(trouble));
  }

  #faultOf({ reason, words, block }: Trouble): Fault {
    const action = { lost: this.#removal, overdue: this.#resumption, astray: this.#resumption, obstructed: undefined };
    const text = `${this.#name} is ${reason}. ${words}`;
    return { reason, text, train: this.#id, thing: block, action: action[reason] };
  }

  get #removal(): Action {
    return {
      label: "Take it off",
      warning: `Is ${this.#name} really off the track? Other trains may then use its blocks.`,
      run: (by) => {
        this.#layout.events.ordered(`Take ${this.#name} off the layout`, { train: this.#id, by });
        this.#train.remove();
      },
    };
  }

  get #resumption(): Action {
    const { events } = this.#layout;
    return {
      label: "Resume",
      run: (by) => {
        events.ordered(`Resume ${this.#name}`, { train: this.#id, by });
        const arrival = this.#train.resume();
        arrival.catch((error: unknown) => events.refused(toError(error), { train: this.#id, by }));
        // Only a refusal is waited for, which comes at once.
        return this.#train.state === "interrupted" ? arrival : undefined;
      },
    };
  }

  #nameOf(id: string): string {
    return this.#layout.thing(id)?.name ?? id;
  }
}
