import type { Unsubscribe } from "../../core/emitter";
import { Deadline, every } from "../../core/timers";
import type { EventState } from "../../openlcb/messages/codec";
import { eventIdAt, idBytes, type EventId } from "../../openlcb/ids";
import type { LocalNode } from "../../openlcb/node/local-node";
import { CONSUMER_ANSWERS, Mti } from "../../openlcb/messages/mti";
import { clockClosed, type ClockChange, type ClockReading, type DriveOptions, type FastClock } from "../fast-clock";
import { DELIVERS_CLOCK, PARTS, partsOf, TimeEvents, type BroadcastTimeOptions, type Part } from "./time-events";
import { MINUTES_PER_DAY } from "../time-of-day";

/** From the last change to the synchronisation, and from midnight to the new date. */
const SETTLE_MS = 3000;
/** The shortest time that the standard allows between routine reports. */
const REPORT_GAP_MS = 60_000;
/** If another generator keeps correcting us, we correct it at most this often. */
const OVERRULE_GAP_MS = 1000;

/** Makes the node the Broadcast Time generator for this clock. */
export function driveOpenLcb(
  clock: FastClock,
  node: LocalNode,
  options: BroadcastTimeOptions & DriveOptions = {},
): Unsubscribe {
  const generator = new Generator(clock, node, new TimeEvents(options), options.remoteControl ?? true);
  return () => generator.stop();
}

class Generator {
  readonly #clock: FastClock;
  readonly #node: LocalNode;
  readonly #events: TimeEvents;
  readonly #remoteControl: boolean;
  readonly #subscriptions: Unsubscribe[] = [];
  readonly #settled: Deadline;
  readonly #newDay: Deadline;
  /** The state as the bus has it, which a change is compared with. */
  readonly #told = new Map<Part, EventId>();
  /** Parts that were set from the bus, and still need their report. */
  readonly #owed = new Set<Part>();
  /** The minutes that some consumer waits for. */
  readonly #claimed = new Set<EventId>();
  /** Our reports that have yet to come back, and that would look like commands. */
  readonly #echoes: EventId[] = [];
  #nextReportAt = 0;
  #overruledAt = -Infinity;

