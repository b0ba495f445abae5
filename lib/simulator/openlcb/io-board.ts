import { Emitter, type Subscribable } from "../../core/emitter";
import { systemTimers, type Timers } from "../../core/timers";
import { readInteger } from "../../core/values";
import type { Channel } from "../../link/channel";
import { FrameRelay } from "../../openlcb/can/frame-relay";
import { eventOf, type EventId, type NodeId } from "../../openlcb/ids";
import { LocalNode } from "../../openlcb/node/local-node";
import { LocalSegment } from "../../openlcb/network/local-segment";
import { CanWire, type WireTiming } from "./can-wire";

export const BOARD_ID: NodeId = "02.01.0D.00.00.01";
export const BOARD_LINES = 8;

/** One input or output of the board. */
export interface BoardLine {
  readonly kind: "input" | "output";
  /** From 1. */
  readonly number: number;
  readonly name: string;
  readonly onEvent: EventId;
  readonly offEvent: EventId;
  readonly on: boolean;
}

export type LineSettings = Partial<Pick<BoardLine, "name" | "onEvent" | "offEvent">>;

export interface BoardOptions extends Partial<WireTiming> {
  readonly id?: NodeId;
  readonly timers?: Timers;
}

type Line = { -readonly [K in keyof BoardLine]: BoardLine[K] };

/** The events of line n end in n0 for off and n1 for on, after 01 for an input or 02 for an output. */
const EVENT_GROUPS = { input: 0x0100, output: 0x0200 };

/**
 * An LCC board with eight inputs and eight outputs, on a hub of its own. Output n is wired to input n, as a turnout
 * motor is to its feedback contact, for n from 5 to 8.
 */
export class SimulatedIoBoard {
  readonly segment: LocalSegment;
  readonly node: LocalNode;
  readonly #wire: CanWire;
  readonly #relay: FrameRelay;
  readonly #lines: Record<BoardLine["kind"], Line[]>;
  readonly #unregister = new Map<Line, (() => void)[]>();
  readonly #changed = new Emitter<BoardLine>();

  constructor({ id = BOARD_ID, timers = systemTimers, ...timing }: BoardOptions = {}) {
    this.#wire = new CanWire(timers, timing);
    this.#relay = new FrameRelay(timers);
    this.segment = new LocalSegment(timers, this.#relay);
    this.node = new LocalNode(this.segment, {
      id,
      snip: {
        manufacturer: "Signalbox",
        model: "Simulated I/O board",
        hardware: "1",
        software: "1",
        name: "I/O board",
      },
    });
    this.#lines = { input: this.#makeLines("input"), output: this.#makeLines("output") };
  }

  get inputs(): readonly BoardLine[] {
    return this.#lines.input;
  }

  get outputs(): readonly BoardLine[] {
    return this.#lines.output;
  }

  /** A line went on or off. */
  get changed(): Subscribable<BoardLine> {
    return this.#changed;
  }

  get timing(): WireTiming {
    return this.#wire.timing;
  }

  /** Holds up the frames in both directions for this long, as a network does now and then. */
  pause(ms: number): void {
    this.#wire.pause(ms);
  }

  /** Takes a GridConnect peer. The board powers up when it gets its first one. */
  attach(peer: Channel): void {
    const channel = this.#wire.connect(peer);
    this.#relay.addClient(channel);
    if (!this.segment.isLive) this.segment.start();
    channel.closed.on(() => {
      if (this.#relay.clientCount === 0) this.segment.stop();
    });
  }

  /** Presses or releases an input. A change produces its event. */
  setInput(number: number, on: boolean): void {
    const line = this.#line("input", number);
    if (!this.#set(line, on) || !this.node.isOnline) return;
    this.node.events.produce(on ? line.onEvent : line.offEvent).catch(() => undefined);
  }

  /** Gives a line another name or other events, as a configuration tool does. */
  configure(kind: BoardLine["kind"], number: number, settings: LineSettings): void {
    this.#register(Object.assign(this.#line(kind, number), settings));
  }

  async close(): Promise<void> {
    this.segment.close();
    await this.#relay.closeClients();
    this.#wire.close();
  }

  #line(kind: BoardLine["kind"], number: number): Line {
    return this.#lines[kind][readInteger(kind, number, { min: 1, max: BOARD_LINES }) - 1] as Line;
  }

  #makeLines(kind: BoardLine["kind"]): Line[] {
    return Array.from({ length: BOARD_LINES }, (_, index) => {
      const number = index + 1;
      const suffix = EVENT_GROUPS[kind] + (number << 4);
      const name = `${kind === "input" ? "Input" : "Output"} ${number}`;
      const [offEvent, onEvent] = [eventOf(this.node.id, suffix), eventOf(this.node.id, suffix + 1)];
      const line = { kind, number, name, onEvent, offEvent, on: false };
      this.#register(line);
      return line;
    });
  }

  #register(line: Line): void {
    const { events } = this.node;
    for (const remove of this.#unregister.get(line) ?? []) remove();
    const removers = [true, false].map((on) => {
      const event = on ? line.onEvent : line.offEvent;
      const options = { label: line.name, state: () => (line.on === on ? ("valid" as const) : ("invalid" as const)) };
      if (line.kind === "input") return events.addProducer(event, options);
      return events.addConsumer(event, () => this.#drive(line, on), options);
    });
    this.#unregister.set(line, removers);
  }

  #drive(output: Line, on: boolean): void {
    if (this.#set(output, on) && output.number > BOARD_LINES / 2) this.setInput(output.number, on);
  }

  #set(line: Line, on: boolean): boolean {
    if (line.on === on) return false;
    line.on = on;
    this.#changed.emit(line);
    return true;
  }
}
