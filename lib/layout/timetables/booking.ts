/** A time of day comes round again and again. A booking says which time round is meant. */
import { MINUTES_PER_DAY, minutesBetween, wrapToDay } from "../../clock/time-of-day";

/** When a timetable starts, a first time that passed up to this long ago is late. An earlier one is for tomorrow. */
const LATE_START_MINUTES = 3 * 60;
/** `ahead` is saved only this roughly, which spares an SD card. `atTime` makes it exact again. */
const SAVED_STEP_MINUTES = 2 * 60;

export interface Booking {
  /** Minutes since midnight. */
  readonly at: number;
  /** Fast minutes until then, which are negative once it has passed. */
  readonly ahead: number;
}

export function firstBooking(at: number, now: number): Booking {
  return { at, ahead: wrapToDay(at - now + LATE_START_MINUTES) - LATE_START_MINUTES };
}

/** Each time follows the one before, however late that was kept. In a new round, the same time means a day later. */
export function nextBooking(before: Booking, at: number, isNewRound: boolean): Booking {
  const gap = wrapToDay(at - before.at);
  return { at, ahead: before.ahead + (gap === 0 && isNewRound ? MINUTES_PER_DAY : gap) };
}

/** A clock that is set has moved the shorter way round the dial. No booking is then a whole day ahead or behind. */
export function atTime(booking: Booking, now: number): Booking {
  const { at, ahead } = booking;
  const change = minutesBetween(ahead, at - now);
  return change === 0 ? booking : { at, ahead: (ahead + change) % MINUTES_PER_DAY };
}

export function roughly({ at, ahead }: Booking): Booking {
  const rounded = Math.round(ahead / SAVED_STEP_MINUTES) * SAVED_STEP_MINUTES;
  return { at, ahead: rounded };
}
