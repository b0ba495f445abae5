import { SignalboxError } from "../../core/errors";
import { Emitter } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { DIALECTS, type Dialect } from "./dialects";
import type { CanFrame } from "./frame";
import { SendQueue, type Uplink } from "./send-queue";

export interface FrameCounts {
  received: number;
  sent: number;
  /** Text that was no frame, and frames that made no message. */
  malformed: number;
}

interface PassedFrames {
  readonly frames: readonly CanFrame[];
  readonly own: boolean;
}

/** With this many frames waiting for the uplink, a client is not read until they have gone. */
const RELAY_BACKLOG_FRAMES = 64;

/** Copies each frame to every channel but the one that it came from: the uplink, and the hub's clients. */
export class FrameRelay {
  readonly counts: FrameCounts = { received: 0, sent: 0, malformed: 0 };
  /** Where our own frames and those of the clients wait for the uplink. */
  readonly queue: SendQueue;
  /** Every frame that was received or sent, once the other channels have it. */
  readonly passed = new Emitter<PassedFrames>();
  /** Fires for each chunk of frames from the uplink. */
  readonly uplinkHeard = new Emitter<readonly CanFrame[]>();
  readonly #clients = new Set<Channel>();
  readonly #heldBack = new Set<Channel>();

  constructor(timers: Timers) {
    this.queue = new SendQueue(timers, (frames) => {
      this.#releaseClients();
      this.counts.sent += frames.length;
      this.#copyToClients(frames, undefined);
      this.passed.emit({ frames, own: true });
    });
  }

  get clientCount(): number {
    return this.#clients.size;
  }

  /** A client speaks plain GridConnect. A client that stops reading is dropped at its channel's limit. */
  addClient(channel: Channel, heard?: (frames: readonly CanFrame[]) => void): void {
    this.#clients.add(channel);
    channel.closed.on(() => {
      this.#clients.delete(channel);
      this.#heldBack.delete(channel);
    });
    this.#read(channel, DIALECTS.gridconnect, (frames) => {
      this.queue.relay(frames);
      heard?.(frames);
      if (this.queue.relayedFrames <= RELAY_BACKLOG_FRAMES) return;
      this.#heldBack.add(channel);
      channel.setReading(false);
    });
  }

  setUplink(uplink: Uplink): void {
    const { channel, dialect } = uplink;
    if (dialect.greeting) channel.write(dialect.greeting);
    this.queue.connect(uplink);
    channel.closed.on((cause) => {
      const why = cause?.message ?? `${channel.label} was closed`;
      this.queue.connect(undefined);
      this.queue.discard(new SignalboxError("link-down", `Not sent, because the link is down: ${why}`));
      this.#releaseClients();
    });
    this.#read(channel, dialect, (frames) => this.uplinkHeard.emit(frames));
  }

  async closeClients(): Promise<void> {
    await Promise.all([...this.#clients].map((client) => client.close()));
  }

  #read(channel: Channel, dialect: Dialect, heard: (frames: readonly CanFrame[]) => void): void {
    const reader = dialect.reader(() => this.counts.malformed++);
    channel.data.on((chunk) => {
      const frames = reader.read(chunk);
      if (frames.length === 0) return;
      this.counts.received += frames.length;
      this.queue.heard(frames);
      heard(frames);
      this.#copyToClients(frames, channel);
      this.passed.emit({ frames, own: false });
    });
  }

  #copyToClients(frames: readonly CanFrame[], from: Channel | undefined): void {
    if (frames.length === 0) return;
    let text: Buffer | undefined;
    for (const client of this.#clients)
      if (client !== from) client.write((text ??= DIALECTS.gridconnect.encode(frames)));
  }

  #releaseClients(): void {
    if (this.queue.relayedFrames > RELAY_BACKLOG_FRAMES) return;
    for (const client of this.#heldBack) client.setReading(true);
    this.#heldBack.clear();
  }
}
