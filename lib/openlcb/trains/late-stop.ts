/** Stopping a train that we do not hold, as during an outage. */
import { once } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { waitAtMost } from "../../core/timers";
import { LINK_WAIT_MS, linkDownError } from "../../link/link";
import type { LocalNode } from "../node/local-node";
import { RemoteTrain, stopCommand } from "./remote-train";

export interface StopRequest {
  /** 0, or 1 for an emergency stop. It may be raised while the stop waits. */
  speed: 0 | 1;
  /** We set the train going, so we stop it even if another throttle has taken it since. */
  readonly wasOurs: boolean;
  /** Whether to try again after the train has failed to answer this many times. An outage is always waited out. */
  readonly persists: (unanswered: number) => boolean;
}

/** Searches afresh at each try: a command station that has restarted may have given the old alias to another train. */
export async function findAndStop(node: LocalNode, address: number, request: StopRequest): Promise<RemoteTrain> {
  for (let unanswered = 0; ;) {
    while (node.state.phase !== "up") {
      if (node.state.phase === "closed") throw linkDownError(node.state);
      await once(node.stateChanged);
    }
    try {
      const train = await RemoteTrain.find(node, address, "stop");
      if (!(await train.isInUse("stop"))) await train.assign("stop");
      else if (!request.wasOurs) throw train.inUseError();
      const { direction = "forward" } = (await train.velocity("stop")) ?? {};
      const { speed } = request;
      await train.write(stopCommand({ speed, direction }), "stop");
      // The answer shows that the stop has arrived.
      await train.velocity("stop");
      if (speed === request.speed) return train;
    } catch (error) {
      const { code } = toError(error);
      if (code !== "link-down" && !(code === "timeout" && request.persists(++unanswered))) throw error;
    }
  }
}

/** The stops and releases that one node has yet to get through. They outlive the cabs that gave them. */
export class UnfinishedStops {
  readonly #node: LocalNode;
  readonly #byAddress = new Map<number, Promise<unknown>>();

  constructor(node: LocalNode) {
    this.#node = node;
  }

  add(address: number, work: Promise<unknown>): void {
    const all = Promise.allSettled([this.#byAddress.get(address), work]).then(() => {
      if (this.#byAddress.get(address) === all) this.#byAddress.delete(address);
    });
    this.#byAddress.set(address, all);
  }

  /** Waits for the locomotive's unfinished stops, which would undo a new command. Fails after 5 seconds. */
  async waitFor(address: number): Promise<void> {
    for (let work = this.#byAddress.get(address); work; work = this.#byAddress.get(address)) {
      await waitAtMost(this.#node.timers, LINK_WAIT_MS, work);
      if (this.#byAddress.get(address) !== work) continue;
      throw new SignalboxError(
        "link-down",
        `Not sent, because a stop for locomotive ${address} has not got through yet`,
      );
    }
  }
}
