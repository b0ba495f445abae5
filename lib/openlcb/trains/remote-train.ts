import { SignalboxError, toError } from "../../core/errors";
import { EMERGENCY_STOP } from "../../core/dcc/speeds";
import { ignoreSilence, type Expectation } from "../../core/replies";
import { idBytes, NO_NODE, NODE_ID_BYTES, nodeIdAt, type NodeId } from "../ids";
import { RejectedError } from "../messages/error-codes";
import { wordAt, type Message } from "../messages/message";
import { Mti, PRODUCER_ANSWERS } from "../messages/mti";
import type { LocalNode } from "../node/local-node";
import { Mailbox } from "../node/mailbox";
import { rejects, REPLY_TIMEOUT_MS } from "../node/requests";
import type { Unsent } from "../node/sender";
import {
  ACCEPTED,
  decodeFunction,
  decodeTrainMessage,
  decodeVelocity,
  encodeFunction,
  encodeTrainMessage,
  encodeVelocity,
  IN_EMERGENCY_STOP,
  ListenerFlag,
  NO_FLAGS,
  type Instruction,
  type Velocity,
} from "./messages";
import { searchFor } from "./search";

/** A stop, and each request that it needs, goes ahead of other commands and is never refused for a full queue. */
export type Urgency = "stop" | "command";

interface WriteHooks {
  /** Runs just before the write. It may give other bytes to write, and withdraws the command by throwing. */
  readonly before?: (() => Uint8Array | undefined) | undefined;
  /** Runs right after the write, before anything else is written or heard. */
  readonly after?: (() => void) | undefined;
}

const ANSWERS = [Mti.trainReply, Mti.rejected, Mti.terminate];

/** The command that stops a train, at once if the speed is 1. */
export function stopCommand(velocity: Velocity): Uint8Array {
  if (velocity.speed === EMERGENCY_STOP) return encodeTrainMessage("emergencyStop");
  return encodeTrainMessage("setSpeed", encodeVelocity(velocity));
}

/** The requests that a throttle makes of one train node. It is good for as long as that node keeps its alias. */
export class RemoteTrain {
  readonly node: LocalNode;
  readonly address: number;
  readonly alias: number;

  private constructor(node: LocalNode, address: number, alias: number) {
    this.node = node;
    this.address = address;
    this.alias = alias;
  }

  static async find(node: LocalNode, address: number, urgency: Urgency): Promise<RemoteTrain> {
    const data = searchFor(address);
    const answer = await exchange(node, { mti: Mti.identifyProducer, data }, urgency, PRODUCER_ANSWERS, {
      match: (message) => (Buffer.compare(message.data, data) === 0 ? message : undefined),
      silence: `No LCC train or command station answers for locomotive ${address}: check its address and its power`,
    });
    // Ask for the train's id. The answer puts the train in the directory, which then tells us if the train leaves.
    if (answer.source === undefined) node.post(Mti.verifyNodeAddressed, undefined, answer.sourceAlias);
    return new RemoteTrain(node, address, answer.sourceAlias);
  }

  async controller(urgency: Urgency): Promise<NodeId | undefined> {
    const reply = await this.#ask("queryController", [], urgency);
    const id = reply.length > NODE_ID_BYTES ? nodeIdAt(reply, 1) : NO_NODE;
    return id === NO_NODE ? undefined : id;
  }

  /** A train goes on naming a throttle that was unplugged without releasing it, so that throttle is asked too. */
  async isInUse(urgency: Urgency): Promise<boolean> {
    const id = await this.controller(urgency);
    if (id === undefined || id === this.node.id) return false;
    const question = { mti: Mti.verifyNode, data: idBytes(id) };
    const answer = await exchange(this.node, question, urgency, [Mti.verified, Mti.verifiedSimple], {
      match: ({ source }) => source === id || undefined,
      silence: "",
    }).catch(ignoreSilence);
    return answer === true;
  }

  inUseError(): SignalboxError {
    const message = `Locomotive ${this.address} is in use by another throttle: use "steal" to take it`;
    return new SignalboxError("refused", message, { reason: "in-use" });
  }

  /** Makes our node the controller. */
  async assign(urgency: Urgency): Promise<void> {
    const [result] = await this.#ask("assignController", [NO_FLAGS, idBytes(this.node.id)], urgency);
    if (result === ACCEPTED) return;
    const message = `Locomotive ${this.address} refused to be taken: release it on the throttle that has it`;
    throw new SignalboxError("refused", message, { reason: "in-use" });
  }

