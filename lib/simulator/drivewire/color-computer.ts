import { toError } from "../../core/errors";
import { pause, systemTimers, type Cancel, type Timers } from "../../core/timers";
import type { WireBugLayout } from "../../drivewire/wirebug/packets";
import type { Channel } from "../../link/channel";
import { DriveWireClient } from "./client";
import { DebugTarget } from "./debug-target";
import { DailyRoutine } from "./daily-routine";

const STEP_MS = 1000;
const STEPS_BETWEEN_BREAKPOINTS = 3;
/** A deploy takes the debugger away for a moment, so a halted machine waits this long for another. */
const WAIT_FOR_DEBUGGER_MS = 5000;

/**
 * A Color Computer that starts up on each channel it is given. It reads every mounted disk, writes to a scratch disk
 * of its own and to no other, prints a report, and answers each line on channel 5 with a turnout position on channel 4.
 */
export class ColorComputer {
  readonly debugTarget = new DebugTarget();
  readonly #debuggers = new Set<{ layout: WireBugLayout }>();
  readonly #timers: Timers;
  #channel: Channel | undefined;
  #halted = false;
  #mustBoot = false;
  #cancelRestart: Cancel | undefined;

  constructor({ timers = systemTimers }: { readonly timers?: Timers } = {}) {
    this.#timers = timers;
  }

  attach(channel: Channel): void {
    void this.close();
    this.#channel = channel;
    channel.closed.on(() => this.#cancelRestart?.());
    const timers = whileOpen(this.#timers, channel);
    this.#run(channel, timers).catch((error: unknown) => channel.fail(toError(error)));
  }

  /** Until cancelled, it stops in WireBug after every few seconds of running, and speaks this layout. */
  setBreakpoints(layout: WireBugLayout): Cancel {
    const entry = { layout };
    this.#debuggers.add(entry);
    this.#cancelRestart?.();
    return () => {
      this.#debuggers.delete(entry);
      if (this.#debuggers.size > 0 || !this.#halted || !this.#channel?.isOpen) return;
      // Nobody is left to say go.
      this.#cancelRestart?.();
      this.#cancelRestart = this.#timers.after(WAIT_FOR_DEBUGGER_MS, () => this.#restart());
    };
  }

  async close(): Promise<void> {
    await this.#channel?.close();
  }

  /** The channel stays open, as a real machine's cable does through a reset, so the server sees no outage. */
  #restart(): void {
    this.#mustBoot = true;
    this.debugTarget.leave();
  }

  async #run(channel: Channel, timers: Timers): Promise<void> {
    const routine = new DailyRoutine(new DriveWireClient(channel, timers), timers);
    this.#mustBoot = true;
    for (let step = 1; channel.isOpen; step++) {
      if (this.#mustBoot) await routine.boot();
      this.#mustBoot = false;
      await routine.step();
      const [debug] = this.#debuggers;
      if (debug && step % STEPS_BETWEEN_BREAKPOINTS === 0) {
        this.#halted = true;
        await this.debugTarget.halt(channel, debug.layout);
        this.#halted = false;
      }
      await pause(timers, STEP_MS);
    }
  }
}

/** Timers that stop when the channel closes. The machine runs one timer at a time, so only the last is cancelled. */
function whileOpen(timers: Timers, channel: Channel): Timers {
  let cancel: Cancel = () => undefined;
  channel.closed.on(() => cancel());
  return {
    now: () => timers.now(),
    after: (ms, action) => (channel.isOpen ? (cancel = timers.after(ms, action)) : cancel),
  };
}
