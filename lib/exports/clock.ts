export { formatDate, readDate, type ModelDate } from "../clock/calendar";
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
} from "../clock/fast-clock";
export { readRate } from "../clock/rate";
export { resumeClock, SAVED_CLOCK, type ResumedClock, type SavedClock } from "../clock/resume";
export { watchSchedule, type Schedule } from "../clock/schedule";
export { formatTime, readTimeOfDay, type HourAndMinute } from "../clock/time-of-day";
export { driveLocoNet } from "../clock/loconet/master";
export { followLocoNet } from "../clock/loconet/follower";
export { followOpenLcb } from "../clock/openlcb/follower";
export { driveOpenLcb } from "../clock/openlcb/generator";
export type { BroadcastTimeOptions, EventLayout } from "../clock/openlcb/time-events";
