import { Deadline, type Timers } from "../../core/timers";
import { Channel } from "../../link/channel";

/** How slow the simulated wire is. Change it at any time. */
export interface WireTiming {
  /** Frames take as long as on a CAN bus of 125 kbit/s, and wait in a gateway's buffer for their turn. */
  paced: boolean;
  /** What the network adds to each frame, in each direction. */
  delayMs: number;
}

interface Transit {
  readonly peer: Channel;
  readonly wireMs: number;
  /** When it reaches the wire, if nothing is in its way. */
  readonly dueAt: number;
  readonly arrive: () => void;
}

const BITS_PER_MS = 125;
/** An extended frame has 67 bits besides its data, and stuffing adds about one bit in twenty. */
const frameMs = (dataBytes: number): number => ((67 + 8 * dataBytes) * 1.05) / BITS_PER_MS;
/** With this many frames waiting, a peer is not read until they have gone. */
const BUFFERED_FRAMES = 4096;

/** The one wire between a simulated board and all its peers. By default it takes no time. */
export class CanWire {
  readonly timing: WireTiming;
  readonly #timers: Timers;
  readonly #next: Deadline;
  readonly #heldBack = new Set<Channel>();
  #transits: Transit[] = [];
  #freeAt = 0;
  #pausedUntil = 0;
  #delivering = false;
  #lastText: Buffer | undefined;

  constructor(timers: Timers, { paced = false, delayMs = 0 }: Partial<WireTiming>) {
    this.timing = { paced, delayMs };
    this.#timers = timers;
    this.#next = new Deadline(timers, () => this.#deliver());
  }

  /** Nothing passes for this long. What is held up is lost if its connection closes meanwhile. */
  pause(ms: number): void {
    this.#pausedUntil = this.#timers.now() + ms;
  }

  /** Gives the channel on which the board reaches this peer. */
  connect(peer: Channel): Channel {
    const boardEnd = new Channel(peer.label, {
      write: (text) => this.#carry(peer, text, (piece) => peer.write(piece)),
      backlog: () => 0,
      setReading: (reading) => peer.setReading(reading),
      release: () => peer.close(),
    });
    peer.data.on((text) => this.#carry(peer, text, (piece) => boardEnd.receive(piece)));
    peer.closed.on(() => {
      if (this.#timers.now() < this.#pausedUntil) this.#transits = this.#transits.filter((one) => one.peer !== peer);
      this.#add({ peer, wireMs: 0, dueAt: 0, arrive: () => void boardEnd.close() });
    });
    return boardEnd;
  }

  close(): void {
    this.#transits = [];
    this.#next.stop();
  }

  #carry(peer: Channel, text: Buffer, arrive: (piece: Buffer) => void): void {
    // All peers hear a frame at once. So a copy takes no time: one of a frame that is arriving, or for a second peer.
    const paced = this.timing.paced && !this.#delivering && text !== this.#lastText;
    this.#lastText = text;
    const dueAt = this.#timers.now() + this.timing.delayMs;
    for (const piece of paced ? text.toString("latin1").split(/(?<=;\n?)(?!\n)/) : [text.toString("latin1")]) {
      const digits = paced ? /N([\da-f]*);/i.exec(piece)?.[1] : undefined;
      const wireMs = digits === undefined ? 0 : frameMs(digits.length / 2);
      this.#add({ peer, wireMs, dueAt, arrive: () => arrive(Buffer.from(piece, "latin1")) });
    }
    if (this.#transits.length < BUFFERED_FRAMES) return;
    this.#heldBack.add(peer);
    peer.setReading(false);
  }

  #add(transit: Transit): void {
    this.#transits.push(transit);
    if (!this.#delivering && !this.#next.pending) this.#deliver();
  }

  #deliver(): void {
    for (let first = this.#transits[0]; first; first = this.#transits[0]) {
      const arrivesAt = Math.max(first.dueAt, this.#freeAt, this.#pausedUntil) + first.wireMs;
      const waitMs = arrivesAt - this.#timers.now();
      if (waitMs > 1e-6) {
        this.#next.set(waitMs);
        return;
      }
      this.#freeAt = arrivesAt;
      this.#transits.shift();
      this.#delivering = true;
      first.arrive();
      this.#delivering = false;
    }
    this.#next.stop();
    for (const peer of this.#heldBack) peer.setReading(true);
    this.#heldBack.clear();
  }
}
