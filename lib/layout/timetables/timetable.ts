import { isDeepStrictEqual } from "node:util";
import { formatTime, toHourAndMinute } from "../../clock/time-of-day";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { toError, type SignalboxError } from "../../core/errors";
import type { Pulses } from "../things/pulses";
import type { Pace } from "../trains/driving/journey";
import { nameOf } from "../trains/following/track-state";
import type { TrainNews } from "../trains/presence";
import { mayBeSentTo } from "../trains/driving/limits";
import type { Conductor, GotoOptions } from "../trains/driving/trips";
import type { Train, TrainSurroundings } from "../trains/train";
import { atTime, firstBooking, nextBooking } from "./booking";
import { firstPlace, recallPlace, rememberPlace, type Place } from "./place";
import { withText, type TimetableStatus } from "./status";
import type { Stop } from "./stops";

/** Without it, a timetable whose stops are all in one block would go round without end. */
const SHORTEST_WAIT_MS = 1000;
const SOUND_SECONDS = 2;

export interface TimetableSettings {
  /** Its place is remembered under this id. */
  readonly id: string;
  readonly name: string;
  readonly locomotive: string;
  readonly stops: readonly Stop[];
  readonly repeat: boolean;
  /** It is on until someone switches it off. */
  readonly autoStart: boolean;
  readonly pace: Pace;
}

/** What a timetable needs besides the layout. */
export interface Office {
  readonly pulses: Pulses;
  /** The time on the fast clock, or why there is none. */
  time(): number | string;
  /** Whether no other timetable has this one's train. With `mustYield`, the others are switched off. */
  claim(timetable: Timetable, mustYield: boolean): boolean;
}

/**
 * Sends one train from stop to stop. The train gets each order as soon as it has arrived, and is held back until it is
 * due. So whatever stops, resumes or takes over a running train does the same to one that stands at a stop.
 */
export class Timetable implements Conductor {
  readonly settings: TimetableSettings;
  readonly options: GotoOptions;
  readonly #layout: TrainSurroundings;
  readonly #office: Office;
  readonly #changed = new Emitter<TimetableStatus>();
  readonly #failed = new Emitter<SignalboxError>();
  #place: Place;
  #train: Train | undefined;
  #subscriptions: Unsubscribe[] = [];
  #stoodSince: number;
  /** Why the train did not take its order. */
  #refusal: string | undefined;
  #told: TimetableStatus | undefined;

  constructor(layout: TrainSurroundings, office: Office, settings: TimetableSettings) {
    this.#layout = layout;
    this.#office = office;
    this.settings = settings;
    this.options = { ...settings.pace, resume: true, owner: settings.id };
    this.#place = recallPlace(layout.memory, settings);
    this.#stoodSince = layout.timers.now() - this.#place.stoodMs;
    this.#place.stoodMs = 0;
  }

  get changed(): Subscribable<TimetableStatus> {
    return this.#changed;
  }

  /** The train has refused an order, or a fault has stopped it. */
  get failed(): Subscribable<SignalboxError> {
    return this.#failed;
  }

  get isOn(): boolean {
    return this.#place.mode === "on";
  }

