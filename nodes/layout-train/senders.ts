import type { Unsubscribe } from "../../lib/core/emitter";
import { SignalboxError } from "../../lib/core/errors";
import type { Message } from "../../lib/flow/message";
import type { DriversOrder } from "../../lib/layout/events/events";
import type { DriveOptions, Engine } from "../../lib/layout/trains/engine";
import { Engineer, type Parting } from "../../lib/layout/trains/engineer";
import type { Saved } from "../common/fields";
import type { FlowNode } from "../common/flow-node";
import { hearsNamelessPages, pageOf, watchPage } from "../common/widget/dashboard";

const PAGE_CLOSED = "Not sent, because the dashboard page that gave the command has closed";
const PAGE_UNKNOWN =
  "Not sent, because the train could not be stopped when a dashboard page closes. " +
  "In the Dashboard 2.0 sidebar, under Client Data, turn on Include Client Data";

interface Sender {
  readonly engineers: Map<Engine, Engineer>;
  readonly stopWatching: Unsubscribe | undefined;
}

/** Who drives through a node: its flow, and each dashboard page. Their engineers leave when they go away. */
export class Senders {
  readonly #node: FlowNode;
  /** By the id of the page. The flow itself has none. */
  readonly #senders = new Map<string | undefined, Sender>();
  #wiring: { readonly flows: readonly Saved[]; readonly hasNamelessPages: boolean } | undefined;

  constructor(node: FlowNode) {
    this.#node = node;
  }

  /** Who sent the message. If nobody would stop the train later, `check` refuses all but a stop. */
  of(msg: Message, engine: Engine, tell: (order: DriversOrder) => void): Pick<DriveOptions, "by" | "check"> {
    const page = pageOf(msg);
    if (page === undefined && this.#hasNamelessPages()) return refusing("refused", PAGE_UNKNOWN);
    const known = this.#senders.get(page);
    const stopWatching = known || page === undefined ? undefined : this.#watch(page);
    if (!known && page !== undefined && !stopWatching) return refusing("cancelled", PAGE_CLOSED);
    const sender = known ?? { engineers: new Map<Engine, Engineer>(), stopWatching };
    this.#senders.set(page, sender);
    if (!sender.engineers.has(engine)) sender.engineers.set(engine, new Engineer(engine, tell));
    return { by: sender.engineers.get(engine), check: this.#node.check };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#senders.keys()].map((page) => this.#leave(page, "done")));
  }

  /** A deploy can change the dashboard or the wires, and leave this node running. */
  #hasNamelessPages(): boolean {
    const flows = this.#node.host.deploys.nodes;
    if (this.#wiring?.flows !== flows)
      this.#wiring = { flows, hasNamelessPages: hearsNamelessPages(this.#node, flows) };
    return this.#wiring.hasNamelessPages;
  }

  #watch(page: string): Unsubscribe | undefined {
    const closed = (): void => void this.#leave(page, "lost").catch((error: unknown) => this.#node.error(error));
    return watchPage(this.#node, page, closed);
  }

  async #leave(page: string | undefined, how: Parting): Promise<void> {
    const sender = this.#senders.get(page);
    this.#senders.delete(page);
    sender?.stopWatching?.();
    await Promise.all([...(sender?.engineers.values() ?? [])].map((engineer) => engineer.leave(how)));
  }
}

function refusing(code: "refused" | "cancelled", message: string): Pick<DriveOptions, "check"> {
  return {
    check() {
      throw new SignalboxError(code, message);
    },
  };
}
