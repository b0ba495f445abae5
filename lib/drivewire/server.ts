import type { SignalboxError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";
import type { StateStore } from "../core/files/state-file";
import { systemTimers, type Timers } from "../core/timers";
import { ActivityLog } from "../disk/activity";
import type { DriveSet } from "../disk/drive-set";
import { localTime, type DateAndTime } from "../disk/local-time";
import type { Channel } from "../link/channel";
import { answerCommand } from "./commands";
import { HostMounts } from "./host-mounts";
import { LineHealth } from "./line-health";
import { DEFAULT_SETTINGS, type DriveWireSettings } from "./options";
import { printQueue, type PrintJob } from "./printer";
import { SerialChannels, type VirtualSerial } from "./virtual-serial/channels";
import { Session, type DriveWireActivity, type ServerParts } from "./session";
import { HdbDosTranslation, type RunningSystem } from "./hdbdos-translation";
import { WireBug } from "./wirebug/debugger";
import { WireBugLine } from "./wirebug/halt";
import type { WireBugLayout } from "./wirebug/packets";

export interface DriveWireOptions extends Partial<DriveWireSettings> {
  /** Stays the caller's to close, after the server. */
  readonly drives: DriveSet;
  readonly log?: ActivityLog;
  /** The time to tell the Color Computer. It is the system's local time unless given. */
  readonly now?: () => DateAndTime;
  /** Asked before each write. A drive for which it says no acts as write-protected. */
  readonly mayWrite?: (drive: number) => boolean;
  /**
   * Remembers that OS-9 is running, so that HDB-DOS translation stays off after a reconnect or a restart. Give it for
   * a machine that keeps running while the link is down, as one on a serial cable does.
   */
  readonly store?: StateStore<RunningSystem>;
  readonly timers?: Timers;
}

/** Serves disks, the time, a printer, virtual serial channels and WireBug to one Color Computer at a time. */
export class DriveWireServer {
  readonly #server: ServerParts;
  readonly #printed = new Emitter<PrintJob>();
  #channel: Channel | undefined;

  constructor({ drives, timers = systemTimers, log = new ActivityLog(timers), ...options }: DriveWireOptions) {
    const { now = localTime, mayWrite = () => true, store, ...chosen } = options;
    const settings = { ...DEFAULT_SETTINGS, ...chosen };
    const mounts = new HostMounts(drives, log);
    const serial = new SerialChannels(
      () => settings.serialMode,
      timers,
      (line) => answerCommand({ drives, log, mounts }, line),
    );
    const printer = printQueue(
      () => settings.printQuietMs,
      timers,
      (job) => this.#printed.emit(job),
    );
    serial.changed.on(({ channel, open }) => {
      const activity: DriveWireActivity = { op: open ? "open" : "close", channel, status: "ok", ms: 0 };
      log.record(activity);
    });
    this.#server = {
      ...{ settings, timers, drives, log, mounts, serial, printer, now, mayWrite },
      wireBug: new WireBugLine(),
      health: new LineHealth(),
      translation: new HdbDosTranslation(settings.hdbdos, store),
    };
  }

  get log(): ActivityLog {
    return this.#server.log;
  }

  get printed(): Subscribable<PrintJob> {
    return this.#printed;
  }

  get serial(): VirtualSerial {
    return this.#server.serial;
  }

  /** HDB-DOS translation is on, and has not given way to OS-9. */
  get translating(): boolean {
    return this.#server.translation.isOn;
  }

  /** A turbo ROM or a wrong baud rate, until a sector gets through. */
  get lineProblem(): SignalboxError | undefined {
    return this.#server.health.problem;
  }

  get lineProblemChanged(): Subscribable<SignalboxError | undefined> {
    return this.#server.health.changed;
  }

  /** @internal Changes the settings without disturbing the connection. One that is left out goes back to its default. */
  configure({
    now = localTime,
    store,
    ...chosen
  }: Partial<DriveWireSettings> & Pick<DriveWireOptions, "now" | "store">): void {
    const { hdbdos } = Object.assign(this.#server.settings, DEFAULT_SETTINGS, chosen);
    this.#server.translation.configure(hdbdos, store);
    this.#server.now = now;
  }

  wireBug(layout: WireBugLayout = "document"): WireBug {
    return new WireBug(this.#server.wireBug, layout);
  }

  /** Serves this connection until it closes. An earlier one is closed. */
  attach(channel: Channel): void {
    void this.close();
    const session = new Session(channel, this.#server);
    this.#channel = channel;
    channel.data.on((chunk) => session.receive(chunk));
    channel.closed.on(() => session.end());
  }

  /** Ends the connection, and hands on an unfinished print job. */
  async close(): Promise<void> {
    await this.#channel?.close();
  }
}
