import type { TrainSurroundings } from "../trains/train";
import type { FastClock } from "../../clock/fast-clock";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import type { Pulses } from "../things/pulses";
import { keepOnlyPlaces } from "./place";
import { Timetable, type Office, type TimetableSettings } from "./timetable";

/** All of a layout's timetables. A train may have several, of which one at a time is on. */
export class Timetables {
  readonly #layout: TrainSurroundings;
  readonly #office: Office;
  readonly #all = new Set<Timetable>();
  readonly #changed = new Emitter();
  #clock: FastClock | undefined;
  #stopFollowingClock: Unsubscribe | undefined;

  constructor(layout: TrainSurroundings, pulses: Pulses) {
    this.#layout = layout;
    this.#office = { pulses, time: () => this.#time(), claim: (one, mustYield) => this.#claim(one, mustYield) };
  }

  /** A timetable has come or gone, or has a new status. */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** The train's timetable that is on, or else one that is suspended, or else its first. */
  of(locomotive: string): Timetable | undefined {
    const own = this.#allOf(locomotive);
    return own.find(({ isOn }) => isOn) ?? own.find(({ status }) => status.state === "suspended") ?? own[0];
  }

  /** It goes on from the place that was remembered under its id. */
  add(settings: TimetableSettings): Timetable {
    const timetable = new Timetable(this.#layout, this.#office, settings);
    this.#all.add(timetable);
    timetable.changed.on(() => this.#changed.emit());
    this.#follow(timetable);
    return timetable;
  }

  /** Stops its train, and remembers its place. */
  remove(timetable: Timetable): void {
    if (!this.#all.delete(timetable)) return;
    timetable.close();
    this.#changed.emit();
  }

  /** Call it when the layout's trains have been made. */
  configure(clock: FastClock | undefined): void {
    this.#stopFollowingClock?.();
    this.#clock = clock;
    this.#stopFollowingClock = clock?.updated.on(() => {
      for (const timetable of this.#all) timetable.update();
    });
    for (const timetable of this.#all) this.#follow(timetable);
  }

  close(): void {
    this.#stopFollowingClock?.();
    for (const timetable of this.#all) this.remove(timetable);
  }

  #follow(timetable: Timetable): void {
    const { locomotive } = timetable.settings;
    timetable.follow(this.#layout.traffic.trains.find(({ presence }) => presence.id === locomotive));
  }

  #allOf(locomotive: string): Timetable[] {
    return [...this.#all].filter(({ settings }) => settings.locomotive === locomotive);
  }

  #time(): number | string {
    if (!this.#clock) return "the layout has no fast clock";
    return this.#clock.known ? this.#clock.now.time : "the fast clock does not know the time yet";
  }

  #claim(timetable: Timetable, mustYield: boolean): boolean {
    const { locomotive } = timetable.settings;
    const own = this.#allOf(locomotive);
    if (!mustYield) return own.find(({ isOn }) => isOn) === timetable;
    for (const other of own) if (other !== timetable) other.stop();
    const ids = own.map(({ settings }) => settings.id);
    keepOnlyPlaces(this.#layout.memory, locomotive, ids);
    return true;
  }
}
