/**
 * LocoNet boards that are programmed as if they were locomotives on the main. A board answers by itself, so it does
 * not matter whether the command station refuses the task, fails at it, or is not there at all.
 */
import { ignoreSilence } from "../../core/replies";
import { ackCode } from "../bus/requests";
import { Opcode } from "../messages/opcodes";
import type { InputOf, LocoNetMessage } from "../messages/table";
import { sayFailed, TASK_ACK, type CvTask } from "./decoder-task";
import { checkStored } from "./failure";
import type { TaskBus } from "./task-bus";

const ANSWER_MS = 2000;

export async function programMainBoard(via: TaskBus, address: number, task: CvTask): Promise<number> {
  const { cv } = task;
  const silence = `${sayFailed(task, `of board ${address}`)}: timeout, with no answer from the board`;
  const taskMessage = (write: boolean): InputOf<"programmer"> => {
    const value = write ? task.value : 0;
    const track = via.bus.trackStatus;
    return { kind: "programmer", onMain: true, locoAddress: address, feedback: !write, write, cv, value, track };
  };
  const valueIn = (message: LocoNetMessage, write: boolean): number | undefined => {
    if (message.kind !== "programmer" || !message.reply || !message.ok || !message.onMain) return undefined;
    return message.locoAddress === address && message.cv === cv && message.write === write ? message.value : undefined;
  };
  const read = (): Promise<number> =>
    via.request(taskMessage(false), { match: (message) => valueIn(message, false), timeoutMs: ANSWER_MS, silence });

  await via.bus.learnTrackStatus();
  if (!task.write) return read();
  const isTaken = (message: LocoNetMessage): true | undefined => {
    const code = ackCode(message, Opcode.slotWrite);
    const isYes = code !== undefined && code !== TASK_ACK.busy && code !== TASK_ACK.notSupported;
    return isYes || valueIn(message, true) !== undefined || undefined;
  };
  if (await via.request(taskMessage(true), { match: isTaken, silence }).catch(ignoreSilence)) return task.value;
  // Some boards take a write without acknowledging it, so read the value back.
  return checkStored(`CV ${cv} of board ${address}`, task.value, await read());
}
