import { SignalboxError } from "../../core/errors";
import { LINK_WAIT_MS, linkDownError } from "../../link/link";
import type { Cancel } from "../../core/timers";
import type { EventId } from "../ids";
import type { OwnNode } from "../node/own-node";
import type { Sender, SendOptions, Unsent } from "../node/sender";
import { eventThatClears } from "./well-known";

export interface ProduceOptions extends SendOptions {
  /**
   * A `move`, the default, is sent now or never. A `stop` goes first, and is sent however late: emergency off and
   * emergency stop always are stops. A `level` goes last, and is sent again when a lost link returns.
   */
  readonly priority?: "stop" | "move" | "level" | undefined;
  /** The other events that set the same thing, such as a light's off event. A stop or level replaces those that wait. */
  readonly replaces?: readonly EventId[] | undefined;
}

interface Command extends SendOptions {
  readonly event: EventId;
  readonly message: Unsent;
}

/** The latest stop, or the latest level, for one thing. */
interface Standing {
  readonly priority: "stop" | "level";
  /** All the events that set the thing. */
  events: readonly EventId[];
  command: Command;
  phase: "waiting for link" | "queued" | "written";
  writtenAt: number;
  /** Shared by the callers that wait for the command to be written. */
  outcome?: Outcome | undefined;
}

/** A stop counts as delivered once another node is heard this long after it was written. */
const STOP_ARRIVES_MS = 1000;
const MAX_LEVEL_EVENTS = 32_768;

class Outcome {
  readonly promise: Promise<void>;
  /** Stops the timer that reports the command as late. */
  cancelLate: Cancel | undefined;
  #settle: (error?: Error) => void = () => undefined;

  constructor() {
    this.promise = new Promise((resolve, reject) => {
      this.#settle = (error) => (error ? reject(error) : resolve());
    });
  }

  settle(error?: Error): void {
    this.cancelLate?.();
    this.#settle(error);
  }
}

/** Sends one node's events by the rules of their class: stop, move or level. */
export class EventCommands {
  readonly #node: OwnNode;
  readonly #sender: Sender;
  readonly #announcement: (event: EventId) => readonly Unsent[];
  /** Each of a thing's events leads to its entry. */
  readonly #standing = { stop: new Map<EventId, Standing>(), level: new Map<EventId, Standing>() };
  readonly #moves = new Set<{ readonly event: EventId; overtaken: boolean }>();

