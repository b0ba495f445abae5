import { show, SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import type { Message } from "../message";
import { RECENT_MS, RecentCommands } from "./recent-commands";
import { extendTrail, findLap, LAP_WINDOW_MS, MAX_LAPS, startTrail, type Lap, type Trail } from "./trail";

/** A message that a flow holds this long was delayed on purpose, as by the Delay node of a blinker. */
const PAUSE_MS = 25;
const REMEMBERED_MESSAGES = 16_384;

interface OnBus {
  /** The bus, or any other object that stands for where it happens. */
  readonly connection: object;
  /** What the message says, in the same words whether sent or heard: `turnout/5 thrown`, or an event's id. */
  readonly subject: string;
  /** The thing that the message sets, if that holds a state: `turnout/5`, or the on event of a pair. */
  readonly thing?: string | undefined;
}

export interface Command extends OnBus {
  /** A flow may repeat an LCC event on purpose, so a loop of events on one connection is ended only after many laps. */
  readonly isEvent?: boolean;
  readonly isStop?: boolean;
}

export interface Report extends OnBus {
  /** `device` may be a device's answer to a command of ours. `other` cannot be, like a throttle's own command. */
  readonly from: "us" | "device" | "other";
}

/** What is known of a message in a flow. */
interface Note {
  readonly trail: Trail;
  readonly heardAt: number;
  /** The message tells of someone else's doing. */
  readonly isNews: boolean;
  /** The trail of a command sent just before, which the message may answer in other words, as a feedback event does. */
  readonly mayAnswer: Trail | undefined;
}

/**
 * Ends a flow that sends again what it hears of its own sending, on one connection or through several. One guard serves
 * a whole Node-RED. It follows a message by `_msgid`, which Node-RED keeps through clones and through change, switch
 * and function nodes. So it goes by cause and not by rate, and a flow that is only busy is never refused.
 */
export class LoopGuard {
  readonly #timers: Timers;
  readonly #newId: () => string;
  readonly #connections = new WeakMap<object, RecentCommands>();
  #notes = new Map<unknown, Note>();
  #olderNotes = new Map<unknown, Note>();
  #notesSince = -Infinity;

  constructor(timers: Timers, newId: () => string) {
    this.#timers = timers;
    this.#newId = newId;
  }

  /** Call it as soon as the bus reports something, with the new message that will tell the flow. */
  heard(msg: Message, { connection, subject, thing, from }: Report): void {
    const recent = this.#recentOn(connection);
    const cause =
      from === "us" ? recent.traceEcho(subject) : from === "device" ? recent.traceAnswer(subject) : undefined;
    const isNews = !cause && from !== "us";
    const mayAnswer = isNews ? recent.hearUnrelated(subject, thing) : undefined;
    const heardAt = this.#timers.now();
    if (this.#notes.size >= REMEMBERED_MESSAGES || heardAt - this.#notesSince > RECENT_MS) {
      [this.#notes, this.#olderNotes, this.#notesSince] = [new Map<unknown, Note>(), this.#notes, heardAt];
    }
    msg._msgid = this.#newId();
    this.#notes.set(msg._msgid, { trail: cause ?? startTrail(recent, subject), heardAt, isNews, mayAnswer });
  }

  /**
   * Calls `send` for the command that `cause` asks for, or rejects if it has come round a loop. Resolves with false
   * where a loop is ended without an error, because the very same command has just been sent.
   */
  async send(cause: Message, command: Command, send: () => Promise<unknown>): Promise<boolean> {
    const recent = this.#recentOn(command.connection);
    const note = this.#notes.get(cause._msgid) ?? this.#olderNotes.get(cause._msgid);
    const trail = note ? this.#follow(note, command, recent) : startTrail(recent, command.subject);
    if (trail) await recent.track(command, trail, send);
    return trail !== undefined;
  }

  /** The trail with the command added, or nothing if the command need not be sent. Throws if it must not be. */
  #follow({ trail, heardAt, isNews, mayAnswer }: Note, command: Command, recent: RecentCommands): Trail | undefined {
    const now = this.#timers.now();
    const step = { place: recent, subject: command.subject, heldMs: now - heardAt };
    // To repeat another's message once is no loop.
    const lap = isNews ? undefined : findLap(trail, step);
    const changesNothing = recent.hasJustSet(command.thing, command.subject);
    const isWornOut = trail.laps.count >= MAX_LAPS;
    if (command.isStop) {
      // A stop is never refused: a flow may answer the guard's own error by turning the power off.
      if (lap && changesNothing && (isWornOut || lap.longestHoldMs < (command.isEvent ? PAUSE_MS : RECENT_MS))) return;
    } else if (lap && isEcho(lap, command, changesNothing)) {
      const advice = "Do not wire an input to an output for the same thing, or leave out what is marked as own";
      throw loopError(command, `${show(command.subject)} is the echo of what it has just passed on. ${advice}`);
    } else if (isWornOut) {
      const advice = `remove the wire that leads back to sending ${show(command.subject)}, or put a Delay node in it`;
      throw loopError(
        command,
        `it reached the limit of ${MAX_LAPS} rounds in ${LAP_WINDOW_MS / 1000} s. To end it, ${advice}`,
      );
    } else if (changesNothing && trail.steps[0]?.place !== recent && mayAnswer?.steps.at(-2)?.place === recent) {
      // A command from this connection made another connection act, and this may be the answer coming back. That is
      // only a guess, so raise no error, and drop the command only because it would change nothing.
      return;
    }
    return extendTrail(trail, step, now);
  }

  #recentOn(connection: object): RecentCommands {
    let recent = this.#connections.get(connection);
    if (!recent) this.#connections.set(connection, (recent = new RecentCommands(this.#timers)));
    return recent;
  }
}

/** A blinker pauses and changes something. A lap that changes nothing must pause much longer to be taken as meant. */
function isEcho({ crossed, longestHoldMs }: Lap, { isEvent }: Command, changesNothing: boolean): boolean {
  return (crossed || !isEvent) && longestHoldMs < (changesNothing ? RECENT_MS : PAUSE_MS);
}

/** Flows catch a loop by its code, which has always differed between the buses. */
function loopError({ isEvent }: Command, cause: string): SignalboxError {
  const code = isEvent ? "limit" : "refused";
  return new SignalboxError(code, `Not sent, because the flow loops: ${cause}`, { reason: "loop" });
}
