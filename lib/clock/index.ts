export { formatDate, readDate, type ModelDate } from "./calendar";
export {
  FastClock,
  type ClockChange,
  type ClockLeader,
  type ClockReading,
  type ClockState,
  type ClockUpdate,
  type DriveOptions,
  type FastClockOptions,
  type ModelDateTime,
  type RequestOptions,
} from "./fast-clock";
export { readRate } from "./rate";
export { resumeClock, SAVED_CLOCK, type ResumedClock, type SavedClock } from "./resume";
export { watchSchedule, type Schedule } from "./schedule";
export { formatTime, readTimeOfDay, type HourAndMinute } from "./time-of-day";
export { driveLocoNet } from "./loconet-driver";
export { followLocoNet } from "./loconet-follower";
export { followOpenLcb } from "./openlcb-follower";
export { driveOpenLcb } from "./openlcb-generator";
export type { BroadcastTimeOptions, EventLayout } from "./time-events";
