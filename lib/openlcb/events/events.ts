import { KeyedEmitter, Emitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import type { Unsent } from "../node/sender";
import { Announcer } from "./announcer";
import { EventCommands, type ProduceOptions } from "./commands";
import type { EventState } from "../messages/codec";
import { EventIndex } from "./event-index";
import { blockMask, blocksOf, eventFromNumber, type EventRange } from "./event-range";
import { EventStates } from "./event-states";
import { EVENT_ID_BYTES, eventIdAt, idBytes, type EventId, type NodeId } from "../ids";
import { checkSendable, type Message } from "../messages/message";
import type { OwnNode } from "../node/own-node";
import { Mti } from "../messages/mti";
import { isRoutedAutomatically } from "./well-known";

export interface HeardEvent {
  readonly eventId: EventId;
  /** The payload, for an event that has one. */
  readonly data: Uint8Array | undefined;
  readonly source: NodeId | undefined;
  readonly own: boolean;
}

export type Role = "producer" | "consumer";

export interface EventOptions {
  /** What a configuration tool calls it. */
  readonly label?: string | undefined;
  /** The other event of an on and off pair. The state is then known from which of the two came last. */
  readonly opposite?: EventId | undefined;
  /** Gives the state to answer with, for an owner that keeps the state itself. */
  readonly state?: ((event: EventId) => EventState) | undefined;
}

export interface EventUse extends EventOptions {
  readonly role: Role;
  readonly events: EventId | EventRange;
}

interface Entry extends EventUse {
  listener?: Listener<HeardEvent> | undefined;
}

const MTIS = {
  producer: { valid: Mti.producerValid, invalid: Mti.producerInvalid, unknown: Mti.producerUnknown },
  consumer: { valid: Mti.consumerValid, invalid: Mti.consumerInvalid, unknown: Mti.consumerUnknown },
} as const;
const RANGE_MTIS = { producer: Mti.producerRange, consumer: Mti.consumerRange } as const;

/** Of the events that were produced without being registered, this many of the latest are still identified. */
const MAX_UNREGISTERED_EVENTS = 4096;

/** What one node produces and consumes. */
export class Events {
  /** @internal */
  readonly commands: EventCommands;
  readonly #node: OwnNode;
  readonly #announcer: Announcer;
  readonly #entries = new Set<Entry>();
  readonly #index = { producer: new EventIndex<Entry>(), consumer: new EventIndex<Entry>() };
  readonly #all = new Emitter<HeardEvent>();
  readonly #valid = new KeyedEmitter<EventId, Message>();
  readonly #changed = new Emitter();
  /** The events that happened, whoever produced them. Unlike the node's `states`, this record outlasts a lost link. */
  readonly #happened = new EventStates();
  readonly #unregistered = new Set<EventId>();
  /** Producers that have not been announced since the node initialized. */
  readonly #unannounced = new Set<Entry>();

  constructor(node: OwnNode) {
    this.#node = node;
    this.#announcer = new Announcer(node);
    this.commands = new EventCommands(node, node.sender, (event) => this.#advertise(event));
    for (const mti of [Mti.event, Mti.eventWithPayload]) node.on(mti, (message) => this.#deliver(message));
    node.on(Mti.identifyEvents, () => this.#announceAll());
    node.on(Mti.identifyEventsAddressed, () => this.#announceAll());
    node.on(Mti.identifyProducer, ({ data }) => this.#answer("producer", data));
    node.on(Mti.identifyConsumer, ({ data }) => this.#answer("consumer", data));
    for (const mti of [Mti.producerValid, Mti.consumerValid]) {
      node.on(mti, (message) => this.#valid.emit(eventIdAt(message.data), message));
    }
  }

  /** Every event on the bus, this node's own too. Listening here announces nothing. */
  get all(): Subscribable<HeardEvent> {
    return this.#all;
  }

  /** Fires when {@link uses} has changed. */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  get uses(): EventUse[] {
    return [...this.#entries];
  }

  addProducer(events: EventId | EventRange, options: EventOptions = {}): Unsubscribe {
    return this.#add({ ...options, role: "producer", events });
  }

  addConsumer(events: EventId | EventRange, listener: Listener<HeardEvent>, options: EventOptions = {}): Unsubscribe {
    return this.#add({ ...options, role: "consumer", events, listener });
  }

  /** Resolves when the link has taken the event, which need not be registered. Our own consumers hear it too. */
  async produce(event: EventId, payload?: Uint8Array, options: ProduceOptions = {}): Promise<void> {
    const mti = payload?.length ? Mti.eventWithPayload : Mti.event;
    const data = payload?.length ? Buffer.concat([idBytes(event), payload]) : idBytes(event);
    checkSendable(mti, data, undefined);
    await this.commands.send(event, { mti, data }, options);
  }

  /** Asks the event's producers and consumers how things stand. The answers reach the node's `states`. */
  query(event: EventId): void {
    this.#announcer.add("who produces", event, () => Mti.identifyProducer);
    this.#announcer.add("who consumes", event, () => Mti.identifyConsumer);
  }

  /** Hears each producer or consumer that identifies the event as valid. */
  onValid(event: EventId, listener: Listener<Message>): Unsubscribe {
    return this.#valid.on(event, listener);
  }

  /** The node calls this once it has initialized. */
  start(): void {
    this.#unregistered.clear();
    for (const entry of this.#entries) if (entry.role === "producer") this.#unannounced.add(entry);
    this.#announceAll();
  }

  /** The node calls this once it has a new alias. */
  resume(): void {
    this.#announceAll();
  }

  #deliver({ data, source, own }: Message): void {
    this.#happened.record(data, true, "event");
    const payload = data.length > EVENT_ID_BYTES ? data.subarray(EVENT_ID_BYTES) : undefined;
    const event: HeardEvent = { eventId: eventIdAt(data), data: payload, source, own };
    this.commands.heardEvent(event.eventId);
    for (const entry of this.#index.consumer.find(event.eventId)) entry.listener?.(event);
    this.#all.emit(event);
  }

  #add(entry: Entry): Unsubscribe {
    const { role, events, opposite } = entry;
    const undo = [this.#index[role].add(events, entry)];
    if (opposite && typeof events === "string") undo.push(this.#statesFor(role).keep(events));
    this.#entries.add(entry);
    if (role === "producer") this.#unannounced.add(entry);
    this.#announce(entry);
    this.#changed.emit();
    return () => {
      if (!this.#entries.delete(entry)) return;
      entry.listener = undefined;
      this.#unannounced.delete(entry);
      for (const step of undo) step();
      this.#changed.emit();
    };
  }

  #statesFor(role: Role): EventStates {
    return role === "producer" ? this.#happened : this.#node.states;
  }

  #has(role: Role, event: EventId): boolean {
    return this.#index[role].find(event).length > 0 || (role === "producer" && this.#unregistered.has(event));
  }

  /** The MTI that identifies the event with its state, if the node has that role for it. */
  #identity(role: Role, event: EventId): number | undefined {
    if (!this.#has(role, event)) return undefined;
    const entries = this.#index[role].find(event);
    for (const entry of entries) {
      if (entry.events === event) this.#unannounced.delete(entry);
    }
    for (const { state, opposite } of entries) {
      const on = opposite === undefined ? undefined : this.#statesFor(role).ofPair(event, opposite);
      const known = state?.(event) ?? (on === undefined ? "unknown" : on ? "valid" : "invalid");
      if (known !== "unknown") return MTIS[role][known];
    }
    return MTIS[role].unknown;
  }

  #identify(role: Role, event: EventId): void {
    this.#announcer.add(role, event, () => this.#identity(role, event));
  }

  #announce(entry: Entry): void {
    const { role, events } = entry;
    if (typeof events === "string") {
      this.#identify(role, events);
      return;
    }
    for (const block of blocksOf(events)) {
      if (block.bits === 0) this.#identify(role, eventFromNumber(block.start));
      else {
        this.#announcer.add(`${role} range`, blockMask(block), () => {
          this.#unannounced.delete(entry);
          return this.#index[role].find(eventFromNumber(block.start)).length > 0 ? RANGE_MTIS[role] : undefined;
        });
      }
    }
  }

  #announceAll(): void {
    for (const entry of this.#entries) this.#announce(entry);
    for (const event of this.#unregistered) this.#identify("producer", event);
  }

  /** Goes ahead of any announcements that are due, since the asker waits less than a second. */
  #answer(role: Role, data: Uint8Array): void {
    const event = data.length === EVENT_ID_BYTES ? eventIdAt(data) : undefined;
    if (event !== undefined && this.#has(role, event))
      this.#announcer.sendNow(event, () => this.#identity(role, event));
  }

  /** An event may be produced only after its producer has been announced. Gives that announcement, if it is still due. */
  #advertise(event: EventId): Unsent[] {
    if (isRoutedAutomatically(event) || this.#unregistered.has(event)) return [];
    const entries = this.#index.producer.find(event);
    if (entries.some((entry) => !this.#unannounced.has(entry))) return [];
    if (entries.length === 0) this.#unregistered.add(event);
    if (this.#unregistered.size > MAX_UNREGISTERED_EVENTS) {
      const [oldest = event] = this.#unregistered;
      this.#unregistered.delete(oldest);
    }
    return [{ mti: this.#identity("producer", event) ?? Mti.producerUnknown, data: idBytes(event) }];
  }
}
