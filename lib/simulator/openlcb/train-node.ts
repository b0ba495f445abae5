import { EMERGENCY_STOP, isMoving } from "../../core/dcc/speeds";
import { Deadline } from "../../core/timers";
import type { Motion } from "../../layout/trains/cab";
import { WELL_KNOWN_EVENTS } from "../../openlcb/events/well-known";
import { idBytes, NODE_ID_BYTES, nodeIdAt, type NodeId } from "../../openlcb/ids";
import { serveMemory } from "../../openlcb/memory/server";
import { readOnlySpace, writableSpace } from "../../openlcb/memory/spaces";
import { Rejection } from "../../openlcb/messages/error-codes";
import { wordBytes, type Message } from "../../openlcb/messages/message";
import { Mti } from "../../openlcb/messages/mti";
import type { LocalNode } from "../../openlcb/node/local-node";
import {
  ACCEPTED,
  decodeFunction,
  decodeTrainMessage,
  decodeVelocity,
  encodeFunction,
  encodeTrainMessage,
  encodeVelocity,
  FORWARDED,
  IN_EMERGENCY_STOP,
  isOperation,
  ListenerFlag,
  NO_FLAGS,
  REVERSE,
  type TrainMessage,
} from "../../openlcb/trains/messages";

const FUNCTION_COUNT = 29;
const MAX_LISTENERS = 32;
const HEARTBEAT_AFTER_MS = 5000;
const HEARTBEAT_DEADLINE_SECONDS = 3;
const REFUSED = 1;
const ALREADY_EXISTS = 0x1032;
const UNKNOWN_SPEED = [0xff, 0xff];
const [FUNCTIONS_SPACE, FDI_SPACE] = [0xf9, 0xfa];

/** Tells a throttle which functions there are. */
const FDI = [
  '<?xml version="1.0"?><fdi><segment space="249"><group>',
  ...Array.from({ length: FUNCTION_COUNT }, (_, n) => `<function><name>F${n}</name><number>${n}</number></function>`),
  "</group></segment></fdi>\0",
].join("");

/** A locomotive that speaks Train Control. It takes commands from any throttle, and lets any become its controller. */
export class SimulatedTrain {
  readonly node: LocalNode;
  readonly #functions = new Uint8Array(FUNCTION_COUNT);
  /** The flags of each, in the order in which they were attached. */
  readonly #listeners = new Map<NodeId, number>();
  /** Which of the layout's emergency stop and emergency off are in force. */
  readonly #emergencies = new Set<string>();
  readonly #quiet: Deadline;
  readonly #unanswered: Deadline;
  /** As it was given, since a throttle expects the very same bytes back. */
  #setSpeed: Uint8Array = new Uint8Array(2);
  #inEmergencyStop = false;
  #controller: NodeId | undefined;
  #reservedBy: number | undefined;

