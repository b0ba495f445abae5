import { badInput, SignalboxError } from "../../core/errors";
import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import { whenUp } from "../../link/link";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { CLOCK_SLOT } from "../../loconet/messages/rows/clock";
import { Opcode } from "../../loconet/messages/opcodes";
import { applyChange, type ClockChange, type ClockLeader, type ClockState, type FastClock } from "../fast-clock";
import { fromSlot, MAX_LOCONET_RATE, nearestLocoNetRate, writeSlot } from "./slot";

/** Within the 70 to 100 seconds that LocoNet asks for. A prime, so that reads fall at different points of a minute. */
const POLL_MS = 71_000;
const RETRY_MS = 5000;
const MAX_WAITING_COMMANDS = 32;

/**
 * Makes the clock follow the command station's, and passes commands on to it.
 * @param onProblem hears why the time is still unknown.
 */
export function followLocoNet(
  clock: FastClock,
  bus: LocoNetBus,
  onProblem: (problem: SignalboxError) => void = () => undefined,
): Unsubscribe {
  let stopped = false;
  let failures = 0;
  const poll = new Deadline(clock.timers, () => void read());
  const read = async (): Promise<void> => {
    if (bus.state.phase !== "up") return;
    poll.set(POLL_MS);
    try {
      await readSlot(bus);
    } catch (error) {
      if (stopped || !(error instanceof SignalboxError)) return;
      if (error.code === "timeout" && ++failures < 3) poll.set(RETRY_MS);
      if (!clock.known && (error.code === "timeout" || error.code === "unsupported")) onProblem(error);
    }
  };

  clock.follow(stationLeader(clock, bus));
  const subscriptions = [
    bus.on("clock", ({ message }) => {
      failures = 0;
      poll.set(POLL_MS);
      clock.correct({ ...fromSlot(message), found: !message.write }, message.write);
    }),
    bus.stateChanged.on(() => void read()),
  ];
  void read();
  return () => {
    stopped = true;
    poll.stop();
    for (const unsubscribe of subscriptions) unsubscribe();
  };
}

function readSlot(bus: LocoNetBus): Promise<unknown> {
  return bus.request(
    { kind: "slotRequest", slot: CLOCK_SLOT },
    {
      silence: "The command station has not given the time: check that it has a fast clock",
      match(message) {
        if (message.kind === "ack" && message.requestOpcode === Opcode.slotRequest) {
          throw new SignalboxError("unsupported", "The command station has no fast clock: use the internal clock");
        }
        return message.kind === "clock" ? message : undefined;
      },
    },
  );
}

function stationLeader(clock: FastClock, bus: LocoNetBus): ClockLeader {
  // A write sets every field, so it repeats the earlier changes that are not yet confirmed, lest it undo them.
  const unconfirmed = new Set<ClockChange>();
  const write = async (change: ClockChange, check?: () => void): Promise<void> => {
    if (unconfirmed.size >= MAX_WAITING_COMMANDS) {
      throw new SignalboxError("limit", `Too many clock commands are waiting: the limit is ${MAX_WAITING_COMMANDS}`);
    }
    unconfirmed.add(change);
    try {
      await whenUp(bus, clock.timers);
      if (!clock.known && change.time === undefined) await readSlot(bus);
      await writeSlot(bus, () => [...unconfirmed].reduce<ClockState>(applyChange, clock.now), check);
    } finally {
      unconfirmed.delete(change);
    }
  };
  return async ({ time, day, date, ...asked }, { nearestRate, check }) => {
    const rate = asked.rate ? checkRate(asked.rate, nearestRate) : undefined;
    const change = { time, day, rate, running: asked.rate === 0 ? false : asked.running };
    if (Object.values(change).some((value) => value !== undefined)) await write(change, check);
    // LocoNet carries neither a date nor the rate of a stopped clock.
    clock.set({ date, rate });
  };
}

function checkRate(rate: number, takeNearest = false): number {
  const nearest = nearestLocoNetRate(rate);
  if (nearest === rate || takeNearest) return nearest;
  throw badInput("rate", rate, `a whole number from 1 to ${MAX_LOCONET_RATE} while following LocoNet`);
}
