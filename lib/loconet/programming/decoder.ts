/** A locomotive decoder's CVs, through the command station's programmer. */
import { LAST_SHORT_ADDRESS } from "../../core/dcc/addresses";
import { wait } from "../../core/cancel";
import { SignalboxError, toError } from "../../core/errors";
import type { InputOf, LocoNetMessage, MessageOf } from "../messages/table";
import { Opcode } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import { sayFailed, TASK_ACK, TRACK_RESULT_MS, valueOf, whenFree, type CvTask } from "./decoder-task";
import { failure } from "./failure";
import { withIntelliboxTrack } from "./intellibox";
import { programMainBoard } from "./main-board";
import { LOCO_ADDRESS, type MainRequest, type TrackRequest } from "./request";
import type { TaskBus } from "./task-bus";

const MAIN_RESULT_MS = 10_000;
/** A detector may answer a read on the main although the command station says that it cannot. */
const UNPROMISED_RESULT_MS = 2000;
/** A board answers by itself, and may do so just after the command station has given up. */
const BOARD_RESULT_MS = 500;

const ADDRESS_CVS = { short: 1, longHigh: 17, longLow: 18, configuration: 29 };
const USE_LONG_ADDRESS = 0x20;
const IS_ACCESSORY = 0x80;
const LONG_ADDRESS_MARK = 0xc0;

type Result = MessageOf<"programmer">;
type Task = InputOf<"programmer"> & CvTask;

export function programOnMain(via: TaskBus, request: MainRequest): Promise<number> {
  const { address: locoAddress, cv } = request;
  const write = request.operation === "write";
  const value = write ? request.value : 0;
  if (locoAddress > LOCO_ADDRESS.max) return programMainBoard(via, locoAddress, { write, cv, value });
  return runTask(via, { kind: "programmer", onMain: true, locoAddress, feedback: !write, write, cv, value });
}

export function programOnTrack(via: TaskBus, request: TrackRequest): Promise<number> {
  const { mode = "direct" } = request;
  if (mode === "intellibox" || (mode === "direct" && via.bus.transport.programmer === "intellibox")) {
    return withIntelliboxTrack(via, (run) => carryOut(request, run));
  }
  const how = { kind: "programmer", onMain: false, mode, byteMode: mode !== "register" } as const;
  return carryOut(request, (task) => runTask(via, { ...how, ...task }));
}

async function carryOut(request: TrackRequest, run: (task: CvTask) => Promise<number>): Promise<number> {
  const read = (cv: number): Promise<number> => run({ write: false, cv, value: 0 });
  const write = (cv: number, value: number): Promise<number> => run({ write: true, cv, value });
  if (request.operation === "read") return read(request.cv);
  if (request.operation === "write") return write(request.cv, request.value);

  const configuration = await read(ADDRESS_CVS.configuration);
  if (configuration & IS_ACCESSORY) {
    const problem = `This is an accessory decoder (CV 29 is ${configuration}), which keeps its address in another way`;
    throw failure("not-supported", `${problem}: use the CVs that its manual gives`);
  }
  if (request.operation === "readAddress") {
    if ((configuration & USE_LONG_ADDRESS) === 0) return read(ADDRESS_CVS.short);
    return ((await read(ADDRESS_CVS.longHigh)) & ~LONG_ADDRESS_MARK) * 0x100 + (await read(ADDRESS_CVS.longLow));
  }
  const address = request.value;
  const isLong = address > LAST_SHORT_ADDRESS;
  try {
    if (isLong) await write(ADDRESS_CVS.longHigh, LONG_ADDRESS_MARK | (address >> 8));
    await write(isLong ? ADDRESS_CVS.longLow : ADDRESS_CVS.short, address % 0x100);
    await write(ADDRESS_CVS.configuration, (configuration & ~USE_LONG_ADDRESS) | (isLong ? USE_LONG_ADDRESS : 0));
  } catch (cause) {
    const { code, message, reason } = toError(cause);
    const warning = "The decoder may now have neither its old address nor the new one, so set it again";
    throw new SignalboxError(code, `${message}. ${warning}`, { cause, reason });
  }
  return address;
}