  /** @param announcement gives what must be written just before the event. */
  constructor(node: OwnNode, sender: Sender, announcement: (event: EventId) => readonly Unsent[]) {
    this.#node = node;
    this.#sender = sender;
    this.#announcement = announcement;
    node.stateChanged.on(() => this.#queueWaiting());
  }

  async send(event: EventId, message: Unsent, { priority, replaces = [], check }: ProduceOptions): Promise<void> {
    const clear = eventThatClears(event);
    if (clear !== undefined) return this.#stop({ event, message }, [event, clear]);
    if (priority === "stop") return this.#stop({ event, message }, [event, ...replaces]);
    if (priority === "level") return this.#keep("level", { event, message, check }, [event, ...replaces]);
    return this.#move({ event, message, check });
  }

  /** Sends the written stops and levels again when the node is up, since they may not have reached the layout. */
  restate(): void {
    for (const entry of this.#entries()) if (entry.phase === "written") entry.phase = "waiting for link";
    this.#queueWaiting();
  }

  /** Call this for each event on the bus. Once somebody else has set a thing, our stop or level is not restated. */
  heardEvent(event: EventId): void {
    for (const entry of [this.#standing.stop.get(event), this.#standing.level.get(event)]) {
      if (entry?.phase === "written" && entry.command.event !== event) this.#forget(entry);
    }
  }

  /** Call this for each message from another node. Such a message shows that the link still works. */
  heardOthers(): void {
    for (const stop of this.#standing.stop.values()) {
      if (stop.phase === "written" && this.#node.timers.now() - stop.writtenAt >= STOP_ARRIVES_MS) this.#forget(stop);
    }
  }

  async #move({ event, message, check }: Command): Promise<void> {
    const move = { event, overtaken: false };
    this.#moves.add(move);
    // An older level of the same thing would otherwise follow this command, and undo it.
    this.#forget(this.#standing.level.get(event));
    try {
      if (this.#node.state.phase !== "up") await this.#sender.ready();
      await this.#sender.command(message, () => {
        if (move.overtaken) throw new SignalboxError("cancelled", "Not sent, because it would undo a later stop");
        check?.();
        return [...this.#announcement(event), message];
      });
    } finally {
      this.#moves.delete(move);
    }
  }

  #stop(command: Command, events: readonly EventId[]): Promise<void> {
    const undoing = events.filter((event) => event !== command.event);
    for (const move of this.#moves) if (undoing.includes(move.event)) move.overtaken = true;
    for (const event of events) this.#forget(this.#standing.level.get(event));
    return this.#keep("stop", command, events);
  }

  async #keep(priority: Standing["priority"], command: Command, events: readonly EventId[]): Promise<void> {
    const standing = this.#standing[priority];
    const earlier = events.map((event) => standing.get(event)).find(Boolean);
    if (!earlier && priority === "level" && standing.size >= MAX_LEVEL_EVENTS) {
      throw new SignalboxError("limit", `Not sent, because lights already use the limit of ${MAX_LEVEL_EVENTS} events`);
    }
    const entry: Standing = earlier ?? { priority, events: [], command, phase: "written", writtenAt: 0 };
    for (const event of events) standing.set(event, entry);
    entry.events = [...new Set([...entry.events, ...events])];
    entry.command = command;
    const { promise } = (entry.outcome ??= new Outcome());
    if (entry.phase !== "queued") this.#queue(entry);
    await promise;
    await this.#sender.confirm();
  }

  #queueWaiting(): void {
    for (const entry of this.#entries()) if (entry.phase === "waiting for link") this.#queue(entry);
  }

  #queue(entry: Standing): void {
    const { state } = this.#node;
    if (state.phase === "closed") this.#forget(entry, linkDownError(state));
    else if (state.phase !== "up") this.#waitForLink(entry);
    else {
      entry.phase = "queued";
      this.#sender.queue(entry.command.message, entry.priority, {
        prepare: () => this.#prepare(entry),
        settle: (error) => this.#settle(entry, error),
      });
    }
  }

  #prepare(entry: Standing): readonly Unsent[] {
    const { event, message, check } = entry.command;
    if (this.#standing[entry.priority].get(event) !== entry) return [];
    // A level can still be waiting after its node has given up its alias.
    if (!this.#node.isOnline) throw linkDownError(this.#node.state);
    check?.();
    return [...this.#announcement(event), message];
  }

  #settle(entry: Standing, error: SignalboxError | undefined): void {
    if (error?.code === "link-down") this.#waitForLink(entry);
    else if (error) this.#forget(entry, error);
    else {
      entry.phase = "written";
      entry.writtenAt = this.#node.timers.now();
      this.#answer(entry);
    }
  }

  #waitForLink(entry: Standing): void {
    entry.phase = "waiting for link";
    if (!entry.outcome) return;
    entry.outcome.cancelLate ??= this.#node.timers.after(LINK_WAIT_MS, () => {
      const { state } = this.#node;
      const cause = state.phase === "down" ? state.error.message : `not connected to ${state.label}`;
      const problem = `Not sent yet, but it will be when the link returns: ${cause}`;
      if (entry.phase === "waiting for link") {
        this.#answer(entry, new SignalboxError("link-down", problem, { reason: "late" }));
      } else if (entry.outcome) entry.outcome.cancelLate = undefined;
    });
  }

  #answer(entry: Standing, error?: Error): void {
    entry.outcome?.settle(error);
    entry.outcome = undefined;
  }

  #forget(entry: Standing | undefined, error?: Error): void {
    if (!entry) return;
    const standing = this.#standing[entry.priority];
    for (const event of entry.events) if (standing.get(event) === entry) standing.delete(event);
    this.#answer(entry, error);
  }

  #entries(): Set<Standing> {
    return new Set([...this.#standing.stop.values(), ...this.#standing.level.values()]);
  }
}
