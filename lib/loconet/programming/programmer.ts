import { wait } from "../../core/cancel";
import { toError } from "../../core/errors";
import type { LocoNetBus } from "../bus/bus";
import { programOnMain, programOnTrack } from "./decoder";
import { programLncv, type LncvModule } from "./lncv";
import { programBoard, programStation } from "./option-switches";
import { readRequest, type OptionState, type ProgrammingRequest } from "./request";
import { programSv1, programSv2, type SvModule } from "./sv";
import { taskBus, type TaskBus } from "./task-bus";

/** Writes on the main that come faster than this overrun the command station. */
const GAP_MS = 100;

export type ProgrammingResult = number | number[] | OptionState | SvModule | SvModule[] | LncvModule[];

/**
 * Reads or writes a setting of a decoder, the command station, a board or a module, when its turn comes. Every
 * part of the request is checked. `signal` withdraws whatever has not been written yet.
 */
export async function program(
  bus: LocoNetBus,
  request: ProgrammingRequest,
  signal?: AbortSignal,
): Promise<ProgrammingResult> {
  const checked = readRequest({ ...request });
  const { shared } = bus;
  return shared.programming.run(async () => {
    await wait(bus.timers, shared.programmerRestsUntil - bus.timers.now(), signal);
    try {
      return await perform(taskBus(bus, signal), checked);
    } catch (thrown) {
      // Fail the waiting requests too, or they would go out when the link returned, perhaps to another locomotive.
      const error = toError(thrown);
      if (error.code === "link-down" || error.code === "closed") shared.programming.failWaiting(error);
      throw error;
    } finally {
      shared.programmerRestsUntil = bus.timers.now() + GAP_MS;
    }
  });
}

function perform(via: TaskBus, request: ProgrammingRequest): Promise<ProgrammingResult> {
  switch (request.target) {
    case "track":
      return programOnTrack(via, request);
    case "main":
      return programOnMain(via, request);
    case "station":
      return programStation(via, request);
    case "board":
      return programBoard(via, request);
    case "sv1":
      return programSv1(via, request);
    case "sv2":
      return programSv2(via, request);
    case "lncv":
      return programLncv(via, request);
  }
}
