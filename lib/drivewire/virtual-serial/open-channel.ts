import type { Timers } from "../../core/timers";
import { ByteBatcher } from "../byte-batcher";
import type { SerialMode } from "../options";

/** A longer line reaches the flow in parts. */
export const MAX_LINE_BYTES = 1024;
/** How long the start of a line waits for its end, and how long raw bytes wait for more. */
const QUIET_MS = { lines: 1000, bytes: 20 } as const;
const CR = 0x0d;
const LF = 0x0a;

/** Modem commands are told from words such as "Attention" by their case and their first letter. */
const COMMAND = /^\s*(?:(?:dw|tcp)(?:\s|$))/i;
const MODEM_COMMAND = /^(?:AT(?:\s*$|[&+ADEHIOQSVXZ])|at(?:z?\s*$|[&+]|d[tp]))/;
const COMMAND_START = /^(?:d|tc?|a|atd)$/i;

function isCommand(text: string): boolean {
  return COMMAND.test(text) || MODEM_COMMAND.test(text);
}

export interface ChannelListener {
  data(bytes: Buffer): void;
  command(line: string): void;
}

/** One opening of a virtual serial channel. Its first line makes it a command for the server or data for the user. */
export class OpenChannel {
  /** Bytes that the Color Computer has yet to fetch. */
  waiting: Buffer = Buffer.alloc(0);
  /** `hanging-up`: the Color Computer is told once it has fetched what waits. */
  phase: "open" | "hanging-up" | "hung-up" = "open";
  #role: "undecided" | "data" | "command" = "undecided";
  readonly #mode: () => SerialMode;
  readonly #listener: ChannelListener;
  readonly #incoming: ByteBatcher;

  constructor(mode: () => SerialMode, timers: Timers, listener: ChannelListener) {
    this.#mode = mode;
    this.#listener = listener;
    const options = { maxBytes: MAX_LINE_BYTES, quietMs: () => QUIET_MS[mode()], waits: () => this.mayBeCommand };
    this.#incoming = new ByteBatcher(options, timers, (bytes) => this.#collected(bytes));
  }

  get isCommand(): boolean {
    return this.#role === "command";
  }

  /** A first line is on its way, and so far it reads like a command. */
  get mayBeCommand(): boolean {
    if (this.#role !== "undecided") return false;
    const text = this.#incoming.bytes.toString("latin1");
    return isCommand(text) || COMMAND_START.test(text);
  }

  receive(byte: number): void {
    if (this.phase !== "open" || this.isCommand) return;
    const endsLine = byte === CR || byte === LF;
    const text = endsLine && this.#role === "undecided" ? this.#incoming.bytes.toString("latin1") : "";
    if (isCommand(text)) {
      this.#role = "command";
      this.waiting = Buffer.alloc(0);
      this.#incoming.flush();
      this.#listener.command(text);
    } else if (endsLine && this.#mode() === "lines") {
      this.#incoming.flush();
    } else {
      this.#incoming.add(byte);
    }
  }

  queue(bytes: Uint8Array): void {
    this.waiting = Buffer.concat([this.waiting, bytes]);
  }

  /** Always `count` bytes, padded with zeros, since the client waits for all that it asked for. */
  take(count: number): Buffer {
    const taken = Buffer.concat([this.waiting], count);
    this.waiting = this.waiting.subarray(count);
    return taken;
  }

  /** Hands on a last line that had no end. */
  close(): void {
    this.#incoming.flush();
  }

  #collected(bytes: Buffer): void {
    if (this.isCommand) return;
    this.#role = "data";
    this.#listener.data(bytes);
  }
}
