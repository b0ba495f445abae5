import { SignalboxError, toError } from "../core/errors";
import { Silence } from "../core/silence";
import { Deadline, type Cancel, type Timers } from "../core/timers";
import { LINK_WAIT_MS } from "../link/link";
import { decodeCommand, type Command } from "./messages/commands";

/** A question that the station always answers, and answers only to whoever asked. */
export const RECEIPT = "<#>";
/** An Arduino's serial buffer holds this much, and a Wi-Fi or Ethernet shield twice as much. */
export const WINDOW_BYTES = 63;
export const ANSWER_MS = 3000;
export const MAX_WAITING = 5000;

/**
 * How long a command keeps the track busy, with its repeats. The station takes commands far faster than that, and queues
 * them until its memory runs out. So they wait here, where a stop can still pass them.
 */
const TRACK_MS: Partial<Record<Command["kind"], number>> = {
  accessory: 70,
  turnout: 70,
  aspect: 35,
  packet: 35,
  function: 10,
};
/** Signals that go to stop may run this far ahead of the track. */
const STOPS_AHEAD_MS = 500;

/** From the first to be sent to the last. A `survey` asks how things stand before the link counts as up. */
const PRIORITIES = ["stop", "survey", "move", "level"] as const;

export interface Request {
  /** One command. It is read again just before the write, so that it can build on what is known by then. */
  readonly text: () => string;
  readonly priority: (typeof PRIORITIES)[number];
  /** Runs just before the write, and withdraws the command by throwing. */
  readonly check?: (() => void) | undefined;
  readonly subject?: string | undefined;
  /** The bus's own routine question, which the traffic view leaves out. */
  readonly isQuiet?: boolean;
}

/** A command from its write until the station has dealt with it. */
export interface Exchange {
  readonly request: Request;
  readonly text: string;
  readonly command: Command;
  /** All that the station has said meanwhile. */
  readonly replies: string[];
  isRefused: boolean;
}

interface Entry {
  readonly request: Request;
  readonly command: Command;
  readonly settle: (outcome: Exchange | SignalboxError) => void;
  cancelWait?: Cancel;
}

/** What the queue needs of its bus. */
interface Line {
  write(exchange: Exchange, bytes: string): void;
  /** The station has dealt with the command, or nobody will ever know whether it has. */
  ended(exchange: Exchange, isAnswered: boolean): void;
  fellSilent(): void;
  downError(): SignalboxError;
}

/**
 * The station answers few commands, and its refusal names none. So each command is followed by {@link RECEIPT}, whose
 * answer shows that the command has been dealt with. The next command waits for that. Only a stop does not, if it fits.
 */
