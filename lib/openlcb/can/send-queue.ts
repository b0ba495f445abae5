import { SignalboxError, toError } from "../../core/errors";
import type { Cancel, Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import type { Dialect } from "./dialects";
import { isEventWithPayload, sourceAliasOf, type CanFrame } from "./frame";
import { canMs, Pace, serialMs } from "./pace";

/** The way to the layout: an adapter, or somebody else's hub. */
export interface Uplink {
  readonly channel: Channel;
  readonly dialect: Dialect;
  /** Given for an adapter, which has little memory and must not be fed faster than its two wires can carry. */
  readonly baudRate?: number | undefined;
}

/**
 * Stops go first, with the few frames that keep a node on the bus (`emergency`). Commands, answers and the frames of
 * hub clients (`relayed`) follow in the order given. Levels go last.
 */
const LANES = { stop: 0, emergency: 0, answer: 1, command: 1, relayed: 1, level: 2 } as const;
export type Priority = keyof typeof LANES;

/** Commands have the lowest limit, to leave room for answers. Levels and relayed frames are limited at their source. */
const WAITING_FRAME_LIMITS: Partial<Record<Priority, number>> = { command: 1024, answer: 2048, emergency: 4096 };
/** A network link is faster than an adapter, so its limits are higher. */
const NETWORK_LIMIT_FACTOR = 8;

/** The frames of one message, waiting to leave. */
export interface Outgoing {
  readonly frames: readonly CanFrame[];
  readonly priority: Priority;
  /** Runs just before the first write, and gives the frames to write after all. Throwing withdraws the message. */
  readonly prepare?: (() => readonly CanFrame[]) | undefined;
  readonly settle?: ((error?: SignalboxError) => void) | undefined;
}

interface Entry extends Outgoing {
  /** What is still to be written, once the message has started to leave. */
  rest?: CanFrame[];
}

/** Nothing more is written while the channel holds this many bytes that the system has not taken. */
const UNREAD_BYTES = { paced: 256, unpaced: 64 * 1024 };
const RECHECK_MS = 5;
const STALL_MS = 5000;
const LONGEST_FRAME = { header: 0, data: new Uint8Array(8) };
/** A full frame with every character doubled, as a TCH adapter wants it. */
const LONGEST_FRAME_BYTES = 56;

/** Holds frames until the wire can take them, and decides which go first. */
export class SendQueue {
  /** Whether frames leave no faster than a CAN bus carries them. With a serial adapter they always do. */
  paced = false;
  /** While this is set, commands wait. The link may be dead, and a written command would arrive late or never. */
  #inDoubt = false;
  readonly #timers: Timers;
  readonly #written: (ownFrames: readonly CanFrame[]) => void;
  readonly #pace = new Pace();
  #uplink: Uplink | undefined;
  #lanes: [Entry[], Entry[], Entry[]] = [[], [], []];
  readonly #waitingFrames = { own: 0, relayed: 0, level: 0 };
  #stalledSince: number | undefined;
  #scheduled = false;
  #cancelWait: Cancel | undefined;

  /** @param written is called after each write, with no frames if they were a hub client's. */
  constructor(timers: Timers, written: (ownFrames: readonly CanFrame[]) => void) {
    this.#timers = timers;
    this.#written = written;
  }

  get relayedFrames(): number {
    return this.#waitingFrames.relayed;
  }

  /** The longest that a command given now can have to wait for the wire. */
  get delayMs(): number {
    if (!this.#isPaced()) return 0;
    const baudRate = this.#uplink?.baudRate;
    const frameMs = canMs([LONGEST_FRAME]) + (baudRate ? serialMs(LONGEST_FRAME_BYTES, baudRate) : 0);
    return (this.#waitingFrames.own + this.#waitingFrames.relayed) * frameMs;
  }

  connect(uplink: Uplink | undefined): void {
    this.#uplink = uplink;
    this.#stalledSince = undefined;
  }

  /** Holds commands back while the link is being checked. */
  setInDoubt(inDoubt: boolean): void {
    if (this.#inDoubt && !inDoubt) this.#schedule();
    this.#inDoubt = inDoubt;
  }

  /** Other nodes' frames use the same wire. */
  heard(frames: readonly CanFrame[]): void {
    if (this.#isPaced()) this.#pace.heard(this.#timers.now(), frames);
  }

  add(outgoing: Outgoing): void {
    const factor = this.#uplink?.baudRate ? 1 : NETWORK_LIMIT_FACTOR;
    const limit = (WAITING_FRAME_LIMITS[outgoing.priority] ?? Infinity) * factor;
    // A burst given all at once, as by a Split node, gets its chance to leave before the queue counts as full.
    if (this.#waitingFrames.own >= limit && !this.#cancelWait) this.#writeWhatFits();
    if (this.#waitingFrames.own >= limit) {
      const problem = `Not sent, because ${limit} frames are already waiting for the LCC bus`;
      outgoing.settle?.(new SignalboxError("limit", problem));
      return;
    }
    this.#count(outgoing, 1);
    this.#lanes[LANES[outgoing.priority]].push({ ...outgoing });
    this.#schedule();
  }

  /** Passes a hub client's frames on to the uplink. */
  relay(frames: readonly CanFrame[]): void {
    if (this.#uplink) for (const frame of frames) this.add({ frames: [frame], priority: "relayed" });
  }

  /** Fails what waits: all of it, or what would go out under one alias. */
  discard(error: SignalboxError, alias?: number): void {
    this.#fail(error, ({ frames: [first], priority }) => {
      return alias === undefined || (priority !== "relayed" && first !== undefined && sourceAliasOf(first) === alias);
    });
  }

  discardAllButStops(error: SignalboxError): void {
    this.#fail(error, ({ priority }) => LANES[priority] !== LANES.stop);
  }

  /** Writes everything now, whatever the pace. */
  flush(): void {
    this.#inDoubt = false;
    while (this.#writeNext());
    this.#stopWaiting();
  }

  #fail(error: SignalboxError, test: (entry: Entry) => boolean): void {
    const failed = this.#lanes.flat().filter(test);
    const others = (lane: Entry[]): Entry[] => lane.filter((entry) => !test(entry));
    this.#lanes = [others(this.#lanes[0]), others(this.#lanes[1]), others(this.#lanes[2])];
    if (!this.#nextLane()) this.#stopWaiting();
    for (const entry of failed) this.#count(entry, -1);
    for (const entry of failed) entry.settle?.(error);
  }

  #isPaced(): boolean {
    return this.paced || this.#uplink?.baudRate !== undefined;
  }

  #stopWaiting(): void {
    this.#cancelWait?.();
    this.#cancelWait = undefined;
  }

  #schedule(): void {
    if (this.#scheduled || this.#cancelWait) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      this.#writeWhatFits();
    });
  }

  #writeWhatFits(): void {
    const waitMs = (): number => (this.#isPaced() ? this.#pace.waitMs(this.#timers.now()) : 0);
    if (!this.#isStalled()) while (waitMs() === 0 && this.#writeNext());
    if (!this.#nextLane() || this.#cancelWait) return;
    this.#cancelWait = this.#timers.after(Math.max(RECHECK_MS, waitMs()), () => {
      this.#cancelWait = undefined;
      this.#writeWhatFits();
    });
  }

  /** Whether written bytes are piling up unsent. After five seconds of that, the uplink is dropped. */
  #isStalled(): boolean {
    const channel = this.#uplink?.channel;
    if (!channel || channel.backlog <= (this.#isPaced() ? UNREAD_BYTES.paced : UNREAD_BYTES.unpaced)) {
      this.#stalledSince = undefined;
      return false;
    }
    this.#stalledSince ??= this.#timers.now();
    if (this.#timers.now() - this.#stalledSince >= STALL_MS) {
      channel.fail(new SignalboxError("link-down", `${channel.label} stopped taking frames`));
    }
    return true;
  }

  /** The lane whose first message goes next, if any may. */
  #nextLane(): Entry[] | undefined {
    const lane = this.#lanes.find(({ length }) => length > 0);
    return this.#inDoubt && lane?.[0]?.priority === "command" ? undefined : lane;
  }

  /** Writes the next message, or one frame of it. Returns false if there is nothing to write. */
  #writeNext(): boolean {
    const lane = this.#nextLane();
    const entry = lane?.shift();
    if (!lane || !entry) return false;
    this.#count(entry, -1);
    try {
      entry.rest ??= [...(entry.prepare?.() ?? entry.frames)];
    } catch (error) {
      entry.settle?.(toError(error));
      return true;
    }
    // A long message leaves frame by frame, so that a stop can go between. But the standard keeps the frames of an event
    // with payload together. And an event leaves with its announcement, since `prepare` has already checked it.
    const belongsTogether = entry.rest.length <= 2 || entry.rest.some(isEventWithPayload);
    const inOnePiece = !this.#isPaced() || lane !== this.#lanes[LANES.command] || belongsTogether;
    const frames = entry.rest.splice(0, inOnePiece ? Infinity : 1);
    const error = frames.length > 0 ? this.#write(frames) : undefined;
    if (error || entry.rest.length === 0) {
      entry.settle?.(error);
    } else {
      lane.unshift(entry);
      this.#count(entry, 1);
    }
    if (!error) this.#written(entry.priority === "relayed" ? [] : frames);
    return true;
  }

  #write(frames: readonly CanFrame[]): SignalboxError | undefined {
    const uplink = this.#uplink;
    const text = uplink?.dialect.encode(frames);
    const portMs = text && uplink?.baudRate ? serialMs(text.length, uplink.baudRate) : 0;
    if (this.#isPaced()) this.#pace.wrote(this.#timers.now(), frames, portMs);
    if (!uplink || !text) return undefined;
    uplink.channel.write(text);
    if (uplink.channel.isOpen) return undefined;
    return new SignalboxError("link-down", `Not sent, because ${uplink.channel.label} was lost`);
  }

  #count({ frames, priority }: Outgoing, sign: 1 | -1): void {
    this.#waitingFrames[priority === "relayed" || priority === "level" ? priority : "own"] += sign * frames.length;
  }
}
