import { Emitter, type Unsubscribe } from "../core/emitter";
import { SignalboxError } from "../core/errors";
import { systemTimers, waitAtMost, type Timers } from "../core/timers";
import type { Layout } from "../layout/layout";
import type { Channel } from "../link/channel";
import { Holds } from "./holds";
import { clockLines, Panel, type Permissions } from "./panel";
import { HEARTBEAT_LINE, Session, type Services, type StopRules } from "./session";

/** How long closing waits for the trains' stops to go out. A bus still sends the rest as it closes. */
const TRAINS_STOP_MS = 1000;
/** Room for the longest lists that a phone can be sent. */
const MAX_UNREAD_BYTES = 8 * 1024 * 1024;

export interface WiThrottleOptions extends Partial<Permissions>, Partial<StopRules> {
  readonly timers?: Timers;
}

/** Lets throttle apps, such as Engine Driver and WiThrottle, drive a layout's trains and work its turnouts. */
export class WiThrottleServer {
  /** @internal */
  readonly phonesChanged = new Emitter();
  readonly #layout: Layout;
  readonly #services: Services;
  readonly #sessions = new Set<Session>();
  readonly #subscriptions: Unsubscribe[];
  #stopFollowingClock: Unsubscribe | undefined;
  #permissions: Permissions;
  #panel: Panel;
  #isClosed = false;

  constructor(layout: Layout, options: WiThrottleOptions = {}) {
    const {
      timers = systemTimers,
      turnouts = true,
      power = true,
      heartbeat = "always",
      stopOnRelease = true,
    } = options;
    this.#layout = layout;
    this.#permissions = { turnouts, power };
    this.#panel = new Panel(layout, this.#permissions);
    this.#services = {
      timers,
      holds: new Holds(layout, timers),
      rules: { heartbeat, stopOnRelease },
      operate: (request, phone) =>
        this.#panel.carryOut(request, phone.name, this.#checkOpen).catch((error: unknown) => {
          phone.send(...this.#panel.linesAfter(request));
          throw error;
        }),
      renamed: () => this.phonesChanged.emit(),
    };
    this.#subscriptions = [
      layout.reported.on((report) => this.#sendToAll(() => this.#panel.linesFor(report))),
      layout.configured.on(() => this.#refresh()),
    ];
    this.#followClock();
  }

  /** The names of the phones that are connected. */
  get phones(): string[] {
    return [...this.#sessions].map(({ name }) => name);
  }

  /** Serves one phone, until either side closes the channel. */
  attach(channel: Channel): void {
    if (this.#isClosed) {
      void channel.close();
      return;
    }
    channel.maxBacklog = MAX_UNREAD_BYTES;
    const session = new Session(channel, this.#services);
    this.#sessions.add(session);
    channel.closed.on(() => {
      this.#sessions.delete(session);
      this.phonesChanged.emit();
    });
    session.send("VN2.0", "HTSignalbox", "HtSignalbox for Node-RED", ...this.#layoutLines(), HEARTBEAT_LINE);
    this.phonesChanged.emit();
  }

  /** @internal Changes what phones may do, while they stay connected. */
  allow({ turnouts, power }: Permissions): void {
    if (turnouts === this.#permissions.turnouts && power === this.#permissions.power) return;
    this.#permissions = { turnouts, power };
    this.#refresh();
  }

  /** @internal */
  stopBy(rules: StopRules): void {
    this.#services.rules = rules;
  }

  /** Stops the phones' trains, and disconnects the phones. Close the layout only afterwards. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#stopFollowingClock?.();
    const { timers, holds } = this.#services;
    const stopping = waitAtMost(timers, TRAINS_STOP_MS, holds.close());
    await Promise.all([stopping, ...[...this.#sessions].map((session) => session.close())]);
  }

  readonly #checkOpen = (): void => {
    if (this.#isClosed) throw new SignalboxError("closed", "Not done, because the server for phones is stopping");
  };

  #refresh(): void {
    const before = this.#panel;
    this.#panel = new Panel(this.#layout, this.#permissions);
    this.#services.holds.refresh();
    this.#followClock();
    this.#sendToAll(() => this.#layoutLines(before));
  }

  /** Engine Driver does not run the clock on by itself, so it is sent every minute. */
  #followClock(): void {
    const { clock } = this.#layout;
    this.#stopFollowingClock?.();
    this.#stopFollowingClock = clock?.updated.on(() => this.#sendToAll(() => clockLines(clock)));
  }

  #layoutLines(before?: Panel): string[] {
    return [this.#services.holds.rosterLine, ...this.#panel.lines(before), ...clockLines(this.#layout.clock)];
  }

  #sendToAll(makeLines: () => string[]): void {
    if (this.#sessions.size === 0) return;
    const lines = makeLines();
    for (const session of this.#sessions) session.send(...lines);
  }
}
