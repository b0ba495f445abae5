/** What a timetable tells of itself. A dashboard's pages may use this file too. */

export interface TimetableStatus {
  /** The names of the timetable, which may be empty, and of its locomotive. */
  readonly name: string;
  readonly train: string;
  /** It is `waiting` until the train leaves for its next stop, and `running` from then until it is there. */
  readonly state: "off" | "waiting" | "running" | "interrupted" | "suspended" | "finished";
  /** The number of the next stop, from 1, with the name of its track and the time to leave for it. */
  readonly stop: number;
  readonly to: string;
  readonly at: string | null;
  /** In fast minutes. */
  readonly late: number;
  /** Why the train stands. */
  readonly why: string | null;
  /** A line for a departure board: "18:10 Express to East, 5 min late". */
  readonly text: string;
}

/** @param isTimed is whether the stop has a time, and the fast clock can tell if it is kept. */
export function withText(status: Omit<TimetableStatus, "text">, isTimed: boolean): TimetableStatus {
  const { train, state, to, at, late } = status;
  if (state === "off" || state === "finished" || state === "suspended")
    return { ...status, text: `${train}: timetable ${state}` };
  const lateness = late > 0 ? `${late} min late` : isTimed && state !== "interrupted" && "on time";
  const progress = { waiting: false, running: "departed", interrupted: "stopped" }[state];
  const service = `${at ?? ""} ${train} to ${to}`.trim();
  return { ...status, text: [service, progress, lateness].filter(Boolean).join(", ") };
}