  get status(): TimetableStatus {
    const { mode, index, track, hasLeft, isBooked } = this.#place;
    const { to, at } = this.#stop;
    const isStopped = this.#train?.state === "interrupted" || this.#train?.state === "lost";
    const status: Omit<TimetableStatus, "text"> = {
      name: this.settings.name,
      train: nameOf(this.#layout, this.settings.locomotive),
      state: mode === "on" ? (isStopped ? "interrupted" : hasLeft ? "running" : "waiting") : mode,
      stop: index + 1,
      to: (track === undefined ? to : [track]).map((block) => nameOf(this.#layout, block)).join(" or "),
      at: at === undefined ? null : formatTime(toHourAndMinute(at)),
      late: mode === "on" ? this.#late : 0,
      why: this.#why ?? null,
    };
    return withText(status, isBooked);
  }

  get destination(): string | undefined {
    return this.#place.track;
  }

  get whyStay(): string | undefined {
    const { hasLeft, booking, isBooked } = this.#place;
    const { at, wait } = this.#stop;
    if (hasLeft) return undefined;
    if (at !== undefined) {
      const time = this.#office.time();
      const leaves = `It leaves at ${formatTime(toHourAndMinute(at))}`;
      if (typeof time === "string") return `${leaves}, but ${time}`;
      if (!booking || !isBooked || booking.ahead > 0) return leaves;
    }
    if (this.#layout.timers.now() - this.#stoodSince >= Math.max(wait * 1000, SHORTEST_WAIT_MS)) return undefined;
    return wait > 0 ? `It waits for ${wait} s` : "It is about to leave";
  }

  /** Goes on from its place, and takes the train from whoever has it. A train that was stopped on its way is resumed. */
  start(): void {
    this.#office.claim(this, true);
    const isUnderWay = this.isOn && ["waiting", "running"].includes(this.#train?.state ?? "");
    if (!this.isOn) this.#stoodSince = this.#layout.timers.now();
    this.#place.mode = "on";
    this.#layout.reports.together(() => {
      if (!isUnderWay) this.#order();
      this.update();
    });
  }

  /** A train that has left runs on to its next stop, and stays there. */
  stop(): void {
    const place = this.#place;
    const isOurs = this.isOn && this.#train?.destination === place.track;
    if (place.mode !== "finished") place.mode = "off";
    this.#layout.reports.together(() => {
      if (isOurs && !place.hasLeft) this.#train?.withdraw("its timetable was switched off");
      this.update();
    });
  }

  /** Starts again from the first stop. */
  restart(): void {
    this.#layout.reports.together(() => {
      this.#train?.withdraw("its timetable was started again");
      this.#place = firstPlace("off");
      this.start();
    });
  }

  /** Call it with the locomotive's train at the start, and whenever the layout may have made a new one. */
  follow(train: Train | undefined): void {
    this.#letGo();
    this.#train = train;
    if (train)
      this.#subscriptions = [
        train.changed.on(() => this.update()),
        train.presence.happened.on((news) => this.#hear(news)),
      ];
    this.update();
  }

  /** Looks at the train and the clock, once the layout has settled. */
  update(): void {
    this.#layout.reports.whenSettled(this.#look);
  }

  /** Stops the train. A timetable with the same id goes on from here. */
  close(): void {
    const train = this.#train;
    const isOurs = train?.conductor === this;
    this.#letGo();
    const stoodMs = Math.round(this.#layout.timers.now() - this.#stoodSince);
    rememberPlace(this.#layout.memory, this.settings, { ...this.#place, stoodMs });
    if (isOurs) train.interrupt("of a deploy");
  }

  get #stop(): Stop {
    return this.settings.stops[this.#place.index] as Stop;
  }

  get #late(): number {
    const { booking, isBooked, hasLeft, late } = this.#place;
    return booking && isBooked && !hasLeft ? Math.max(-booking.ahead, 0) : late;
  }

  get #why(): string | undefined {
    const { mode, track } = this.#place;
    if (mode === "suspended") return "Someone has taken the train over. Switch the timetable on to hand it back";
    if (mode !== "on") return undefined;
    const unplaced = this.#train ? this.#train.presence.whyUnplaced : "its locomotive is missing";
    if (track === undefined && unplaced !== undefined) return `It cannot leave, because ${unplaced}`;
    return this.#refusal ?? this.#train?.why;
  }

  readonly #look = (): void => {
    const train = this.#train;
    if (!train) return;
    if (this.isOn && !this.#office.claim(this, false)) this.#place.mode = "off";
    this.#book();
    if (this.isOn) this.#conduct(train);
    if (!this.isOn && train.conductor === this) train.conductor = undefined;
    if (this.#layout.memory.hasStore) rememberPlace(this.#layout.memory, this.settings, this.#place);
    const { status } = this;
    if (!isDeepStrictEqual(status, this.#told)) this.#changed.emit((this.#told = status));
  };

  #book(): void {
    const place = this.#place;
    const [time, { at }] = [this.#office.time(), this.#stop];
    if (typeof time === "string") return;
    place.booking &&= atTime(place.booking, time);
    if (at === undefined || place.isBooked || !this.isOn) return;
    place.booking = place.booking ? nextBooking(place.booking, at, place.isNewRound) : firstBooking(at, time);
    place.isBooked = true;
    place.isNewRound = false;
  }

  #conduct(train: Train): void {
    const { track } = this.#place;
    train.conductor = this;
    const isTakenOver = train.destination !== track || train.state === "by-hand";
    if (isTakenOver) this.#place.mode = "suspended";
    else if (track === undefined || train.interruptedFor === this.settings.id) this.#order();
    else if (train.state === "waiting" && this.#chooseTrack(train) !== track) this.#order();
  }

  #order(): void {
    const [train, place] = [this.#train, this.#place];
    if (!train) return;
    const isFirst = place.track === undefined || place.track !== train.destination;
    if (isFirst) place.track = undefined;
    if (train.presence.whyUnplaced !== undefined) return;
    if (isFirst) this.#stoodSince = this.#layout.timers.now();
    const before = place.track;
    const track = (place.track = this.#chooseTrack(train));
    train.conductor = this;
    const arriving = train.goto(track);
    const isTaken = train.destination === track;
    if (isTaken) this.#refusal = undefined;
    else place.track = before;
    arriving.catch((thrown: unknown) => {
      const error = toError(thrown);
      if (error.reason === "overtaken" || error.message === this.#refusal) return;
      this.#failed.emit(error);
      if (isTaken) return;
      this.#refusal = error.message;
      this.update();
    });
  }

  /** Once the train is due it keeps its track while that is free. If none is free, it heads for the one that it has. */
  #chooseTrack(train: Train): string {
    const { holds, traffic } = this.#layout;
    const { id } = train.presence;
    const usable = this.#stop.to.filter((block) => mayBeSentTo(this.#layout, id, block));
    const to = usable.length > 0 ? usable : this.#stop.to;
    const isFree = (block: string): boolean =>
      holds.holdersOf(block).includes(id) ||
      (holds.isVacant(block) &&
        !traffic.presences.some(
          (other) => other.id !== id && (other.intent?.destination === block || holds.of(other.id).has(block)),
        ));
    const chosen = to.filter((block) => block === this.#place.track);
    const here = to.filter((block) => block === train.block);
    const inOrder = [...here, ...(this.whyStay === undefined ? chosen : []), ...to];
    return inOrder.find(isFree) ?? chosen[0] ?? (to[0] as string);
  }

  #hear(news: TrainNews): void {
    const place = this.#place;
    if (news.type === "departed" && news.destination === place.track && this.isOn && !place.hasLeft) {
      place.late = this.#late;
      place.hasLeft = true;
      this.#sound();
    }
    const hasCharge = this.isOn || (place.mode === "off" && place.hasLeft);
    if (news.type === "arrived" && news.block === place.track && hasCharge) this.#arrive();
  }

  #arrive(): void {
    const place = this.#place;
    const { stops, repeat } = this.settings;
    const index = (place.index + 1) % stops.length;
    const isNewRound = place.isNewRound || index === 0;
    const next = { ...place, index, track: undefined, hasLeft: false, isBooked: false, isNewRound };
    this.#place = index === 0 && !repeat ? firstPlace("finished") : next;
  }

  #sound(): void {
    const [{ sound }, train] = [this.#stop, this.#train];
    if (sound === undefined || !train) return;
    const { id, engine } = train.presence;
    this.#office.pulses
      .give({ id, function: sound }, SOUND_SECONDS, () => engine.drive({ functions: { [sound]: true } }))
      .catch((error: unknown) => this.#layout.events.refused(toError(error), { train: id }));
  }

  #letGo(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    if (this.#train?.conductor === this) this.#train.conductor = undefined;
    this.#train = undefined;
  }
}
