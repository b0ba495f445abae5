/** A locomotive decoder's CVs, through the command station's programmer. */
import { wait } from "../../core/cancel";
import { PROGRAMMER_FAULTS } from "../messages/rows/programmer";
import type { InputOf, LocoNetMessage, MessageOf } from "../messages/table";
import { Opcode } from "../messages/opcodes";
import { ackCode } from "../bus/requests";
import { failure } from "./failure";
import type { MainRequest, TrackRequest } from "./request";
import type { TaskBus } from "./task-bus";

const ACK = { busy: 0x00, noResult: 0x40, notSupported: 0x7f };
/** A paged read tries every value in turn, which can take a minute. */
const TRACK_RESULT_MS = 90_000;
const MAIN_RESULT_MS = 10_000;
/** A detector may answer a read on the main although the command station says that it cannot. */
const UNPROMISED_RESULT_MS = 2000;
const BUSY_TRIES = 8;
const BUSY_PAUSE_MS = 500;

const ADDRESS_CVS = { short: 1, longHigh: 17, longLow: 18, configuration: 29 };
const USE_LONG_ADDRESS = 0x20;
const LONG_ADDRESS_MARK = 0xc0;
const LAST_SHORT_ADDRESS = 127;

type Result = MessageOf<"programmer">;
type Task = InputOf<"programmer"> & { write: boolean; value: number };

export function programOnMain(via: TaskBus, request: MainRequest): Promise<number> {
  const { address: locoAddress, cv } = request;
  const write = request.operation === "write";
  const value = write ? request.value : 0;
  return runTask(via, { kind: "programmer", onMain: true, locoAddress, feedback: !write, write, cv, value });
}

export async function programOnTrack(via: TaskBus, request: TrackRequest): Promise<number> {
  const { mode = "direct" } = request;
  const task = { kind: "programmer", onMain: false, mode, byteMode: mode !== "register" } as const;
  const read = (cv: number): Promise<number> => runTask(via, { ...task, write: false, cv, value: 0 });
  const write = (cv: number, value: number): Promise<number> => runTask(via, { ...task, write: true, cv, value });
  if (request.operation === "read") return read(request.cv);
  if (request.operation === "write") return write(request.cv, request.value);

  const configuration = await read(ADDRESS_CVS.configuration);
  if (request.operation === "readAddress") {
    if ((configuration & USE_LONG_ADDRESS) === 0) return read(ADDRESS_CVS.short);
    return ((await read(ADDRESS_CVS.longHigh)) & ~LONG_ADDRESS_MARK) * 0x100 + (await read(ADDRESS_CVS.longLow));
  }
  const address = request.value;
  const isLong = address > LAST_SHORT_ADDRESS;
  if (isLong) await write(ADDRESS_CVS.longHigh, LONG_ADDRESS_MARK | (address >> 8));
  await write(isLong ? ADDRESS_CVS.longLow : ADDRESS_CVS.short, address % 0x100);
  await write(ADDRESS_CVS.configuration, (configuration & ~USE_LONG_ADDRESS) | (isLong ? USE_LONG_ADDRESS : 0));
  return address;
}

async function runTask(via: TaskBus, task: Task): Promise<number> {
  const place = task.onMain ? `of locomotive ${task.locoAddress}` : "on the programming track";
  const failed = `CV ${task.cv} ${place} was not ${task.write ? "written" : "read"}`;
  // A task carries the track status, and a wrong one could switch the layout on or off.
  await via.bus.learnTrackStatus();
  for (let tries = 0; tries < BUSY_TRIES; tries++) {
    await wait(via.bus.timers, tries === 0 ? 0 : BUSY_PAUSE_MS, via.signal);
    const value = await attempt(via, task, failed);
    if (value !== "busy") return value;
  }
  const unpowered = task.onMain && !via.bus.trackStatus.power ? ", or wants track power on" : "";
  throw failure("busy", `${failed}: the command station's programmer is busy${unpowered}`);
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
    const answer = await via.request(
      { ...task, track: via.bus.trackStatus },
      {
        match(message) {
          const found = ackCode(message, Opcode.slotWrite) ?? resultOf(task, message);
          acknowledged = found !== undefined;
          return found;
        },
        silence: `${failed}: timeout, with no acknowledgement from the command station`,
      },
    );
    if (typeof answer !== "number") return valueOf(answer, task, failed);
    if (answer === ACK.busy) return "busy";
    if (answer === ACK.noResult && task.write) return task.value;
    if (answer !== ACK.noResult && answer !== ACK.notSupported) return valueOf(await result, task, failed);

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

/** A result from the programming track may hold any address, so only one from the main is matched by it. */
function resultOf(task: Task, message: LocoNetMessage): Result | undefined {
  if (message.kind !== "programmer" || !message.reply) return undefined;
  const samePlace = message.onMain ? task.onMain && message.locoAddress === task.locoAddress : !task.onMain;
  return samePlace && message.cv === task.cv && message.write === task.write ? message : undefined;
}

function valueOf({ ok, status, value }: Result, task: Task, failed: string): number {
  if (ok) return task.write ? task.value : value;
  if (status & PROGRAMMER_FAULTS.aborted) throw failure("aborted", `${failed}: the task was aborted`);
  if (status & PROGRAMMER_FAULTS.noDecoder) {
    throw failure("no-decoder", `${failed}: no decoder was found. Check the locomotive, its wheels and the track`);
  }
  const advice = task.onMain ? "" : ". Clean the wheels, or try another mode";
  throw failure("no-acknowledgement", `${failed}: no acknowledgement from the decoder${advice}`);
}
