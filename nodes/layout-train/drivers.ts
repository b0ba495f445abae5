import type { Unsubscribe } from "../../lib/core/emitter";
import { SignalboxError } from "../../lib/core/errors";
import type { Message } from "../../lib/flow/message";
import type { DriveOptions, Engine } from "../../lib/layout/trains/engine";
import type { Saved } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { hearsNamelessPages, pageOf, watchPage } from "../common/widget/dashboard";

const PAGE_CLOSED = "Not sent, because the dashboard page that gave the command has closed";
const PAGE_UNKNOWN =
  "Not sent, because the train could not be stopped when a dashboard page closes. " +
  "In the Dashboard 2.0 sidebar, under Client Data, turn on Include Client Data";

interface Driver {
  readonly engines: Set<Engine>;
  readonly stopWatching: Unsubscribe | undefined;
}

/** Who drives through a node: its flow, and each dashboard page. A train stops when its driver goes away. */
export class Drivers {
  readonly #node: FlowNode;
  /** By the id of the page. The flow itself has none. */
  readonly #drivers = new Map<string | undefined, Driver>();
  #wiring: { readonly flows: readonly Saved[]; readonly hasNamelessPages: boolean } | undefined;

  constructor(node: FlowNode) {
    this.#node = node;
  }

  /** Who sent the message. If nobody would stop the train later, `check` refuses all but a stop. */
  of(msg: Message, engine: Engine): Pick<DriveOptions, "by" | "check"> {
    const page = pageOf(msg);
    if (page === undefined && this.#hasNamelessPages()) return refusing("refused", PAGE_UNKNOWN);
    const known = this.#drivers.get(page);
    const stopWatching = known || page === undefined ? undefined : this.#watch(page);
    if (!known && page !== undefined && !stopWatching) return refusing("cancelled", PAGE_CLOSED);
    const driver = known ?? { engines: new Set(), stopWatching };
    this.#drivers.set(page, driver);
    driver.engines.add(engine);
    return { by: driver, check: this.#node.check };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#drivers.keys()].map((page) => this.#leave(page)));
  }

  /** A deploy can change the dashboard or the wires, and leave this node running. */
  #hasNamelessPages(): boolean {
    const flows = this.#node.host.deploys.nodes;
    if (this.#wiring?.flows !== flows)
      this.#wiring = { flows, hasNamelessPages: hearsNamelessPages(this.#node, flows) };
    return this.#wiring.hasNamelessPages;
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

function refusing(code: "refused" | "cancelled", message: string): Pick<DriveOptions, "check"> {
  return {
    check() {
      throw new SignalboxError(code, message);
    },
  };
}
