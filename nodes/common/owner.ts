import { join } from "node:path";
import { printable, toError } from "../../lib/core/errors";
import { StateFile, type StateFormat } from "../../lib/core/files/state-file";
import type { Timers } from "../../lib/core/timers";
import type { HasLinkState, Link } from "../../lib/link/link";
import type { EventLog } from "../../lib/log/event-log";
import type { Host } from "./host";
import { logOutages } from "./link-log";
import { NodeTimers } from "./node-timers";

export type Cleanup = () => unknown;

export interface Log {
  log(text: string): void;
  warn(text: string): void;
  error(problem: Error): void;
}

/** A node, a kept part or a preview: it owns timers, links and saved files, and ends them all when it closes. */
export class Owner {
  readonly host: Host;
  /** The id of the node that this owner works for. */
  readonly id: string;
  readonly #log: Log;
  readonly #timers: NodeTimers;
  readonly #cleanups: Cleanup[] = [];
  readonly #files: Pick<StateFile<unknown>, "settled">[] = [];

  constructor(host: Host, id: string, log: Log) {
    this.host = host;
    this.id = id;
    this.#log = log;
    this.#timers = new NodeTimers(host.timers, (error) => this.error(error));
  }

  get timers(): Timers {
    return this.#timers;
  }

  get userFolder(): string {
    return this.host.userFolder;
  }

  /** A string from the locale files, by its whole key: `loconet-in.status.waiting`. */
  text(key: string, values?: Record<string, string | number>): string {
    return this.host.RED._(key, values);
  }

  log(text: string): void {
    this.#log.log(printable(text));
  }

  warn(text: string): void {
    this.#log.warn(printable(text));
  }

  error(problem: unknown): void {
    this.#log.error(toError(problem));
  }

  /** Cleanups run in reverse order, each awaited. The timers keep running until all have finished. */
  onClose(cleanup: Cleanup): void {
    this.#cleanups.push(cleanup);
  }

  /** Opens a link or a bus as soon as no earlier link can still hold its port, and closes it with this owner. */
  open(link: Pick<Link, "open" | "close">): void {
    let isWanted = true;
    this.onClose(() => {
      isWanted = false;
      return link.close();
    });
    this.host.keeper.whenPortsAreFree(() => isWanted && link.open()).catch((error: unknown) => this.error(error));
  }

  /** Logs each outage of the link once. */
  logLink(link: HasLinkState): void {
    const healed = (label: string): void => this.#log.log(this.text("common.log.healed", { label }));
    this.onClose(logOutages(link, this.timers, { lost: (cause) => this.warn(cause), healed }));
  }

  /** The node's own file under `<user folder>/signalbox/`. Closing waits for its saves. */
  stateFile<T>(format: StateFormat<T>): StateFile<T> {
    const id = this.id.replace(/[^\w.-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    const path = join(this.userFolder, "signalbox", `${format.name}-${id}.json`);
    const file = new StateFile(path, format, (text) => this.warn(text), this.host.unsavedState);
    this.#files.push(file);
    return file;
  }

  /** The log that all nodes share. Closing waits until its entries are written. */
  eventLog(): EventLog {
    const { eventLog } = this.host;
    this.#files.push({ settled: () => eventLog.flush() });
    return eventLog;
  }

  /** Never fails: a cleanup's error is logged. */
  async close(): Promise<void> {
    await this.cleanUp();
    await Promise.all(this.#files.map((file) => file.settled()));
    this.#timers.stop();
  }

  /** Once `timeUp` has resolved, the remaining cleanups still run, but none is waited for. */
  protected async cleanUp(timeUp?: Promise<unknown>): Promise<void> {
    const report = (error: unknown): void => this.#log.error(toError(error));
    for (let cleanup = this.#cleanups.pop(); cleanup; cleanup = this.#cleanups.pop()) {
      try {
        const result = cleanup();
        if (result instanceof Promise) await Promise.race([result.catch(report), ...(timeUp ? [timeUp] : [])]);
      } catch (error) {
        report(error);
      }
    }
  }
}
