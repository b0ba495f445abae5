import { isMoving } from "../core/dcc/speeds";
import { Emitter, type Subscribable } from "../core/emitter";
import { SignalboxError } from "../core/errors";
import { Deadline, systemTimers, type Timers } from "../core/timers";
import type { Channel } from "../link/channel";
import { StandingOrders } from "../link/commands/standing-orders";
import { isSameState, linkDownError, type HasLinkState, type Link, type LinkState } from "../link/link";
import { Greeting } from "./greeting";
import { Locomotives } from "./locomotives";
import { decodeCommand, type Command } from "./messages/commands";
import { Framer } from "./messages/framer";
import { decode, type Reply } from "./messages/replies";
import { Points } from "./points";
import { SendQueue, type Exchange, type Request } from "./send-queue";
import { Tracks } from "./tracks";

/** The station tells only its USB port of a short, so it is asked for its currents. That is the keep-alive too. */
export const POLL_MS = 500;
/** The first release that reports each track by its letter, and has a command for signals. */
const OLDEST_FIRMWARE = "5.4.0";
/** Older firmware takes the question `<!Q>` for `<!>`, and stops every train. */
const FIRST_WITH_PAUSE = "5.5.59";
/** Of what the station says while it deals with one command. */
const MAX_REPLIES = 5000;

/** One message, in either direction. Ours have no `reply`. */
export interface Traffic {
  readonly text: string;
  readonly reply?: Reply;
  /** The command of ours that the station was dealing with when it said this. */
  readonly during?: string | undefined;
}

export interface SendOptions {
  /** Without it, a command that stops trains or cuts the power is a stop, and any other a move. */
  readonly priority?: "stop" | "move" | "level";
  /** Runs just before the write, and withdraws the command by throwing. A stop is never withdrawn. */
  readonly check?: (() => void) | undefined;
  /** Of the stops and levels with one subject, only the latest is sent. */
  readonly subject?: string;
}

/** A DCC-EX command station on a link. It is up once the station has said how everything stands. */
export class DccExBus implements HasLinkState {
  readonly timers: Timers;
  readonly tracks = new Tracks();
  readonly points = new Points();
  readonly locomotives = new Locomotives();
  readonly #link: Link;
  readonly #queue: SendQueue;
  readonly #orders: StandingOrders<string, SendOptions & { readonly restated: false }>;
  readonly #poll: Deadline;
  readonly #traffic = new Emitter<Traffic>();
  readonly #stateChanged = new Emitter<LinkState>();
  #state: LinkState;
  #channel: Channel | undefined;
  #framer: Framer | undefined;
  #greeting: Greeting | undefined;
  #version: string | undefined;

