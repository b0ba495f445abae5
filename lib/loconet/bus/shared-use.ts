import { TaskQueue } from "../../core/task-queue";
import { HighFunctions } from "../states/high-functions";

/** Room for every CV of a decoder, twice over. */
export const MAX_PROGRAMMING_REQUESTS = 2048;

/** What the users of one bus must know of each other, so that they do not get in each other's way. */
export class SharedUse {
  /** Each pair of a locomotive and a throttle id that is taken, as `3/211`. */
  readonly throttleIds = new Set<string>();
  /** The throttle stops that are still looking for their slot, by locomotive. A later speed must not pass one. */
  readonly lateStops = new Map<number, Promise<void>>();
  readonly highFunctions = new HighFunctions();
  /** An acknowledgement does not say which request it answers, so all programming waits in one line. */
  readonly programming = new TaskQueue("programming requests", MAX_PROGRAMMING_REQUESTS);
  /** The time before which the next programming request may not start. */
  programmerRestsUntil = 0;
  isUpdatingFirmware = false;
}
