import type { LayoutSettings } from "../../layout/layout";
import type { TimetableSettings } from "../../layout/timetables/timetable";
import type { RehearsalClock } from "./report";

export interface Part {
  readonly locomotive: string;
  /** Without one, the train starts at the last stop of its timetable. */
  readonly block?: string | undefined;
  /** Without one, the train stands where it starts. */
  readonly timetable?: Pick<TimetableSettings, "stops" | "repeat" | "pace"> | undefined;
}

/** All that a rehearsal is given. It holds no driver and no store, so a rehearsal can touch neither a bus nor a file. */
export interface Script {
  readonly layout: Omit<LayoutSettings, "drivers" | "clock">;
  readonly trains: readonly Part[];
  /** Missing where the layout has no fast clock. */
  readonly clock?: RehearsalClock | undefined;
  /** On the fast clock, if there is one. */
  readonly hours: number;
  readonly thingsGoWrong?: boolean | undefined;
}

/** Stands in where there is no fast clock, and so tells the time since the start. */
export const STOPWATCH: RehearsalClock = { time: 0, rate: 1 };