  constructor(node: LocalNode) {
    this.node = node;
    this.#quiet = new Deadline(node.timers, () => this.#askForHeartbeat());
    this.#unanswered = new Deadline(node.timers, () => this.#operate({ instruction: "setSpeed", rest: this.#zero }));
    node.addProtocols("train", "fdi");
    node.events.addProducer(WELL_KNOWN_EVENTS["is train"]);
    for (const name of ["emergency stop", "emergency off"] as const) {
      node.events.addConsumer(WELL_KNOWN_EVENTS[name], () => this.#emergencies.add(name));
      node.events.addConsumer(WELL_KNOWN_EVENTS[`clear ${name}`], () => this.#emergencies.delete(name));
    }
    const spaces = new Map([
      [FUNCTIONS_SPACE, writableSpace(this.#functions)],
      [FDI_SPACE, readOnlySpace(Buffer.from(FDI))],
    ]);
    serveMemory(node, { spaces, streams: false });
    node.on(Mti.trainCommand, (message) => this.#hear(message));
    node.stateChanged.on(({ phase }) => phase === "closed" && this.#stopHeartbeat());
  }

  /** What it really does. It stands still during an emergency of the whole layout, and then goes on. */
  get motion(): Motion {
    const { speed = 0, direction = "forward" } = decodeVelocity(this.#setSpeed) ?? {};
    const functions = Object.fromEntries([...this.#functions].map((value, number) => [number, value !== 0]));
    return {
      speed: this.#inEmergencyStop || this.#emergencies.size > 0 ? EMERGENCY_STOP : speed,
      direction,
      functions,
    };
  }

  get controller(): NodeId | undefined {
    return this.#controller;
  }

  get listeners(): NodeId[] {
    return [...this.#listeners.keys()];
  }

  get #zero(): Uint8Array {
    return encodeVelocity({ speed: 0, direction: this.motion.direction });
  }

  #hear({ data, source, sourceAlias }: Message): void {
    const command = decodeTrainMessage("command", data);
    if (!command) {
      this.node.post(Mti.rejected, wordBytes(Rejection.unknownCommand, Mti.trainCommand), sourceAlias);
      return;
    }
    if (isOperation(command.instruction)) this.#operate(command, source);
    const reply = this.#answer(command, sourceAlias);
    if (reply) this.node.post(Mti.trainReply, encodeTrainMessage(command.instruction, ...reply), sourceAlias);
    const needsHeartbeat = this.#controller !== undefined && isMoving(decodeVelocity(this.#setSpeed)?.speed);
    if (!needsHeartbeat || source === this.#controller) this.#stopHeartbeat();
    if (needsHeartbeat && !this.#quiet.pending && !this.#unanswered.pending) this.#quiet.set(HEARTBEAT_AFTER_MS);
  }

  #operate({ instruction, rest }: TrainMessage, source?: NodeId): void {
    let neededFlag = 0;
    if (instruction === "setFunction") {
      const { number, value } = decodeFunction(rest);
      if (number < FUNCTION_COUNT) this.#functions[number] = Math.min(value, 0xff);
      neededFlag = number === 0 ? ListenerFlag.headlight : ListenerFlag.otherFunctions;
    } else {
      this.#inEmergencyStop = instruction === "emergencyStop";
      this.#setSpeed = this.#inEmergencyStop ? this.#zero : Uint8Array.from(rest.subarray(0, 2));
    }
    for (const [listener, flags] of this.#listeners) {
      if (listener === source || (flags & neededFlag) !== neededFlag) continue;
      const turn = instruction === "setSpeed" && flags & ListenerFlag.reversed ? REVERSE : 0;
      const copy = encodeTrainMessage(instruction, rest).map((byte, index) => byte ^ ([FORWARDED, turn][index] ?? 0));
      this.node.post(Mti.trainCommand, copy, listener);
    }
  }

  /** Carries out any other command, and gives the parts of its reply if it has one. */
  #answer({ instruction, rest }: TrainMessage, asker: number): Iterable<number>[] | undefined {
    // The commands that name a node all have one byte of flags before its id.
    const named = (): NodeId => nodeIdAt(rest, 1);
    switch (instruction) {
      case "querySpeed": {
        const commanded = isMoving(this.motion.speed) ? this.#setSpeed : this.#zero;
        return [this.#setSpeed, [this.#inEmergencyStop ? IN_EMERGENCY_STOP : 0], commanded, UNKNOWN_SPEED];
      }
      case "queryFunction": {
        const { number } = decodeFunction(rest);
        return [encodeFunction(number, this.#functions[number] ?? 0)];
      }
      case "assignController":
        if (this.#controller !== undefined && this.#controller !== named()) {
          const notice = encodeTrainMessage("controllerChanging", NO_FLAGS, idBytes(named()));
          this.node.post(Mti.trainCommand, notice, this.#controller);
        }
        this.#controller = named();
        // A throttle assigns itself, and for some tools this is the only message that gives their id.
        if (this.node.directory.idOf(asker) === undefined) this.node.directory.learn(named(), asker, false);
        return [[ACCEPTED]];
      case "releaseController":
        if (this.#controller === named()) this.#controller = undefined;
        return undefined;
      case "queryController":
        return [NO_FLAGS, this.#controller ? idBytes(this.#controller) : new Uint8Array(NODE_ID_BYTES)];
      case "attachListener":
        return [idBytes(named()), wordBytes(this.#attach(named(), rest[0] ?? 0))];
      case "detachListener":
        return [idBytes(named()), wordBytes(this.#listeners.delete(named()) ? ACCEPTED : Rejection.notFound)];
      case "queryListener": {
        const [index = Infinity] = rest;
        const [id, flags = 0] = [...this.#listeners][index] ?? [];
        return id === undefined ? [[this.#listeners.size]] : [[this.#listeners.size, index, flags], idBytes(id)];
      }
      case "reserve":
        return [[(this.#reservedBy ??= asker) === asker ? ACCEPTED : REFUSED]];
      case "endReservation":
        if (this.#reservedBy === asker) this.#reservedBy = undefined;
        return undefined;
      default:
        return undefined;
    }
  }

  #attach(listener: NodeId, flags: number): number {
    if (listener === this.node.id) return ALREADY_EXISTS;
    if (!this.#listeners.has(listener) && this.#listeners.size >= MAX_LISTENERS) return Rejection.permanent;
    this.#listeners.set(listener, flags);
    return ACCEPTED;
  }

  #askForHeartbeat(): void {
    this.#unanswered.set(HEARTBEAT_DEADLINE_SECONDS * 1000);
    this.node.post(Mti.trainReply, encodeTrainMessage("heartbeat", [HEARTBEAT_DEADLINE_SECONDS]), this.#controller);
  }

  #stopHeartbeat(): void {
    this.#quiet.stop();
    this.#unanswered.stop();
  }
}
