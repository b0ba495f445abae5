import type { Unsubscribe } from "../../lib/core/emitter";
import { Deadline, type Timers } from "../../lib/core/timers";
import { SIDEBAR_IDLE_MS } from "./feed";
import { TrafficLog, type TrafficPage } from "./traffic-log";
import { titleOf, type Connections } from "./connections";

/** Listens to every connection for as long as a sidebar keeps reading, and to none otherwise. */
export class TrafficTap {
  readonly #connections: Connections;
  readonly #log = new TrafficLog();
  readonly #idle: Deadline;
  readonly #counts = new Map<string, number>();
  #taps: Unsubscribe[] = [];

  constructor(connections: Connections, timers: Timers) {
    this.#connections = connections;
    this.#idle = new Deadline(timers, () => {
      this.#detach();
      this.#log.clear();
      this.#counts.clear();
    });
    connections.changed.on(() => {
      if (this.#idle.pending) this.#attach();
    });
  }

  read(since: number, filter: string): TrafficPage {
    if (!this.#idle.pending) this.#attach();
    this.#idle.set(SIDEBAR_IDLE_MS);
    return this.#log.read(since, filter);
  }

  messages(id: string): number {
    return this.#counts.get(id) ?? 0;
  }

  #attach(): void {
    this.#detach();
    this.#taps = this.#connections.running().map((connection) => {
      const source = titleOf(connection);
      return connection.view.watch((seen) => {
        this.#counts.set(connection.id, this.messages(connection.id) + 1);
        this.#log.add(source, seen);
      });
    });
  }

  #detach(): void {
    for (const untap of this.#taps.splice(0)) untap();
  }
}
