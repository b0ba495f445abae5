import type { Unsubscribe } from "../../lib/core/emitter";
import type { Message } from "../../lib/flow/message";
import type { Engine } from "../../lib/layout/trains/engine";
import type { FlowNode } from "../common/flow-node";
import { pageOf, watchPage } from "../common/widget/dashboard";

interface Driver {
  readonly engines: Set<Engine>;
  readonly stopWatching: Unsubscribe | undefined;
}

/** Who drives through a node: its flow, and each dashboard page. A train stops when its driver goes away. */
export class Drivers {
  readonly #node: FlowNode;
  /** By the id of the page. The flow itself has none. */
  readonly #drivers = new Map<string | undefined, Driver>();

  constructor(node: FlowNode) {
    this.#node = node;
  }

  /** The driver that sent the message. If that was a page which has closed since, there is none. */
  of(msg: Message, engine: Engine): object | undefined {
    const page = pageOf(msg);
    const known = this.#drivers.get(page);
    const stopWatching = known || page === undefined ? undefined : this.#watch(page);
    if (!known && page !== undefined && !stopWatching) return undefined;
    const driver = known ?? { engines: new Set(), stopWatching };
    this.#drivers.set(page, driver);
    driver.engines.add(engine);
    return driver;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#drivers.keys()].map((page) => this.#leave(page)));
  }

  #watch(page: string): Unsubscribe | undefined {
    const closed = (): void => void this.#leave(page).catch((error: unknown) => this.#node.error(error));
    return watchPage(this.#node, page, closed);
  }

  async #leave(page: string | undefined): Promise<void> {
    const driver = this.#drivers.get(page);
    this.#drivers.delete(page);
    driver?.stopWatching?.();
    await Promise.all([...(driver?.engines ?? [])].map((engine) => engine.leave(driver)));
  }
}
