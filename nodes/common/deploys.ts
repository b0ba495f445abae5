import type { Node, NodeAPI } from "node-red";
import { isDeepStrictEqual } from "node:util";
import { Emitter } from "../../lib/core/emitter";
import type { Saved } from "./fields";

/** Node-RED makes a new one of these for each deploy, and passes the running one again when it shuts down. */
interface FlowConfig {
  readonly flows: readonly Saved[];
}

/** Inside a subflow, `_alias` is the node's id in the flow file. `_path` is the ids of its tab, subflows and itself. */
type PlacedNode = Node & { readonly _alias?: string; readonly _path?: string };

/** Tells a deploy from a shutdown, and what the deploy will do to a node that is closing. */
export class Deploys {
  /** `nodes` has the new flows, and none of their new nodes has been made yet. */
  readonly starting = new Emitter();
  /** A deploy or a shutdown is about to close nodes. All of them still run, and `changesTo` can be asked. */
  readonly stopping = new Emitter();
  /** Every node of the new flows has been made, or the flows could not start. */
  readonly finished = new Emitter();
  #current: FlowConfig | undefined;
  /** The flows that the deploy under way replaces. */
  #replaced: FlowConfig | undefined;

  constructor({ events }: NodeAPI) {
    events.on("flows:starting", ({ config }: { config: FlowConfig }) => {
      this.#current = config;
      this.starting.emit();
    });
    events.on("flows:stopping", ({ config }: { config: FlowConfig }) => {
      this.#replaced = config === this.#current ? undefined : this.#current;
      this.#current = config;
      this.stopping.emit();
    });
    // Unlike `flows:started`, this also comes when the new flows cannot start, as with an unknown node type.
    events.on("runtime-event", ({ id }: { id: string }) => {
      if (id !== "runtime-deploy") return;
      this.#replaced = undefined;
      this.finished.emit();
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
  changesTo(node: PlacedNode, properties: readonly string[]): Saved | undefined {
    const find = (config: FlowConfig | undefined, id: unknown): Saved | undefined =>
      config?.flows.find((each) => each.id === id);
    const before = find(this.#replaced, node._alias ?? node.id);
    const after = find(this.#current, before?.id);
    if (!before || !after) return undefined;
    const places = [after.id, after.z, ...(node._path?.split("/") ?? [])].filter((id) => id && id !== "global");
    const willRun = (place: Saved | undefined): boolean => !!place && !place.d && !place.disabled;
    if (!places.every((id) => willRun(find(this.#current, id)))) return undefined;
    const changed = properties.filter((key) => !isDeepStrictEqual(before[key], after[key]));
    return Object.fromEntries(changed.map((key) => [key, after[key]]));
  }
}