  constructor(link: Link, timers: Timers = systemTimers) {
    this.timers = timers;
    this.#link = link;
    this.#state = link.state;
    this.#queue = new SendQueue(
      {
        write: (exchange, bytes) => this.#write(exchange, bytes),
        ended: (exchange, isAnswered) => this.#noteOutcome(exchange, isAnswered),
        fellSilent: () => this.#startAgain("has stopped answering", true),
        downError: () => linkDownError(this.#state),
      },
      timers,
    );
    this.#orders = new StandingOrders(
      {
        subjectOf: (text) => text,
        isStop: () => false,
        lateError: (text) =>
          new SignalboxError("link-down", `${text} is late: it will be sent when the command station answers again`, {
            reason: "late",
          }),
        cancel: (subject, error) => this.#queue.withdraw((request) => request.subject === subject, error),
      },
      timers,
    );
    this.#poll = new Deadline(timers, () =>
      this.#queue.add({ text: () => "<JI>", priority: "survey", isQuiet: true }, (outcome) => {
        if (!(outcome instanceof SignalboxError)) this.#poll.set(POLL_MS);
      }),
    );
    link.opened.on((channel) => this.#adopt(channel));
    link.stateChanged.on((state) => state.phase !== "up" && this.#goDown(state));
    this.tracks.cut.on(() => this.locomotives.haltAll());
    // The station lists a track as off during its short, and says nothing when the power is back.
    this.tracks.shorts.on(({ track, isShorted }) => {
      if (!isShorted && this.tracks.power(track) === "off") this.send("<s>").catch(() => undefined);
    });
  }

  get state(): LinkState {
    return this.#state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  /** Everything but the routine questions and their answers. What a message says is known before it is told here. */
  get traffic(): Subscribable<Traffic> {
    return this.#traffic;
  }

  /** Of the firmware. */
  get version(): string | undefined {
    return this.#version;
  }

  /** Messages that could not be read since the link last connected. */
  get damaged(): number {
    return this.#framer?.damaged ?? 0;
  }

  /** Whether the station has this version of the firmware, or a later one. */
  hasFirmware(oldest: string): boolean {
    return (this.#version ?? "0").localeCompare(oldest, "en", { numeric: true }) >= 0;
  }

  open(): void {
    this.#link.open();
  }

  async close(): Promise<void> {
    const closed = this.#link.close();
    this.#queue.withdraw(
      () => true,
      () => linkDownError(this.#state),
    );
    await closed;
  }

  /**
   * Resolves when the station has dealt with the command, with all that it said meanwhile.
   * @param command is one command with its brackets, or a function that gives it as it should be at that moment.
   */
  async send(command: string | (() => string), options: SendOptions = {}): Promise<string[]> {
    const text = typeof command === "string" ? (): string => command : command;
    const given = decodeCommand(text());
    const { priority = isStop(given) ? "stop" : "move", subject = text() } = options;
    if (priority === "move") return this.#exchange({ text, priority, check: options.check });
    if (isStop(given))
      this.#queue.withdraw((request, waiting) => request.priority === "move" && undoes(waiting, given), overtaken);
    let replies: string[] = [];
    await this.#orders.give(text(), { ...options, priority, subject, restated: false }, async ({ check }) => {
      replies = await this.#exchange({ text, priority, subject, check });
    });
    return replies;
  }

  #exchange(request: Request): Promise<string[]> {
    if (this.#state.phase === "closed") return Promise.reject(linkDownError(this.#state));
    return new Promise((resolve, reject) => {
      this.#queue.add(request, (outcome) => {
        if (outcome instanceof SignalboxError) reject(outcome);
        else if (outcome.isRefused) reject(refusalOf(outcome));
        else resolve(outcome.replies);
      });
    });
  }

  #adopt(channel: Channel): void {
    const framer = new Framer((text) => this.#hear(text));
    this.#channel = channel;
    this.#framer = framer;
    channel.data.on((bytes) => framer.push(bytes));
    this.#greet(channel, false);
  }

  #greet(channel: Channel, mayBeOwedAnswers: boolean): void {
    this.#greeting?.stop();
    this.#greeting = new Greeting(channel, this.timers, mayBeOwedAnswers, () => {
      this.#greeting = this.#version = undefined;
      this.#survey("<=>");
      this.#survey("<s>", () => this.#finishSurvey(channel));
      this.#queue.open();
    });
  }

  #survey(text: string, next?: () => void): void {
    this.#queue.add(
      { text: () => text, priority: "survey" },
      (outcome) => outcome instanceof SignalboxError || next?.(),
    );
  }

  #finishSurvey(channel: Channel): void {
    const goUp = (): void => {
      this.#poll.set(POLL_MS);
      this.#setState({ phase: "up", label: channel.label });
    };
    if (this.hasFirmware(FIRST_WITH_PAUSE)) this.#survey("<!Q>", goUp);
    else if (this.hasFirmware(OLDEST_FIRMWARE)) goUp();
    else {
      const needed = `Signalbox needs DCC-EX ${OLDEST_FIRMWARE} or later`;
      channel.fail(
        new SignalboxError("unsupported", `${needed}, and ${channel.label} has ${this.#version ?? "other firmware"}`),
      );
    }
  }

  /** Keeps the channel, since opening a serial port again would reset many boards. */
  #startAgain(because: string, mayBeOwedAnswers: boolean): void {
    const channel = this.#channel;
    if (!channel?.isOpen) return;
    const error = new SignalboxError("link-down", `The command station at ${channel.label} ${because}`);
    this.#goDown({ phase: "down", label: channel.label, error });
    this.#greet(channel, mayBeOwedAnswers);
  }

  #goDown(state: LinkState): void {
    const isNews = !isSameState(this.#state, state);
    this.#state = state;
    this.#greeting?.stop();
    this.#greeting = undefined;
    this.#poll.stop();
    this.#queue.shut();
    this.points.forget();
    this.locomotives.forget();
    if (isNews) this.#stateChanged.emit(state);
    this.tracks.forget();
  }

  #setState(state: LinkState): void {
    this.#state = state;
    this.#stateChanged.emit(state);
  }

  #write({ text, command, request }: Exchange, bytes: string): void {
    this.#channel?.write(bytes);
    if (command.kind === "stopAll") this.locomotives.haltAll();
    if (!request.isQuiet) this.#traffic.emit({ text });
  }

  /** The station reports no accessory, and a turnout only if it takes it to lie the other way. */
  #noteOutcome({ command, isRefused, replies }: Exchange, isAnswered: boolean): void {
    if (isRefused) return;
    if (command.kind === "accessory")
      this.points.commanded("accessory", command.address, isAnswered ? command.on : null);
    if (command.kind !== "turnout" || !isAnswered) return;
    if (!replies.some((text) => text.startsWith(`<H ${command.id} `)))
      this.points.commanded("turnout", command.id, command.on);
  }

  #hear(text: string): void {
    const reply = decode(text);
    const current = this.#queue.current;
    if (reply.kind === "capacity") {
      if (current?.command.kind === "capacity") current.replies.push(text);
      if (this.#greeting) this.#greeting.hearAnswer();
      else this.#queue.confirm();
      return;
    }
    if (current && reply.kind !== "remark" && current.replies.length < MAX_REPLIES) current.replies.push(text);
    this.#learn(reply, current);
    const isRoutine = reply.kind === "currents" ? !reply.milliamps.includes(-1) : reply.kind === "refused";
    if (!(isRoutine && current?.request.isQuiet)) this.#traffic.emit({ text, reply, during: current?.text });
  }

  #learn(reply: Reply, current: Exchange | undefined): void {
    switch (reply.kind) {
      case "refused":
        if (current) current.isRefused = true;
        break;
      case "banner":
        if (current?.command.kind === "status") this.#version = reply.version;
        else this.#hearRestart();
        break;
      case "sensor":
        this.points.hear("sensor", reply.id, reply.active);
        break;
      case "turnout": {
        const isListed = current?.command.kind === "status" || current?.text === "<T>";
        const own = current?.command.kind === "turnout" && current.command.id === reply.id;
        this.points.hear("turnout", reply.id, reply.position === "thrown", { isListed, own });
        break;
      }
      case "locomotive":
        this.locomotives.hear(reply.address, reply.inTable ? reply : undefined, current);
        break;
      case "forgotten":
        this.locomotives.hear(reply.address, undefined, undefined);
        break;
      default:
        this.tracks.hear(reply);
    }
  }

  #hearRestart(): void {
    if (!this.#greeting) this.#startAgain("has restarted", true);
    this.points.noteRestart();
  }
}

export function isStop(command: Command): boolean {
  if (command.kind === "speed") return !isMoving(command.speed);
  return command.kind === "stopAll" || (command.kind === "power" && !command.on);
}

/** Whether a move that waits would undo a stop that passes it. */
function undoes(move: Command, stop: Command): boolean {
  if (move.kind === "power" && stop.kind === "power") return move.track === stop.track || !move.track || !stop.track;
  if (move.kind !== "speed") return false;
  return stop.kind === "stopAll" || (stop.kind === "speed" && stop.address === move.address);
}

function overtaken(): SignalboxError {
  return new SignalboxError("cancelled", "Not sent, because a stop came after it");
}

/** The station gives no reason, but these commands have only one. */
const REASONS: Partial<Record<Command["kind"], string>> = {
  turnout: ": it has no turnout with that id",
  speed: ": a number is out of range, or its table of locomotives is full",
};

function refusalOf({ text, command }: Exchange): SignalboxError {
  return new SignalboxError("refused", `The command station refused ${text}${REASONS[command.kind] ?? ""}`);
}
