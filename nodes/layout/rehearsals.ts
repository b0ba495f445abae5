import { randomUUID } from "node:crypto";
import { readRate } from "../../lib/clock/rate";
import { readTimeOfDay } from "../../lib/clock/time-of-day";
import { badInput, SignalboxError, toError } from "../../lib/core/errors";
import { Deadline, type Timers } from "../../lib/core/timers";
import { isRecord, readNumber, readOnOff, unlessBlank } from "../../lib/core/values";
import { readId, readOptionalId } from "../../lib/layout/settings/ids";
import type { Progress, RehearsalClock, Report } from "../../lib/simulator/rehearsal/report";
import type { Part, Script } from "../../lib/simulator/rehearsal/script";
import { RehearsalThread } from "../../lib/simulator/rehearsal/thread";
import { readSettings, type Saved } from "../common/fields";
import { fields as clockFields } from "../fast-clock-source/settings";
import { fields as timetableFields } from "../layout-timetable/settings";
import { fields as layoutFields } from "./settings";

/** A rehearsal that no editor asks about for this long is ended. A browser's hidden tab asks once a minute. */
const ABANDONED_MS = 150_000;

interface Running {
  readonly id: string;
  readonly rehearsal: RehearsalThread;
  outcome?: Report | SignalboxError;
}

/** Node-RED's one rehearsal. A new one replaces it, so that a page that was reloaded is not locked out. */
export class Rehearsals {
  readonly #abandoned: Deadline;
  #running: Running | undefined;

  constructor(timers: Timers) {
    this.#abandoned = new Deadline(timers, () => this.#drop());
  }

  /** @param request has the nodes as they stand in the editor, deployed or not. */
  start(request: Saved): { id: string } {
    const running: Running = { id: randomUUID(), rehearsal: new RehearsalThread(readScript(request)) };
    this.#drop();
    this.#running = running;
    this.#abandoned.set(ABANDONED_MS);
    running.rehearsal.report.then(
      (report) => (running.outcome = report),
      (error: unknown) => (running.outcome = toError(error)),
    );
    return { id: running.id };
  }

  /** The report is given once, and then forgotten. */
  look(id: string): Progress {
    if (this.#running?.id !== id)
      throw new SignalboxError(
        "not-found",
        "The rehearsal has ended, because another was started or Node-RED restarted",
      );
    const { rehearsal, outcome } = this.#running;
    if (outcome) this.#drop();
    else this.#abandoned.set(ABANDONED_MS);
    if (outcome instanceof SignalboxError) throw outcome;
    return { progress: rehearsal.progress, report: outcome };
  }

  cancel(id: unknown): void {
    if (this.#running?.id === id) this.#running?.rehearsal.cancel();
  }

  #drop(): void {
    this.#abandoned.stop();
    this.#running?.rehearsal.drop();
    this.#running = undefined;
  }
}

function readScript({ layout, trains, clock, hours, thingsGoWrong }: Saved): Script {
  if (!isRecord(layout)) throw badInput("layout", layout, "the settings of a layout");
  if (!Array.isArray(trains) || !trains.every(isRecord)) throw badInput("trains", trains, "a list of trains");
  const { version, things, wagonsDetected } = layoutFields;
  return {
    layout: { ...readSettings({ version, things, wagonsDetected }, layout), plans: layout.plans },
    trains: trains.map(readPart),
    clock: isRecord(clock) ? readClock(clock) : undefined,
    hours: readNumber("hours", hours, { min: 0.1, max: 24 }),
    thingsGoWrong: readOnOff("thingsGoWrong", unlessBlank(thingsGoWrong, false)),
  };
}

function readPart({ locomotive, block, timetable }: Saved): Part {
  const part = { locomotive: readId("locomotive", locomotive), block: readOptionalId("block", block) };
  if (!isRecord(timetable)) return part;
  try {
    const { stops, repeat, percent, crawl, acceleration, braking } = readSettings(timetableFields, timetable);
    return { ...part, timetable: { stops, repeat, pace: { percent, crawl, acceleration, braking } } };
  } catch (error) {
    throw new SignalboxError("bad-input", `${String(timetable.name)}: ${toError(error).message}`);
  }
}

/** A clock that follows a bus hides these two settings, which then keep their defaults. */
function readClock({ time, rate }: Saved): RehearsalClock {
  const clock = {
    time: readTimeOfDay("time of the fast clock", unlessBlank(time, clockFields.time.default)),
    rate: readRate("rate of the fast clock", unlessBlank(rate, clockFields.rate.default)),
  };
  if (clock.rate <= 0) throw badInput("rate of the fast clock", rate, "more than 0 for a rehearsal");
  return clock;
}
