import { LAST_FUNCTION, LAST_USUAL_FUNCTION } from "../../core/dcc/functions";
import { isDeepStrictEqual } from "node:util";
import { EMERGENCY_STOP, isMoving } from "../../core/dcc/speeds";
import type { Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { Deadline } from "../../core/timers";
import type { Motion } from "../../layout/trains/cab";
import { nodeIdAt } from "../ids";
import type { Message } from "../messages/message";
import { Mti } from "../messages/mti";
import { NODE_RETURNS_MS } from "../network/directory";
import {
  ACCEPTED,
  decodeFunction,
  decodeTrainMessage,
  decodeVelocity,
  encodeFunction,
  encodeTrainMessage,
  encodeVelocity,
  isOperation,
  type TrainMessage,
} from "./messages";
import { stopCommand, type RemoteTrain, type Urgency } from "./remote-train";

/** Another throttle's command that we hear this soon after our own may have reached the train before ours. */
const CROSSING_MS = 1000;

export interface TrainListener {
  /** `own` is false for what another throttle did. */
  changed(motion: Motion, own: boolean): void;
  /** Another throttle has stopped the train, which may have been standing already. */
  stopped(): void;
  /** `taken` by another throttle, or else `away`: the link is down, or the train has left, restarted or fallen silent. */
  lost(why: "taken" | "away"): void;
}

/** A train whose controller we are. It follows the train's motion, answers its heartbeat, and notices its loss. */
export class HeldTrain {
  readonly remote: RemoteTrain;
  readonly #listener: TrainListener;
  readonly #subscriptions: Unsubscribe[];
  #motion: Motion = { speed: 0, direction: "forward", functions: {} };
  /** Counts the speeds and stops that have been written or heard, since each outdates an answer that is on its way. */
  #changes = 0;
  /** Counts our stops, so that a speed which was given before a stop is not sent after that stop. */
  #stops = 0;
  #movedAt = -Infinity;
  #checking: "no" | "once" | "again" = "no";

  constructor(remote: RemoteTrain, listener: TrainListener) {
    this.remote = remote;
    this.#listener = listener;
    const { node, alias } = remote;
    const id = node.directory.idOf(alias);
    const departure = new Deadline(node.timers, () => node.directory.idOf(alias) !== id && this.#lose("away"));
    const fromTrain = (mti: number, hear: (data: Uint8Array) => void): Unsubscribe =>
      node.on(mti, ({ sourceAlias, data }) => sourceAlias === alias && hear(data));
    this.#subscriptions = [
      () => departure.stop(),
      node.directory.changed.on((known) => known.id === id && known.alias !== alias && departure.set(NODE_RETURNS_MS)),
      node.stateChanged.on(({ phase }) => phase !== "up" && this.#lose("away")),
      ...[Mti.initialized, Mti.initializedSimple].map((mti) => fromTrain(mti, () => this.#lose("away"))),
      fromTrain(Mti.trainCommand, (data) => this.#hearFromTrain(decodeTrainMessage("command", data))),
      fromTrain(Mti.trainReply, (data) => this.#answerHeartbeat(decodeTrainMessage("reply", data))),
      // This is how a train turns down a command from a throttle that is not its controller.
      fromTrain(Mti.terminate, () => this.#check()),
      node.overhear(Mti.trainCommand, (message) => message.destinationAlias === alias && this.#overhear(message)),
    ];
  }

  get motion(): Motion {
    return this.#motion;
  }

  get isHeld(): boolean {
    return this.#subscriptions.length > 0;
  }

  /** Learns the train's motion. Functions are asked for one at a time, so that many trains cannot fill the queue. */
  async read(): Promise<void> {
    await this.remote.listen();
    for (let number = 0; number <= LAST_USUAL_FUNCTION; number++) {
      const on = await this.remote.isFunctionOn(number);
      if (on === undefined) break;
      this.#update({ functions: { [number]: on } }, false);
    }
    await this.#readVelocity();
  }

  async set({ speed, direction, functions = {} }: Partial<Motion>, check: () => void): Promise<void> {
    const stopsBefore = this.#stops;
    const checkHeld = (): undefined => {
      if (!this.isHeld) throw new SignalboxError("cancelled", `Not sent, because ${this.#name} was lost or released`);
      check();
    };
    const writes = Object.entries(functions).map(([number, on]) =>
      this.remote.write(encodeTrainMessage("setFunction", encodeFunction(Number(number), Number(on))), "command", {
        before: checkHeld,
        after: () => this.#update({ functions: { [number]: on } }, true),
      }),
    );
    // One command holds both speed and direction, so what was left out is filled in only as it leaves.
    const command = (): Uint8Array => {
      checkHeld();
      if (speed !== undefined && this.#stops !== stopsBefore) {
        throw new SignalboxError("cancelled", `Not sent, because a stop for ${this.#name} came after it`);
      }
      const velocity = { speed: speed ?? this.#motion.speed, direction: direction ?? this.#motion.direction };
      return encodeTrainMessage("setSpeed", encodeVelocity(velocity));
    };
    if (speed !== undefined || direction !== undefined) writes.push(this.#writeVelocity(command, "command"));
    await Promise.all(writes);
  }

  /** A train does not acknowledge a stop, so we follow the stop with a question, and wait for the answer. */
  async stop(speed: 0 | 1): Promise<void> {
    this.#stops++;
    await this.#writeVelocity(() => stopCommand({ speed, direction: this.#motion.direction }), "stop");
    await this.remote.velocity("stop");
  }

  /** Stops following the train, and tells it nothing. */
  close(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
  }

  get #name(): string {
    return `locomotive ${this.remote.address}`;
  }

  #writeVelocity(command: () => Uint8Array, urgency: Urgency): Promise<void> {
    let data = encodeTrainMessage("emergencyStop");
    return this.remote.write(data, urgency, {
      before: () => (data = command()),
      after: () => {
        this.#apply(decodeTrainMessage("command", data), true);
        this.#movedAt = isMoving(this.#motion.speed) ? this.remote.node.timers.now() : -Infinity;
      },
    });
  }

  async #readVelocity(): Promise<void> {
    let changesBefore = 0;
    const velocity = await this.remote.velocity("command", () => (changesBefore = this.#changes));
    if (velocity && this.#changes === changesBefore) this.#update(velocity, false);
  }

  #answerHeartbeat(reply: TrainMessage | undefined): void {
    if (reply?.instruction !== "heartbeat") return;
    // The train stops if our answer is late, so the answer must overtake any backlog.
    this.remote.write(encodeTrainMessage("heartbeat"), "stop").catch(() => undefined);
  }

  #hearFromTrain(command: TrainMessage | undefined): void {
    if (command?.instruction === "controllerChanging") {
      const { node, alias } = this.remote;
      node.post(Mti.trainReply, encodeTrainMessage("controllerChanging", [ACCEPTED]), alias);
      // Some trains send this also when their controller assigns itself again.
      if (nodeIdAt(command.rest, 1) !== node.id) this.#lose("taken");
    } else if (command && isOperation(command.instruction)) {
      this.#apply(command, false);
      if (command.instruction !== "setFunction" && !isMoving(this.#motion.speed)) this.#listener.stopped();
      this.#repeatCrossedStop();
      this.#check();
    }
  }

  /** A speed of ours that was already on its way must not undo another throttle's stop. */
  #repeatCrossedStop(): void {
    const { speed } = this.#motion;
    if (isMoving(speed) || this.remote.node.timers.now() - this.#movedAt >= CROSSING_MS) return;
    this.stop(speed === 0 ? 0 : EMERGENCY_STOP).catch(() => undefined);
  }

  /** A command on its way to the train. Some hubs do not show us those of other throttles. */
  #overhear({ data, source }: Message): void {
    const command = decodeTrainMessage("command", data);
    // The train sends no copy back to our own node, where a flow may have given it a command directly.
    if (source === this.remote.node.id) this.#apply(command, false);
    else if (command && (isOperation(command.instruction) || command.instruction === "assignController")) this.#check();
  }

  /** Another throttle has commanded the train. Not every train says that it was taken, so ask who controls it. */
  #check(): void {
    const wasChecking = this.#checking !== "no";
    this.#checking = wasChecking ? "again" : "once";
    if (wasChecking) return;
    const ask = async (): Promise<void> => {
      const controller = await this.remote.controller("command");
      if (controller === this.remote.node.id) await this.#readVelocity();
      else this.#lose("taken");
    };
    void ask()
      .catch(() => this.#lose("away"))
      .then(() => {
        const again = this.#checking === "again" && this.isHeld;
        this.#checking = "no";
        if (again) this.#check();
      });
  }

  #apply(command: TrainMessage | undefined, own: boolean): void {
    if (command?.instruction === "setFunction") {
      const { number, value } = decodeFunction(command.rest);
      if (number <= LAST_FUNCTION) this.#update({ functions: { [number]: value !== 0 } }, own);
    } else if (command && isOperation(command.instruction)) {
      this.#changes++;
      const change = command.instruction === "setSpeed" ? decodeVelocity(command.rest) : { speed: EMERGENCY_STOP };
      this.#update(change ?? {}, own);
    }
  }

  #update(change: Partial<Motion>, own: boolean): void {
    const before = this.#motion;
    this.#motion = { ...before, ...change, functions: { ...before.functions, ...change.functions } };
    if (this.isHeld && !isDeepStrictEqual(before, this.#motion)) this.#listener.changed(this.#motion, own);
  }

  #lose(why: "taken" | "away"): void {
    if (!this.isHeld) return;
    this.close();
    if (why === "taken") this.remote.letGo("command").catch(() => undefined);
    this.#listener.lost(why);
  }
}