export class SendQueue {
  readonly #line: Line;
  readonly #timers: Timers;
  readonly #waiting = {
    stop: new Set<Entry>(),
    survey: new Set<Entry>(),
    move: new Set<Entry>(),
    level: new Set<Entry>(),
  };
  readonly #underWay: { readonly entry: Entry; readonly exchange: Exchange; readonly bytes: number }[] = [];
  readonly #silence: Silence;
  readonly #trackFree: Deadline;
  #trackBusyUntil = 0;
  #isOpen = false;

  constructor(line: Line, timers: Timers) {
    this.#line = line;
    this.#timers = timers;
    this.#silence = new Silence(
      timers,
      () => ANSWER_MS,
      () => line.fellSilent(),
    );
    this.#trackFree = new Deadline(timers, () => this.#pump());
  }

  /** The command that the station is dealing with. */
  get current(): Exchange | undefined {
    return this.#underWay[0]?.exchange;
  }

  /** `settle` runs before the next command is written. A stop waits for the link for ever, and all else for a while. */
  add(request: Request, settle: Entry["settle"]): void {
    const waiting = this.#waiting[request.priority];
    if (request.priority !== "stop" && waiting.size >= MAX_WAITING) {
      settle(
        new SignalboxError("limit", `Not sent, because ${MAX_WAITING} commands are waiting for the command station`),
      );
      return;
    }
    const entry: Entry = { request, settle, command: decodeCommand(request.text()) };
    waiting.add(entry);
    if (!this.#isOpen && request.priority !== "stop")
      entry.cancelWait = this.#timers.after(
        LINK_WAIT_MS,
        () => this.#isOpen || this.#fail(entry, this.#line.downError()),
      );
    this.#pump();
  }

  /** Fails the waiting commands that the test picks. */
  withdraw(isPicked: (request: Request, command: Command) => boolean, error: () => SignalboxError): void {
    for (const entry of PRIORITIES.flatMap((priority) => [...this.#waiting[priority]]))
      if (isPicked(entry.request, entry.command)) this.#fail(entry, error());
  }

  open(): void {
    this.#isOpen = true;
    this.#pump();
  }

  /** Fails all but the stops, which are sent again even if they may have arrived. */
  shut(): void {
    const wasOpen = this.#isOpen;
    this.#isOpen = false;
    this.#silence.stop();
    this.#trackFree.stop();
    const unanswered = this.#underWay.splice(0);
    const stops = unanswered.map(({ entry }) => entry).filter(({ request }) => request.priority === "stop");
    this.#waiting.stop = new Set([...stops, ...this.#waiting.stop]);
    for (const { entry, exchange } of unanswered) {
      this.#line.ended(exchange, false);
      if (!stops.includes(entry))
        entry.settle(
          new SignalboxError("link-down", `The link went down before the station confirmed ${exchange.text}`),
        );
    }
    if (wasOpen)
      this.withdraw(
        ({ priority }) => priority !== "stop",
        () => this.#line.downError(),
      );
  }

  /** The answer to a {@link RECEIPT} has come. */
  confirm(): void {
    const [done] = this.#underWay;
    if (!done) return;
    // It counts as under way until its callers have been told, so that nothing which they withdraw is written first.
    this.#line.ended(done.exchange, true);
    done.entry.settle(done.exchange);
    if (this.#underWay[0] === done) this.#underWay.shift();
    if (this.#underWay.length > 0) this.#silence.begin();
    else this.#silence.clear();
    this.#pump();
  }

  #pump(): void {
    for (let entry = this.#next(); entry; entry = this.#next()) {
      const { request, command } = entry;
      if (this.#underWay.some(({ exchange }) => mustAwait(command, exchange.command))) return;
      const text = request.text();
      const bytes = text === RECEIPT ? text : text + RECEIPT;
      if (this.#underWay.reduce((sum, each) => sum + each.bytes, bytes.length) > WINDOW_BYTES) return;
      try {
        request.check?.();
      } catch (error) {
        this.#fail(entry, toError(error));
        continue;
      }
      this.#remove(entry);
      const exchange: Exchange = { request, text, command: decodeCommand(text), replies: [], isRefused: false };
      if (this.#underWay.push({ entry, exchange, bytes: bytes.length }) === 1) this.#silence.begin();
      this.#trackBusyUntil = Math.max(this.#trackBusyUntil, this.#timers.now()) + (TRACK_MS[command.kind] ?? 0);
      this.#line.write(exchange, bytes);
    }
  }

  #next(): Entry | undefined {
    if (!this.#isOpen) return undefined;
    const busyMs = this.#trackBusyUntil - this.#timers.now();
    let soonestMs = Infinity;
    for (const priority of this.#underWay.length > 0 ? (["stop"] as const) : PRIORITIES) {
      const waitMs = busyMs - (priority === "stop" ? STOPS_AHEAD_MS : 0);
      for (const entry of this.#waiting[priority]) {
        if (waitMs <= 0 || TRACK_MS[entry.command.kind] === undefined) return entry;
        soonestMs = Math.min(soonestMs, waitMs);
      }
    }
    if (soonestMs < Infinity) this.#trackFree.set(Math.ceil(soonestMs));
    return undefined;
  }

  #fail(entry: Entry, error: SignalboxError): void {
    if (this.#remove(entry)) entry.settle(error);
  }

  #remove(entry: Entry): boolean {
    entry.cancelWait?.();
    return this.#waiting[entry.request.priority].delete(entry);
  }
}

/** A stop repeats its locomotive's direction, so it waits for the answer if that has just been asked for. */
function mustAwait(stop: Command, underWay: Command): boolean {
  return stop.kind === "speed" && underWay.kind === "locoQuery" && stop.address === underWay.address;
}
