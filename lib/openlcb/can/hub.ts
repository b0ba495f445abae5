import { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { DIALECTS, type Dialect } from "./dialects";
import type { CanFrame } from "./frame";
import { Outbox, type Uplink } from "./outbox";

export interface FrameCounts {
  received: number;
  sent: number;
  /** Text that was no frame, and frames that made no message. */
  malformed: number;
}

/** With this many frames waiting for the uplink, a client is not read until they have gone. */
const RELAY_BACKLOG_FRAMES = 64;

/** Passes every frame to every channel but the one that it came from, with one write for each chunk received. */
export class Hub {
  readonly counts: FrameCounts = { received: 0, sent: 0, malformed: 0 };
  readonly outbox: Outbox;
  readonly #deliver: (frames: readonly CanFrame[], own: boolean) => void;
  readonly #clients = new Set<Channel>();
  readonly #heldBack = new Set<Channel>();
  readonly #uplinkHeard = new Emitter<readonly CanFrame[]>();

  constructor(timers: Timers, deliver: (frames: readonly CanFrame[], own: boolean) => void) {
    this.#deliver = deliver;
    this.outbox = new Outbox(timers, (frames) => {
      this.#releaseClients();
      this.counts.sent += frames.length;
      this.#spread(frames, undefined);
      deliver(frames, true);
    });
  }

  get clientCount(): number {
    return this.#clients.size;
  }

  /** Fires for each chunk of frames from the uplink. */
  get uplinkHeard(): Subscribable<readonly CanFrame[]> {
    return this.#uplinkHeard;
  }

  /** A client speaks plain GridConnect. One that stops reading is dropped at its channel's limit. */
  addClient(channel: Channel): void {
    this.#clients.add(channel);
    channel.closed.on(() => {
      this.#clients.delete(channel);
      this.#heldBack.delete(channel);
    });
    this.#read(channel, DIALECTS.gridconnect, (frames) => {
      this.outbox.relay(frames);
      if (this.outbox.relayedFrames <= RELAY_BACKLOG_FRAMES) return;
      this.#heldBack.add(channel);
      channel.setReading(false);
    });
  }

  setUplink(uplink: Uplink): void {
    const { channel, dialect } = uplink;
    if (dialect.greeting) channel.write(dialect.greeting);
    this.outbox.connect(uplink);
    channel.closed.on((cause) => {
      const why = cause?.message ?? `${channel.label} was closed`;
      this.outbox.connect(undefined);
      this.outbox.discard(new SignalboxError("link-down", `Not sent, because the link is down: ${why}`));
      this.#releaseClients();
    });
    this.#read(channel, dialect, (frames) => this.#uplinkHeard.emit(frames));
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
      heard(frames);
      this.#spread(frames, channel, reader.wasPlain ? chunk : undefined);
      this.#deliver(frames, false);
    });
  }

  #spread(frames: readonly CanFrame[], from: Channel | undefined, asReceived?: Buffer): void {
    if (frames.length === 0) return;
    let text = asReceived;
    for (const client of this.#clients)
      if (client !== from) client.write((text ??= DIALECTS.gridconnect.encode(frames)));
  }

  #releaseClients(): void {
    if (this.outbox.relayedFrames > RELAY_BACKLOG_FRAMES) return;
    for (const client of this.#heldBack) client.setReading(true);
    this.#heldBack.clear();
  }
}
