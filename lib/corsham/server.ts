import type { Subscribable } from "../core/emitter";
import { systemTimers, type Timers } from "../core/timers";
import { ActivityLog } from "../disk/activity";
import type { DriveSet } from "../disk/drive-set";
import { localTime } from "../disk/local-time";
import type { Channel } from "../link/channel";
import type { ConfigName } from "./card/config";
import { CardClock } from "./card/clock";
import { SILENCE_MS } from "./framer";
import { Panel, type LedChange, type Tick } from "./panel";
import { DRIVE_COUNT } from "./protocol";
import { Session, type Card } from "./session";

/** The options that make a `DriveSet` act as a card does: four drives of bare sectors, which never grow. */
export const CARD_DRIVES = { driveCount: DRIVE_COUNT, headers: false, growthLimit: 0 } as const;

export interface CorshamOptions {
  /** Made with {@link CARD_DRIVES}. Its folder is the card. It stays the caller's to close, after the server. */
  readonly drives: DriveSet;
  readonly log?: ActivityLog;
  readonly clock?: CardClock;
  /** The gap after which half a command is dropped. */
  readonly silenceMs?: number;
  /** The file that SAVE_CONFIG writes. */
  readonly configName?: ConfigName;
  /** The most files in a directory, for a bridge that must hold the whole reply. */
  readonly maxListed?: number;
  readonly timers?: Timers;
}

/** Stands in for the Corsham SD card system, for one host at a time. */
export class CorshamServer {
  readonly #card: Card;
  readonly #sessions = new Map<Channel, Session>();

  constructor(options: CorshamOptions) {
    const { drives, timers = systemTimers, log = new ActivityLog(timers), clock = new CardClock(localTime) } = options;
    const { silenceMs = SILENCE_MS, configName = "SD.CFG", maxListed = Infinity } = options;
    this.#card = { drives, log, clock, panel: new Panel(timers), timers, silenceMs, configName, maxListed };
  }

  get log(): ActivityLog {
    return this.#card.log;
  }

  /** Each LED that the host sets. */
  get ledChanged(): Subscribable<LedChange> {
    return this.#card.panel.ledChanged;
  }

  /** Each period of the timer, from SET_TIMER until it is stopped or the link ends. */
  get ticked(): Subscribable<Tick> {
    return this.#card.panel.ticked;
  }

  /** A bit for each LED that is on. */
  get leds(): number {
    return this.#card.panel.lit;
  }

  /** The timer's period, or 0 while it is stopped. */
  get timerMs(): number {
    return this.#card.panel.periodMs;
  }

  /** @internal Changes these settings without disturbing the connection. One that is left out stays as it is. */
  configure(options: Pick<CorshamOptions, "silenceMs" | "configName" | "clock">): void {
    const card = this.#card;
    card.silenceMs = options.silenceMs ?? card.silenceMs;
    card.configName = options.configName ?? card.configName;
    card.clock = options.clock ?? card.clock;
  }

  /** Serves this connection until it closes. An earlier one is closed. */
  attach(channel: Channel): void {
    void this.close();
    if (!channel.isOpen) return;
    const session = new Session(channel, this.#card);
    this.#sessions.set(channel, session);
    void session.ended.then(() => this.#sessions.delete(channel));
  }

  /** Resolves when the connection is closed and no file is left open. */
  async close(): Promise<void> {
    await Promise.all([...this.#sessions].flatMap(([channel, { ended }]) => [channel.close(), ended]));
  }
}
