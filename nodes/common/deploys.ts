import type { Node, NodeAPI } from "node-red";
import { isDeepStrictEqual } from "node:util";
import { Emitter } from "../../lib/core/emitter";
import type { Saved } from "./fields";
import { idInFlowFile, watchDeploys, type FlowConfig } from "./node-red";

/** Tells a deploy from a shutdown, and what the deploy will do to a node that is closing. */
export class Deploys {
  /** `nodes` has the new flows, and none of their new nodes has been made yet. */
  readonly starting = new Emitter();
  /** A deploy or a shutdown is about to close nodes. All of them still run, and `changesTo` can be asked. */
  readonly stopping = new Emitter();
  /** Every node of the new flows has been made, or the flows could not start. */
  readonly finished = new Emitter();
  readonly #RED: NodeAPI;
  #current: FlowConfig | undefined;
  /** The flows that the deploy under way replaces. */
  #replaced: FlowConfig | undefined;

  constructor(RED: NodeAPI) {
    this.#RED = RED;
    watchDeploys(RED, {
      starting: (config) => {
        this.#current = config;
        this.starting.emit();
      },
      stopping: (config) => {
        this.#replaced = config === this.#current ? undefined : this.#current;
        this.#current = config;
        this.stopping.emit();
      },
      finished: () => {
        this.#replaced = undefined;
        this.finished.emit();
      },
    });
  }

  /** What the flow file holds. While a deploy is under way, these are the new flows. */
  get nodes(): readonly Saved[] {
    return this.#current?.flows ?? [];
  }

  get isUnderWay(): boolean {
    return this.#replaced !== undefined;
  }

  /** Those of the named properties that the deploy changes in this node, or `undefined` if the node will not run again. */
  changesTo(node: Node, properties: readonly string[]): Saved | undefined {
    const find = (config: FlowConfig | undefined, id: unknown): Saved | undefined =>
      config?.flows.find((each) => each.id === id);
    const before = find(this.#replaced, idInFlowFile(node));
    const after = find(this.#current, before?.id);
    if (!before || !after) return undefined;
    // The ids of its tab, the subflows around it, and itself.
    const path = String(this.#RED.util.evaluateNodeProperty("NR_NODE_PATH", "env", node, {})).split("/");
    const places = [after.id, after.z, ...path].filter((id) => id && id !== "global");
    const willRun = (place: Saved | undefined): boolean => !!place && !place.d && !place.disabled;
    if (!places.every((id) => willRun(find(this.#current, id)))) return undefined;
    const changed = properties.filter((key) => !isDeepStrictEqual(before[key], after[key]));
    return Object.fromEntries(changed.map((key) => [key, after[key]]));
  }
}
