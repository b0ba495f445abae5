import type { FastClock } from "../../clock/fast-clock";
import { watchWindows } from "../../clock/windows";
import type { Unsubscribe } from "../../core/emitter";
import { toError } from "../../core/errors";
import type { Cancel } from "../../core/timers";
import type { BusReport } from "../driver";
import { BY_BUS } from "../events/events";
import { isToggle, readLevel } from "../read-value";
import type { LightSettings } from "../settings/thing-settings";
import type { Cause } from "../values";
import { BusThing } from "./bus-thing";
import type { CommandOptions } from "./thing";

/** A light that the bus did not take is tried again this often, for as long as the link is up. */
export const LIGHT_RETRY_MS = 5000;

type Level = boolean | number;

/**
 * A light remembers the level that it should have, whoever gave it: a flow, its own times, or a hand on a throttle.
 * It sends that level again whenever the output may have missed it.
 */
export class Light extends BusThing<LightSettings> {
  /** The latest of our own commands, until the bus has answered it. */
  #sending: { readonly level: Level; readonly cause: Cause } | undefined;
  #cancelRetry: Cancel | undefined;
  #stopSchedule: Unsubscribe | undefined;
  #isScheduleStarting = false;

  get #wanted(): Level | undefined {
    const level = this.layout.memory.recall(this.settings.id, "wanted");
    return typeof level === "boolean" || typeof level === "number" ? level : undefined;
  }

  get canDim(): boolean {
    return this.address.canDim === true;
  }

  read(given: unknown): Level {
    return isToggle(given) ? !(this.#wanted ?? this.value) : readLevel(`the level of ${this.name}`, given);
  }

  async set(given: unknown, { found, fromFlow }: CommandOptions): Promise<void> {
    const { memory } = this.layout;
    const level = this.read(given);
    if (fromFlow) {
      // A flow that repeats itself after a deploy gives no new command, so it must not undo what a hand has done since.
      if (found && memory.recall(this.settings.id, "told") === level && this.#wanted !== level) return;
      memory.note(this.settings.id, "told", level);
    }
    this.#want(level);
    await this.#send(level, found ? "found" : "changed");
  }

  override start(clock?: FastClock): void {
    const { id, times } = this.settings;
    this.#stopSchedule?.();
    if (times.length === 0) this.layout.memory.note(id, "scheduled", undefined);
    this.#isScheduleStarting = true;
    if (clock && times.length > 0) this.#stopSchedule = this.#watchClock(clock);
    super.start();
  }

  override linkReturned(): void {
    if (this.#wanted === undefined) super.linkReturned();
    else this.#restate("found");
  }

  override linkLost(): void {
    this.#cancelRetry?.();
    super.linkLost();
  }

  override outputsReset(): void {
    this.#restate("found");
  }

  override close(): void {
    this.#sending = undefined;
    this.#stopSchedule?.();
    this.#cancelRetry?.();
    super.close();
  }

  protected hear(report: BusReport): void {
    if (report.type !== "value" || typeof report.value === "string") return;
    const level = report.value === null ? null : this.#flipped(report.value);
    const isByHand = !report.found && !this.#sending && level !== this.value;
    if (isByHand && level !== null) {
      this.#want(level);
      this.layout.events.commanded(this.settings.id, level, BY_BUS);
    }
    this.show(level, report.found ? "found" : (this.#sending?.cause ?? "changed"));
  }

  /** Setting the clock starts another scene, which ends whatever a hand has done to the light. */
  #watchClock(clock: FastClock): Unsubscribe {
    const { id, times, spread } = this.settings;
    let isDue = false;
    let before = clock.known ? clock.now.time : undefined;
    const stopWindows = watchWindows(clock, times, { spread, seed: id }, (on) =>
      this.#followSchedule((isDue = on), clock.wasFound),
    );
    const stopSettings = clock.updated.on(({ now, change }) => {
      const wasSet = change?.time !== undefined && !clock.wasFound && now.time !== (before ?? now.time);
      before = now.time;
      if (!wasSet || this.#wanted === isDue) return;
      this.#want(isDue);
      this.#restate("changed");
    });
    return () => {
      stopWindows();
      stopSettings();
    };
  }

  /** Only a turn of the schedule is a command, so a light switched by hand stays so through a deploy or a restart. */
  #followSchedule(on: boolean, wasFound: boolean): void {
    const { memory } = this.layout;
    const cause = this.#isScheduleStarting || wasFound ? "found" : "changed";
    this.#isScheduleStarting = false;
    if (memory.recall(this.settings.id, "scheduled") === on) return;
    memory.note(this.settings.id, "scheduled", on);
    this.#want(on);
    this.#restate(cause);
  }

  #want(level: Level): void {
    this.commanded = level;
    this.#cancelRetry?.();
    this.layout.memory.note(this.settings.id, "wanted", level);
  }

  /** Sends the wanted level with nobody waiting for the outcome. */
  #restate(cause: Cause): void {
    const level = this.#wanted;
    if (level === undefined || !this.isLinked || this.#sending?.level === level) return;
    this.commanded = level;
    this.#send(level, cause).catch(() => undefined);
  }

  async #send(level: Level, cause: Cause): Promise<void> {
    const sending = (this.#sending = { level, cause });
    this.#cancelRetry?.();
    try {
      await this.address.set(this.#flipped(this.canDim ? level : Boolean(level)), { commandClass: "level" });
    } catch (thrown) {
      // A newer level has taken this one's place, which is no failure.
      if (this.#sending !== sending) return;
      if (this.isLinked) this.#cancelRetry = this.layout.timers.after(LIGHT_RETRY_MS, () => this.#restate(cause));
      throw toError(thrown);
    } finally {
      if (this.#sending === sending) this.#sending = undefined;
    }
  }

  #flipped(level: Level): Level {
    if (!this.settings.inverted) return level;
    return typeof level === "number" ? 100 - level : !level;
  }
}
