import { badInput, SignalboxError } from "../../core/errors";
import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import { rangeOfMask } from "../../openlcb/events/event-range";
import { eventIdAt, idBytes, type EventId } from "../../openlcb/ids";
import type { LocalNode } from "../../openlcb/node/local-node";
import { Mti } from "../../openlcb/messages/mti";
import { applyChange, type ClockLeader, type FastClock } from "../fast-clock";
import { minutesBetween, wrapToDay } from "../time-of-day";
import { MinuteFinder } from "./minute-finder";
import {
  DELIVERS_CLOCK,
  LCC_RATES,
  nearestLccRate,
  partsOf,
  TimeEvents,
  type BroadcastTimeOptions,
} from "./time-events";

/** While the time is unknown, the bus is asked again this often. */
const ASK_AGAIN_MS = 10_000;

/**
 * Makes the clock follow a Broadcast Time generator, and passes commands on to it.
 * @param onProblem hears why the time is still unknown.
 */
export function followOpenLcb(
  clock: FastClock,
  node: LocalNode,
  options: BroadcastTimeOptions = {},
  onProblem: (problem: SignalboxError) => void = () => undefined,
): Unsubscribe {
  const events = new TimeEvents(options);
  const label = "Fast clock";
  let asking = false;
  /** No time has been heard since our node joined the bus. */
  let isNewOnBus = true;
  const query = (): void => node.post(Mti.event, idBytes(events.query));
  const minutes = events.is2013 ? undefined : new MinuteFinder(clock, () => node.isOnline && query());
  const unanswered = new Deadline(clock.timers, () => {
    if (clock.known || !node.isOnline) return;
    onProblem(new SignalboxError("timeout", `No clock on LCC has given the time: check that one is ${events.id}`));
    ask();
  });
  const ask = (): void => {
    if (!node.isOnline) return;
    asking = isNewOnBus = true;
    unanswered.set(ASK_AGAIN_MS);
    // The 2013 layout has no query, but its generator gives its state with its list of events.
    if (events.is2013) node.post(Mti.identifyProducer, idBytes(DELIVERS_CLOCK));
    else query();
  };
  const hear = (id: EventId, atMinuteStart: boolean): void => {
    const event = events.read(id);
    if (!event?.isReport) return;
    const change = event.change(clock.now.date);
    if (change.time === undefined) clock.set(change);
    else hearTime(change.time, atMinuteStart);
  };
  const hearTime = (time: number, atMinuteStart: boolean): void => {
    const wasFarOff = !clock.known || Math.abs(minutesBetween(clock.now.time, time)) > 1;
    clock.correct({ time, found: isNewOnBus }, atMinuteStart);
    isNewOnBus = false;
    if (atMinuteStart) minutes?.found();
    else if (minutes && (asking || wasFarOff)) {
      asking = false;
      // Naming a minute as an event that we consume asks the generator to report it.
      const next = wrapToDay(time + (clock.now.rate < 0 ? -1 : 1));
      node.post(Mti.consumerUnknown, idBytes(events.report("time", { ...clock.now, time: next })));
      minutes.search();
    }
  };

  clock.follow(generatorLeader(clock, node, events));
  const subscriptions = [
    node.events.addConsumer(events.all, ({ eventId }) => hear(eventId, true), { label }),
    node.events.addProducer(events.commands, { label }),
    node.on(Mti.producerValid, ({ data }) => hear(eventIdAt(data), false)),
    // A generator announces its range when it starts. The time should follow unasked, but JMRI does not send it.
    node.on(Mti.producerRange, ({ data, own }) => {
      const { first, last } = rangeOfMask(eventIdAt(data));
      if (!own && !events.is2013 && first <= events.all.first && last >= events.all.last) ask();
    }),
    node.events.onValid(DELIVERS_CLOCK, ({ sourceAlias }) => {
      if (!asking || !events.is2013) return;
      asking = false;
      node.post(Mti.identifyEventsAddressed, undefined, sourceAlias);
    }),
    node.initialized.on(ask),
  ];
  ask();
  return () => {
    unanswered.stop();
    minutes?.stop();
    for (const unsubscribe of subscriptions) unsubscribe();
  };
}

function generatorLeader(clock: FastClock, node: LocalNode, events: TimeEvents): ClockLeader {
  return async (change, { nearestRate, check }) => {
    const { rate } = change;
    if (rate !== undefined && nearestLccRate(rate) !== rate && !nearestRate) {
      throw badInput("rate", rate, `quarters from ${LCC_RATES.min} to ${LCC_RATES.max} while following LCC`);
    }
    const wanted = applyChange(clock.now, change);
    await Promise.all(
      partsOf(change).map((part) => node.events.produce(events.command(part, wanted), undefined, { check })),
    );
  };
}