  /** Asks for a copy of every command that other throttles give it. A train that cannot do that is still driven. */
  async listen(): Promise<void> {
    const flags = ListenerFlag.headlight | ListenerFlag.otherFunctions | ListenerFlag.hidden;
    await this.#ask("attachListener", [[flags], idBytes(this.node.id)], "command").catch(ignoreUnsupported);
  }

  /** Undoes `listen` and `assign`. A train that has another controller by now ignores our release. */
  async letGo(urgency: Urgency): Promise<void> {
    const undo = (instruction: Instruction): Promise<void> =>
      this.write(encodeTrainMessage(instruction, NO_FLAGS, idBytes(this.node.id)), urgency);
    await Promise.all([undo("releaseController"), undo("detachListener")]);
  }

  /** @param asked runs when the question is written. */
  async velocity(urgency: Urgency, asked?: () => void): Promise<Velocity | undefined> {
    const reply = await this.#ask("querySpeed", [], urgency, asked);
    const velocity = decodeVelocity(reply);
    return velocity && (reply[2] ?? 0) & IN_EMERGENCY_STOP ? { ...velocity, speed: EMERGENCY_STOP } : velocity;
  }

  /** Gives `undefined` if the train will not say. */
  async isFunctionOn(number: number): Promise<boolean | undefined> {
    const reply = await this.#ask("queryFunction", [encodeFunction(number)], "command").catch(ignoreUnsupported);
    return reply && decodeFunction(reply).value !== 0;
  }

  write(data: Uint8Array, urgency: Urgency, hooks?: WriteHooks): Promise<void> {
    return write(this.node, { mti: Mti.trainCommand, data, to: this.alias }, urgency, hooks);
  }

  #ask(instruction: Instruction, rest: Iterable<number>[], urgency: Urgency, asked?: () => void): Promise<Uint8Array> {
    const question = { mti: Mti.trainCommand, data: encodeTrainMessage(instruction, ...rest), to: this.alias };
    const match = (message: Message): Uint8Array | undefined => {
      if (message.sourceAlias !== this.alias) return undefined;
      if (rejects(message, Mti.trainCommand)) {
        throw new RejectedError(`Locomotive ${this.address} rejected a command`, wordAt(message.data));
      }
      const reply = message.mti === Mti.trainReply ? decodeTrainMessage("reply", message.data) : undefined;
      if (reply?.instruction !== instruction) return undefined;
      if (instruction !== "queryFunction") return reply.rest;
      // Another cab of our node may be asking the same train about another function.
      return decodeFunction(reply.rest).number === decodeFunction(question.data.subarray(1)).number
        ? reply.rest
        : undefined;
    };
    // Before it accepts us, a train may wait a whole timeout for its old controller.
    const timeoutMs = REPLY_TIMEOUT_MS * (instruction === "assignController" ? 2 : 1);
    const silence = `Locomotive ${this.address} did not answer within ${timeoutMs / 1000} s`;
    return exchange(this.node, question, urgency, ANSWERS, { match, silence, timeoutMs }, asked);
  }
}

function ignoreUnsupported(error: unknown): undefined {
  if (error instanceof RejectedError || toError(error).code === "timeout") return undefined;
  throw error;
}

/** Resolves when the link has taken the message and, after a quiet spell, has proved to be alive. */
async function write(node: LocalNode, message: Unsent, urgency: Urgency, hooks: WriteHooks = {}): Promise<void> {
  await new Promise<void>((resolve, reject) => {
    node.sender.queue(message, urgency, {
      prepare: () => [{ ...message, data: hooks.before?.() ?? message.data }],
      settle(error) {
        if (error) reject(error);
        else resolve();
        if (!error) hooks.after?.();
      },
    });
  });
  await node.sender.confirm();
}

/** Unlike `node.ask`, this can go ahead of other commands, and can put a question to the whole bus. */
async function exchange<R>(
  node: LocalNode,
  question: Unsent,
  urgency: Urgency,
  answerMtis: readonly number[],
  answer: Omit<Expectation<Message, R>, "timeoutMs"> & { readonly timeoutMs?: number },
  asked?: () => void,
): Promise<R> {
  const mailbox = new Mailbox<Message>(node);
  // What came while the question still waited in the queue is no answer to it.
  const before = (): undefined => {
    mailbox.hold(...answerMtis.map((mti) => node.on(mti, (message) => mailbox.put(message))));
  };
  try {
    await write(node, question, urgency, { before, after: asked });
    return await mailbox.take({ timeoutMs: REPLY_TIMEOUT_MS, ...answer });
  } finally {
    mailbox.close();
  }
}
