/** How far a train has come in its timetable, and how that is remembered across a deploy or a restart. */
import { fromJson, isRecord } from "../../core/values";
import type { LayoutMemory } from "../memory";
import { roughly, type Booking } from "./booking";
import type { Stop } from "./stops";

const MODES = ["off", "on", "suspended", "finished"] as const;
/** Each timetable is a fact of its locomotive, whose name is this and the timetable's id. */
const FACT = "timetable ";

export interface Place {
  mode: (typeof MODES)[number];
  /** Of the stop that the train goes to next. */
  index: number;
  /** The block that the train has been ordered to. */
  track: string | undefined;
  hasLeft: boolean;
  /** The time of this stop if `isBooked`, and otherwise of the last stop that had one. */
  booking: Booking | undefined;
  isBooked: boolean;
  /** The timetable has begun again since that booking was made. */
  isNewRound: boolean;
  /** By how many fast minutes it last left late. */
  late: number;
  /** How much of its wait it had stood when the timetable was closed. */
  stoodMs: number;
}

interface Owner {
  readonly id: string;
  readonly locomotive: string;
  readonly stops: readonly Stop[];
  readonly autoStart: boolean;
}

export function firstPlace(mode: Place["mode"]): Place {
  const unbooked = { booking: undefined, isBooked: false, isNewRound: false };
  return { mode, index: 0, track: undefined, hasLeft: false, late: 0, stoodMs: 0, ...unbooked };
}

export function rememberPlace(memory: LayoutMemory, { id, locomotive, autoStart }: Owner, place: Place): void {
  const saved = JSON.stringify({ ...place, booking: place.booking && roughly(place.booking), autoStart });
  if (saved === memory.recall(locomotive, FACT + id)) return;
  memory.note(locomotive, FACT + id, saved);
  memory.hurry();
}

/** The stops may have been edited since. A timetable whose `autoStart` has just been ticked is on. */
export function recallPlace(memory: LayoutMemory, { id, locomotive, stops, autoStart }: Owner): Place {
  const saved = fromJson(memory.recall(locomotive, FACT + id));
  if (!isRecord(saved)) return firstPlace(autoStart ? "on" : "off");
  const savedMode = MODES.find((one) => one === saved.mode) ?? "off";
  const mode = autoStart && saved.autoStart === false && savedMode !== "suspended" ? "on" : savedMode;
  const track = typeof saved.track === "string" ? saved.track : undefined;
  const index = indexNow(stops, numberIn(saved.index), track);
  const { at, ahead } = isRecord(saved.booking) ? saved.booking : {};
  const booking = at === undefined ? undefined : { at: numberIn(at), ahead: numberIn(ahead) };
  const isRetimed = saved.isBooked === true && booking?.at !== stops[index]?.at;
  return {
    mode,
    index,
    track,
    hasLeft: saved.hasLeft === true,
    booking: isRetimed ? undefined : booking,
    isBooked: saved.isBooked === true && !isRetimed,
    isNewRound: saved.isNewRound === true,
    late: numberIn(saved.late),
    stoodMs: numberIn(saved.stoodMs),
  };
}

/** Forgets the places of this locomotive's timetables that have been deleted. */
export function keepOnlyPlaces(memory: LayoutMemory, locomotive: string, ids: readonly string[]): void {
  for (const fact of memory.factsOf(locomotive))
    if (fact.startsWith(FACT) && !ids.includes(fact.slice(FACT.length))) memory.note(locomotive, fact, undefined);
}

/** If stops have been added or removed, it is the nearest that has the train's track. */
function indexNow(stops: readonly Stop[], before: number, track = ""): number {
  const withTrack = [...stops.keys()].filter((index) => stops[index]?.to.includes(track));
  const [nearest] = withTrack.sort((one, other) => Math.abs(one - before) - Math.abs(other - before));
  return nearest ?? (stops[before] ? before : 0);
}

function numberIn(value: unknown): number {
  return Number.isFinite(value) ? Number(value) : 0;
}