  constructor(clock: FastClock, node: LocalNode, events: TimeEvents, remoteControl: boolean) {
    this.#clock = clock;
    this.#node = node;
    this.#events = events;
    this.#remoteControl = remoteControl;
    this.#settled = new Deadline(clock.timers, () => this.#synchronise());
    this.#newDay = new Deadline(clock.timers, () => this.#report("year", "date"));
    const use = { label: "Fast clock", state: (event: EventId) => this.#stateOf(event) };
    if (events.is2013) this.#add2013Duties();
    this.#subscriptions.push(
      node.events.addProducer(events.all, use),
      node.events.addConsumer(events.all, ({ eventId, own }) => this.#heard(eventId, own), use),
      ...CONSUMER_ANSWERS.map((mti) => node.on(mti, ({ data }) => this.#claim(eventIdAt(data)))),
      node.initialized.on(() => this.#start()),
      clock.updated.on(({ now, change }) => (change ? this.#changed(change) : this.#ticked(now))),
    );
    if (node.isOnline) this.#start();
  }

  stop(): void {
    this.#settled.stop();
    this.#newDay.stop();
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
  }

  readonly #check = (): void => {
    if (this.#subscriptions.length === 0) throw clockClosed();
  };

  #add2013Duties(): void {
    const node = this.#node;
    this.#subscriptions.push(
      node.events.addProducer(DELIVERS_CLOCK, { label: "Delivers a clock", state: () => "valid" }),
      node.on(Mti.identifyEvents, () => this.#synchronise()),
      node.on(Mti.identifyEventsAddressed, () => this.#synchronise()),
      every(this.#clock.timers, REPORT_GAP_MS, () => {
        if (this.#clock.moving) this.#report("rate");
      }),
    );
  }

  #start(): void {
    this.#echoes.length = 0;
    if (this.#events.is2013) this.#node.post(Mti.event, idBytes(DELIVERS_CLOCK));
    this.#synchronise();
    // Boards say which minutes they wait for when they start, which may have been long before we did.
    if (!this.#events.is2013) this.#node.post(Mti.identifyEvents);
  }

  #synchronise(): void {
    if (!this.#clock.known) return;
    for (const part of PARTS) this.#node.post(Mti.producerValid, idBytes(this.#tell(part)));
    this.#nextReportAt = 0;
  }

  #changed(change: ClockChange): void {
    if (this.#told.size === 0) {
      this.#synchronise();
      return;
    }
    this.#reportNews(partsOf(change));
    this.#settled.set(SETTLE_MS);
  }

  #ticked(now: ClockReading): void {
    const { is2013, rollover } = this.#events;
    const isNewDay = now.time === (now.rate < 0 ? MINUTES_PER_DAY - 1 : 0);
    if (isNewDay && !is2013) {
      this.#node.post(Mti.event, idBytes(rollover));
      this.#newDay.set(SETTLE_MS);
    }
    const isDue = this.#clock.timers.now() >= this.#nextReportAt;
    if (this.#claimed.has(this.#tell("time")) || isDue || isNewDay || is2013) this.#report("time");
    if (isNewDay && is2013) this.#reportNews(["year", "date"]);
  }

  #heard(id: EventId, own: boolean): void {
    const echo = own ? this.#echoes.indexOf(id) : -1;
    if (echo >= 0) this.#echoes.splice(0, echo + 1);
    else if (id === this.#events.query && !this.#events.is2013) this.#synchronise();
    else void this.#obey(id);
  }

  async #obey(id: EventId): Promise<void> {
    const event = this.#events.read(id);
    if (!event?.isCommand) return;
    const { part, isReport } = event;
    // Start and stop are their own reports, so they need an answer only if the clock did not obey.
    if (isReport) this.#told.set(part, id);
    else this.#owed.add(part);
    this.#settled.set(SETTLE_MS);
    if (this.#remoteControl) {
      // If the bus that the clock follows refuses the change, the answer reports the unchanged state.
      const options = { nearestRate: true, check: this.#check };
      await this.#clock.request(event.change(this.#clock.now.date), options).catch(() => undefined);
    }
    if (this.#subscriptions.length === 0) return;
    const time = this.#clock.timers.now();
    if (this.#owed.has(part)) this.#report(part);
    else if (time - this.#overruledAt >= OVERRULE_GAP_MS && this.#reportNews([part])) this.#overruledAt = time;
  }

  #claim(id: EventId): void {
    const event = this.#events.read(id);
    if (event?.part === "time" && event.isReport) this.#claimed.add(id);
  }

  #stateOf(id: EventId): EventState {
    const event = this.#events.read(id);
    if (!event?.isReport || !this.#clock.known) return "unknown";
    return id === this.#events.report(event.part, this.#clock.now) ? "valid" : "invalid";
  }

  /** Reports the parts that have changed since the bus was last told, and tells whether there were any. */
  #reportNews(parts: Part[]): boolean {
    const news = parts.filter((part) => this.#told.get(part) !== this.#events.report(part, this.#clock.now));
    this.#report(...news);
    return news.length > 0;
  }

  #report(...parts: Part[]): void {
    if (!this.#clock.known || !this.#node.isOnline) return;
    for (const part of parts) {
      const id = this.#tell(part);
      this.#owed.delete(part);
      if (part === "time") this.#nextReportAt = this.#clock.timers.now() + REPORT_GAP_MS;
      if (this.#echoes.push(id) > MINUTES_PER_DAY) this.#echoes.shift();
      this.#node.post(Mti.event, idBytes(id));
    }
  }

  #tell(part: Part): EventId {
    const id = this.#events.report(part, this.#clock.now);
    this.#told.set(part, id);
    return id;
  }
}
