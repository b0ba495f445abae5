/** The programming track of an Intellibox II or IB-COM. */
import { checkCancelled } from "../../core/cancel";
import { ackCode } from "../bus/requests";
import { Opcode } from "../messages/opcodes";
import type { LocoNetMessage, MessageOf } from "../messages/table";
import { sayFailed, TASK_ACK, TRACK_RESULT_MS, valueOf, whenFree, type CvTask } from "./decoder-task";
import { failure } from "./failure";
import type { TaskBus } from "./task-bus";

const KIND = "intelliboxProgrammer";

type Result = Extract<MessageOf<typeof KIND>, { reply: true }>;

/** Switches the programming track on for as long as `work` takes. */
export async function withIntelliboxTrack(
  via: TaskBus,
  work: (run: (task: CvTask) => Promise<number>) => Promise<number>,
): Promise<number> {
  await via.bus.send({ kind: KIND, operation: "start" }, { check: () => checkCancelled(via.signal) });
  try {
    return await work((task) =>
      whenFree(
        via,
        () => attempt(via, task),
        () => `${sayFailed(task)}: the command station's programmer is busy`,
      ),
    );
  } finally {
    // The station stays in programming mode until it hears this message, so keep sending through a deploy or outage.
    via.bus.send({ kind: KIND, operation: "stop" }, { lasting: true }).catch(() => undefined);
  }
}

async function attempt(via: TaskBus, task: CvTask): Promise<number | "busy"> {
  const failed = sayFailed(task);
  const operation = task.write ? "write" : "read";
  const resultIn = (message: LocoNetMessage): Result | undefined =>
    message.kind === KIND && message.operation === operation && "status" in message ? message : undefined;
  // A result does not name its CV, so one that comes before the acknowledgement is somebody else's.
  let acknowledged = false;
  const result = via.bus.expect({
    match: (message) => (acknowledged ? resultIn(message) : undefined),
    timeoutMs: TRACK_RESULT_MS,
    silence: `${failed}: timeout, as the command station took the task and gave no result`,
  });
  try {
    const code = await via.request(
      { kind: KIND, operation, cv: task.cv, value: task.value },
      {
        match(message) {
          const found = ackCode(message, Opcode.immediatePacket);
          acknowledged = found !== undefined;
          return found;
        },
        silence: `${failed}: timeout, with no acknowledgement. Is the command station an Intellibox II or IB-COM?`,
      },
    );
    if (code === TASK_ACK.busy) return "busy";
    if (code !== TASK_ACK.notSupported) return valueOf(await result, task, failed);
    throw failure("not-supported", `${failed}: the command station does not take the Intellibox's messages`);
  } finally {
    result.cancel();
  }
}
