import { isMoving } from "../../core/dcc/speeds";
import type { Listener, Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import type { Cab, CabReport, Motion } from "../../layout/trains/cab";
import type { Direction } from "../../layout/values";
import type { DccExBus, SendOptions } from "../bus";
import { speedCommand } from "../messages/commands";
import type { Exchange } from "../send-queue";

/** The station reports F0 to F31. It sends the higher functions and forgets them. */
const REPORTED_FUNCTIONS = 32;
/** A command that loses its first byte on a serial line vanishes without a refusal. */
const STOP_TRIES = 3;

/** Nobody owns a locomotive on DCC-EX. To acquire one is to ask what it is doing, and other throttles still share it. */
export class DccExCab implements Cab {
  readonly #bus: DccExBus;
  readonly #address: number;
  readonly #report: Listener<CabReport>;
  readonly #subscriptions: Unsubscribe[];
  /** Our commands, by which their reports are told from those of a flow's commands on the same bus. */
  readonly #own = new WeakSet<() => string>();
  readonly #highFunctions: Record<number, boolean> = {};
  #isWanted = false;
  /** The last motion that was reported, as text, for as long as the locomotive is acquired. */
  #reported: string | undefined;
  /** The latest that was heard or sent. It outlasts an outage, so that a late stop needs no question first. */
  #direction: Direction | undefined;

  constructor(bus: DccExBus, address: number, report: Listener<CabReport>) {
    this.#bus = bus;
    this.#address = address;
    this.#report = report;
    this.#subscriptions = [
      bus.locomotives.on(address, (cause) => this.#hear(cause)),
      bus.locomotives.halted.on((concerns) => concerns(address) && report({ type: "halted" })),
      bus.stateChanged.on(({ phase }) => {
        if (phase !== "up") this.#lose();
        else this.#acquireIfWanted().catch(() => undefined);
      }),
    ];
  }

  acquire(): Promise<void> {
    this.#isWanted = true;
    return this.#acquireIfWanted();
  }

  async set({ speed, direction, functions = {} }: Partial<Motion>, check: () => void): Promise<void> {
    const switched = Object.entries(functions).map(async ([number, on]) => {
      await this.#send(() => `<F ${this.#address} ${number} ${on ? 1 : 0}>`, { priority: "move", check });
      if (Number(number) < REPORTED_FUNCTIONS) return;
      this.#highFunctions[Number(number)] = on;
      if (this.#reported !== undefined) this.#tell(true);
    });
    await Promise.all([(speed ?? direction) !== undefined && this.#move({ speed, direction }, check), ...switched]);
  }

  async stop(speed: 0 | 1): Promise<void> {
    this.#isWanted = true;
    await this.#sendStop(speed);
    await this.#acquireIfWanted();
  }

  release(): Promise<void> {
    this.#isWanted = false;
    this.#lose();
    return Promise.resolve();
  }

  async close(): Promise<void> {
    const mustStop = this.#isWanted;
    this.#isWanted = false;
    if (mustStop) await this.#sendStop(0).catch(() => undefined);
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  async #acquireIfWanted(): Promise<void> {
    if (!this.#isWanted || this.#reported !== undefined) return;
    await this.#send(() => `<t ${this.#address}>`, { priority: "move" });
    this.#take();
  }

  async #move(change: Partial<Motion>, check: () => void): Promise<void> {
    const { locomotives } = this.#bus;
    const wanted = (): Pick<Motion, "speed" | "direction"> => {
      const now = locomotives.get(this.#address);
      return { speed: change.speed ?? now.speed, direction: change.direction ?? now.direction };
    };
    const text = (): string => speedCommand(this.#address, wanted().speed, wanted().direction);
    const replies = await this.#send(text, {
      priority: "move",
      check: () => {
        check();
        if (this.#reported === undefined)
          throw new SignalboxError("cancelled", "Not sent, because the locomotive was lost");
        this.#direction = wanted().direction;
      },
    });
    // The station is silent if nothing changes, but also if it ignores the command.
    const now = locomotives.get(this.#address);
    const isTaken = now.speed === wanted().speed && now.direction === wanted().direction;
    if (isTaken || this.#reported === undefined || this.#isReportedIn(replies)) return;
    this.#direction = now.direction;
    throw this.#ignoredError();
  }

  /** A speed cannot be sent without a direction. If that is unknown, a question goes just ahead, as a stop too. */
  async #sendStop(speed: 0 | 1): Promise<void> {
    const text = (): string =>
      speedCommand(this.#address, speed, this.#direction ?? this.#bus.locomotives.get(this.#address).direction);
    for (let tries = 0; tries < STOP_TRIES; tries++) {
      const [, replies] = await Promise.all([
        this.#direction === undefined && this.#send(() => `<t ${this.#address}>`, { priority: "stop" }),
        this.#send(text, { priority: "stop", subject: `stop/${this.#address}/${speed}` }),
      ]);
      if (!isMoving(this.#bus.locomotives.get(this.#address).speed) || this.#isReportedIn(replies)) return;
    }
    throw this.#ignoredError();
  }

  #isReportedIn(replies: readonly string[]): boolean {
    return replies.some((reply) => reply.startsWith(`<l ${this.#address} `));
  }

  #ignoredError(): SignalboxError {
    const advice = "If it is in a consist, drive the one that leads it";
    return new SignalboxError(
      "refused",
      `The command station ignored a speed for locomotive ${this.#address}. ${advice}`,
    );
  }

  #send(text: () => string, options: SendOptions): Promise<string[]> {
    this.#own.add(text);
    return this.#bus.send(text, options);
  }

  #hear(cause: Exchange | undefined): void {
    const own = cause !== undefined && this.#own.has(cause.request.text);
    this.#direction = this.#bus.locomotives.get(this.#address).direction;
    if (this.#reported !== undefined) this.#tell(own);
    else if (own) this.#take();
  }

  #take(): void {
    if (this.#isWanted && this.#reported === undefined && this.#bus.state.phase === "up") this.#tell(false);
  }

  #tell(own: boolean): void {
    const { speed, direction, functionBits } = this.#bus.locomotives.get(this.#address);
    const functions = { ...this.#highFunctions };
    for (let number = 0; number < REPORTED_FUNCTIONS; number++)
      functions[number] = ((functionBits >>> number) & 1) === 1;
    const motion = { speed, direction, functions };
    const before = this.#reported;
    this.#reported = JSON.stringify(motion);
    if (this.#reported !== before) this.#report({ type: "motion", motion, own, found: before === undefined });
  }

  #lose(): void {
    if (this.#reported === undefined) return;
    this.#reported = undefined;
    this.#report({ type: "lost" });
  }
}
