import type { Unsubscribe } from "../../../lib/core/signal";
import { Deadline, type Timers } from "../../../lib/core/timers";
import { TrafficLog, type TrafficPage } from "../../../lib/layout/view/traffic-log";
import { titleOf, type Connections } from "./connections";

export const TAP_IDLE_MS = 5000;

/** Listens to every connection for as long as a sidebar keeps reading, and to none otherwise. */
export class TrafficTap {
  readonly #connections: Connections;
  readonly #log = new TrafficLog();
  readonly #idle: Deadline;
  #taps: Unsubscribe[] = [];

  constructor(connections: Connections, timers: Timers) {
    this.#connections = connections;
    this.#idle = new Deadline(timers, () => {
      this.#detach();
      this.#log.clear();
    });
    connections.changed.on(() => {
      if (this.#idle.pending) this.#attach();
    });
  }

  read(since: number, filter: string): TrafficPage {
    if (!this.#idle.pending) this.#attach();
    this.#idle.set(TAP_IDLE_MS);
    return this.#log.read(since, filter);
  }

  #attach(): void {
    this.#detach();
    this.#taps = this.#connections.running().map((connection) => {
      const source = titleOf(connection);
      return connection.view.watch((sighting) => this.#log.add(source, sighting));
    });
  }

  #detach(): void {
    for (const untap of this.#taps.splice(0)) untap();
  }
}