async function runTask(via: TaskBus, task: Task): Promise<number> {
  const failed = sayFailed(task, task.onMain ? `of locomotive ${task.locoAddress}` : undefined);
  // A task carries the track status, and a wrong one could switch the layout on or off.
  await via.bus.learnTrackStatus();
  const sayBusy = (): string => {
    const unpowered = task.onMain && !via.bus.trackStatus.power ? ", or wants track power on" : "";
    return `${failed}: the command station's programmer is busy${unpowered}`;
  };
  if (!task.onMain || task.write) return whenFree(via, () => attempt(via, task, failed), sayBusy);

  // The address may be a LocoNet board's, whose value counts whatever the command station has said.
  let given: number | undefined;
  const stopListening = via.bus.on("programmer", ({ message }) => {
    if (resultOf(task, message)?.ok) given = message.value;
  });
  try {
    return await whenFree(via, async () => given ?? attempt(via, task, failed), sayBusy);
  } catch (error) {
    if (given === undefined && toError(error).code === "refused")
      await wait(via.bus.timers, BOARD_RESULT_MS, via.signal);
    if (given === undefined) throw error;
    return given;
  } finally {
    stopListening();
  }
}

async function attempt(via: TaskBus, task: Task, failed: string): Promise<number | "busy"> {
  let acknowledged = false;
  const result = via.bus.expect({
    match: (message) => (acknowledged ? resultOf(task, message) : undefined),
    timeoutMs: task.onMain ? MAIN_RESULT_MS : TRACK_RESULT_MS,
    silence: `${failed}: timeout, as the command station took the task and gave no result`,
  });
  let stopWaiting = (): void => undefined;
  try {
    const answer = await via
      .request(
        { ...task, track: via.bus.trackStatus },
        {
          match(message) {
            const found = ackCode(message, Opcode.slotWrite) ?? resultOf(task, message);
            acknowledged ||= found !== undefined;
            // A DT602 throttle says "not supported" to every task, just before the command station takes it.
            return found === TASK_ACK.notSupported ? undefined : found;
          },
          silence: `${failed}: timeout, with no acknowledgement from the command station`,
        },
      )
      .catch((error: unknown) => {
        if (acknowledged && toError(error).code === "timeout") return TASK_ACK.notSupported;
        throw error;
      });
    if (typeof answer !== "number") return valueOf(answer, task, failed);
    if (answer === TASK_ACK.busy) return "busy";
    if (answer === TASK_ACK.noResult && task.write) return task.value;
    if (answer !== TASK_ACK.noResult && answer !== TASK_ACK.notSupported) return valueOf(await result, task, failed);

    const late = new Promise<undefined>((resolve) => {
      stopWaiting = via.bus.timers.after(task.onMain && !task.write ? UNPROMISED_RESULT_MS : 0, () =>
        resolve(undefined),
      );
    });
    const unpromised = await Promise.race([result, late]);
    if (unpromised) return valueOf(unpromised, task, failed);
    const needs = task.onMain && !task.write ? ". Reading on the main needs transponding or RailCom" : "";
    throw failure("not-supported", `${failed}: the command station does not support this${needs}`);
  } finally {
    stopWaiting();
    result.cancel();
  }
}

/** A result from the programming track may hold any address, so the address is compared only on the main. */
function resultOf(task: Task, message: LocoNetMessage): Result | undefined {
  if (message.kind !== "programmer" || !message.reply) return undefined;
  const samePlace = message.onMain ? task.onMain && message.locoAddress === task.locoAddress : !task.onMain;
  return samePlace && message.cv === task.cv && message.write === task.write ? message : undefined;
}
