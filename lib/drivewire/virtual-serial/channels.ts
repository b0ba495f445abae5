import { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import { readInteger } from "../../core/values";
import { Poll } from "../opcodes";
import type { SerialMode } from "../options";
import { OpenChannel } from "./open-channel";

export const SERIAL_CHANNELS = { min: 0, max: 14 } as const;
/** Bytes from the user that may wait on one channel for the Color Computer to fetch them. */
export const MAX_WAITING_BYTES = 64 * 1024;

const CHANNEL_COUNT = SERIAL_CHANNELS.max + 1;
export const NOTHING_WAITING = Buffer.of(Poll.nothing, 0);
/** Fewer bytes than this are sent one by one, since only then does NitrOS-9 notice its interrupt and quit keys. */
const BULK_FROM = 3;
const BULK_MAX = 255;

export interface SerialData {
  readonly channel: number;
  /** One line without its end, or raw bytes, as the server's `serialMode` says. */
  readonly bytes: Buffer;
}

export interface SerialChange {
  readonly channel: number;
  readonly open: boolean;
}

/** The virtual serial channels, `/N0` to `/N14` in NitrOS-9, as a program on the server uses them. */
export interface VirtualSerial {
  readonly received: Subscribable<SerialData>;
  readonly changed: Subscribable<SerialChange>;
  readonly openChannels: number[];
  /**
   * Queues bytes for the Color Computer, or throws if the channel is closed or full. With `retain` they are also
   * the first thing read after each later opening, and a closed channel is no error.
   */
  send(channel: number, bytes: Uint8Array, options?: { readonly retain?: boolean }): void;
  /** Closes the channel once the Color Computer has fetched what waits. */
  hangUp(channel: number): void;
}

export class SerialChannels implements VirtualSerial {
  readonly received = new Emitter<SerialData>();
  readonly changed = new Emitter<SerialChange>();
  readonly #channels = new Map<number, OpenChannel>();
  readonly #retained = new Map<number, Uint8Array>();
  readonly #mode: () => SerialMode;
  readonly #timers: Timers;
  readonly #answer: (line: string) => Promise<Uint8Array>;
  #lastServed = 0;

  /** @param answer runs a command line, and never fails. */
  constructor(mode: () => SerialMode, timers: Timers, answer: (line: string) => Promise<Uint8Array>) {
    this.#mode = mode;
    this.#timers = timers;
    this.#answer = answer;
  }

  get openChannels(): number[] {
    return [...this.#channels].flatMap(([number, { phase }]) => (phase === "open" ? [number] : []));
  }

  send(number: number, bytes: Uint8Array, { retain = false } = {}): void {
    const channel = this.#usable(number);
    if (!channel && !retain) throw notOpen(number);
    if ((channel?.waiting.length ?? 0) + bytes.length > MAX_WAITING_BYTES) {
      const problem = `Channel ${number} is full: at most ${MAX_WAITING_BYTES} bytes can wait for the Color Computer`;
      throw new SignalboxError("limit", problem);
    }
    if (retain) this.#retained.set(number, Uint8Array.from(bytes));
    channel?.queue(bytes);
  }

  hangUp(number: number): void {
    const channel = this.#usable(number);
    if (!channel) throw notOpen(number);
    channel.phase = "hanging-up";
  }

  /** NitrOS-9 announces an opening in two ways and repeats them, so this and `close` are harmless when repeated. */
  open(number: number): void {
    if (this.#channels.get(number)?.phase === "hung-up") this.close(number);
    if (number > SERIAL_CHANNELS.max || this.#channels.has(number)) return;
    const channel: OpenChannel = new OpenChannel(this.#mode, this.#timers, {
      data: (bytes) => this.received.emit({ channel: number, bytes }),
      command: (line) => void this.#run(channel, line),
    });
    channel.queue(this.#retained.get(number) ?? new Uint8Array());
    this.#channels.set(number, channel);
    this.changed.emit({ channel: number, open: true });
  }

  close(number: number): void {
    const channel = this.#channels.get(number);
    if (!channel) return;
    this.#channels.delete(number);
    channel.close();
    this.changed.emit({ channel: number, open: false });
  }

  closeAll(): void {
    for (const number of [...this.#channels.keys()]) this.close(number);
  }

  /** A write opens its channel, because a program that was running before this server started will not do so again. */
  receive(number: number, byte: number): void {
    if (!this.#channels.has(number)) this.open(number);
    this.#channels.get(number)?.receive(byte);
  }

  /** The reply to a poll. Channels take turns, so that a busy one starves no other. */
  poll(): Buffer {
    for (let step = 1; step <= CHANNEL_COUNT; step++) {
      const number = (this.#lastServed + step) % CHANNEL_COUNT;
      const channel = this.#channels.get(number);
      const reply = channel && pollReply(number, channel);
      if (!reply) continue;
      this.#lastServed = number;
      return reply;
    }
    return NOTHING_WAITING;
  }

  fetch(number: number, count: number): Buffer {
    return this.#channels.get(number)?.take(count) ?? Buffer.alloc(count);
  }

  #usable(number: number): OpenChannel | undefined {
    const channel = this.#channels.get(readInteger("channel", number, SERIAL_CHANNELS));
    return channel?.phase === "open" && !channel.isCommand ? channel : undefined;
  }

  async #run(channel: OpenChannel, line: string): Promise<void> {
    channel.queue(await this.#answer(line));
    channel.phase = "hanging-up";
  }
}

function pollReply(number: number, channel: OpenChannel): Buffer | undefined {
  const count = channel.waiting.length;
  if (count > 0 && channel.mayBeCommand) return undefined;
  if (count >= BULK_FROM) return Buffer.of(Poll.manyBytes + number, Math.min(count, BULK_MAX));
  if (count > 0) return Buffer.of(Poll.oneByte + number, ...channel.take(1));
  if (channel.phase !== "hanging-up") return undefined;
  channel.phase = "hung-up";
  return Buffer.of(Poll.closed, number);
}

function notOpen(number: number): SignalboxError {
  const problem = `Channel ${number} is not open: a program on the Color Computer must open /N${number} first`;
  return new SignalboxError("refused", problem, { reason: "channel-closed" });
}
