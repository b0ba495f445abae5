import { Emitter, type Subscribable } from "../core/emitter";
import type { PowerState } from "../layout/values";
import { TRACKS } from "./messages/commands";
import type { Reply } from "./messages/replies";

/** After an overload the station tries the track for a tenth of a second, so one good reading proves nothing. */
const GOOD_READINGS = 3;

interface Track {
  mode?: string;
  on?: boolean;
  /** How many more good readings will end its short. */
  shortFor: number;
}

/** The station's outputs, A to H: what each is for, whether it has power, and whether it has a short. */
export class Tracks {
  readonly #tracks = new Map<string, Track>();
  readonly #changed = new Emitter();
  readonly #cut = new Emitter();
  readonly #shorts = new Emitter<{ readonly track: string; readonly isShorted: boolean }>();
  #isPaused = false;

  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** A track that trains run on has lost its power, or the station has paused all trains. */
  get cut(): Subscribable<void> {
    return this.#cut;
  }

  get shorts(): Subscribable<{ readonly track: string; readonly isShorted: boolean }> {
    return this.#shorts;
  }

  get letters(): string[] {
    return [...this.#tracks.keys()];
  }

  get isPaused(): boolean {
    return this.#isPaused;
  }

  /** Whether the detectors on the track can be believed. */
  get isLive(): boolean | undefined {
    const power = this.power("");
    return power && power !== "off" && this.#running.every(({ shortFor }) => shortFor === 0);
  }

  get #running(): Track[] {
    return [...this.#tracks.values()].filter(carriesTrains);
  }

  modeOf(letter: string): string | undefined {
    return this.#tracks.get(letter)?.mode;
  }

  /** Of one track. With no letter, it is on if any track that trains run on is. */
  power(letter: string): PowerState | undefined {
    const tracks = letter === "" ? this.#running : [this.#tracks.get(letter)];
    if (tracks.some((track) => track?.on)) return this.#isPaused && letter === "" ? "idle" : "on";
    return tracks.some((track) => track?.on === false) ? "off" : undefined;
  }

  hear(reply: Reply): void {
    switch (reply.kind) {
      case "power":
        // The lines for MAIN, PROG and all tracks only sum up those for the letters, and not every change has one.
        if (reply.track.length === 1) this.#switch(this.#track(reply.track), reply.on);
        break;
      case "trackMode":
        this.#track(reply.track).mode = reply.mode;
        break;
      case "paused":
        if (reply.paused && !this.#isPaused) this.#cut.emit();
        this.#isPaused = reply.paused;
        break;
      case "overload":
        this.#read(reply.track, true);
        break;
      case "currents":
        for (const [index, letter] of TRACKS.slice(0, reply.milliamps.length).entries())
          this.#read(letter, reply.milliamps[index] === -1);
        break;
      default:
        return;
    }
    this.#changed.emit();
  }

  /** A short stays until readings have ended it, so that its end is told. */
  forget(): void {
    for (const track of this.#tracks.values()) track.on = undefined;
    this.#isPaused = false;
    this.#changed.emit();
  }

  #switch(track: Track, on: boolean): void {
    const isCut = track.on === true && !on && carriesTrains(track);
    track.on = on;
    if (isCut) this.#cut.emit();
  }

  #read(letter: string, isShorted: boolean): void {
    const track = this.#track(letter);
    const wasShorted = track.shortFor > 0;
    track.shortFor = isShorted ? GOOD_READINGS : Math.max(0, track.shortFor - 1);
    if (wasShorted === track.shortFor > 0) return;
    if (isShorted && carriesTrains(track)) this.#cut.emit();
    this.#shorts.emit({ track: letter, isShorted });
  }

  #track(letter: string): Track {
    const track = this.#tracks.get(letter) ?? { shortFor: 0 };
    this.#tracks.set(letter, track);
    return track;
  }
}

function carriesTrains({ mode }: Track): boolean {
  return mode !== "PROG" && mode !== "NONE";
}
