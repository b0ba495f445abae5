import { Emitter, type Subscribable } from "../../core/emitter";
import { systemTimers, type Timers } from "../../core/timers";
import { readInteger } from "../../core/values";
import type { Channel } from "../../link/channel";
import { FrameRelay } from "../../openlcb/can/frame-relay";
import type { NodeId } from "../../openlcb/ids";
import { LocalNode } from "../../openlcb/node/local-node";
import { LocalSegment } from "../../openlcb/network/local-segment";
import { CanWire, type WireTiming } from "./can-wire";
import { BOARD_ID, BOARD_LINES, factoryLines, type BoardLine } from "./board-lines";

export { BOARD_ID, BOARD_LINES, type BoardLine };

export type LineSettings = Partial<Pick<BoardLine, "name" | "onEvent" | "offEvent">>;

export interface BoardOptions extends Partial<WireTiming> {
  readonly id?: NodeId;
  readonly timers?: Timers;
}

type Line = { -readonly [K in keyof BoardLine]: BoardLine[K] };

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
    const lines = factoryLines(kind, this.node.id);
    for (const line of lines) this.#register(line);
    return lines;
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
