/** The fast clock, which lives in slot 123. */
import { formatTime } from "../../../clock/time-of-day";
import { isBlank } from "../../../core/values";
import { bits } from "../bits";
import { byteList, coded, flag, integer, orElse, type OptionalField } from "../fields";
import { row } from "../define-row";
import { pair, slotWrite, track } from "../shared-fields";

export const CLOCK_SLOT = 123;

const RATE = 3;
const MINUTE = 6;
const HOUR = 8;
const MINUTE_ZERO = 0x43;
const HOUR_ZERO = 0x68;
/** Some stations count to this minute, and step the hour only on leaving it. */
const MINUTE_SIXTY = 0x7f;
/** The start of a minute, by the count of ticks that JMRI and most clocks use. */
const FRESH_MINUTE = 0x6c + 128 * 0x78;
/** In the range kept for computers. An id of zero would read as a clock that was never set. */
const COMPUTER_ID = 0x7f + 128 * 0x70;

const wrap = (value: number, size: number): number => ((value % size) + size) % size;

const minute = coded(
  bits(MINUTE),
  { min: 0, max: 59 },
  (raw) => wrap(raw - MINUTE_ZERO, 60),
  (value) => value + MINUTE_ZERO,
);

/** A clock that was never set counts its hours up from zero. */
const plainHour = coded(
  bits(HOUR),
  { min: 0, max: 23 },
  (raw) => (raw >= HOUR_ZERO ? raw - HOUR_ZERO : raw % 24),
  (value) => value + HOUR_ZERO,
);

const hour = {
  ...plainHour,
  read: (frame: Uint8Array): number =>
    (plainHour.read(frame) + (frame[MINUTE] === MINUTE_SIXTY && frame[RATE] !== 0 ? 1 : 0)) % 24,
};

const timeBytes = byteList([bits(HOUR), bits(MINUTE)]);

/** A time can be coded in several ways. This keeps the bytes as read, and resends them unless the time was changed. */
const rawTime: OptionalField<number[] | undefined> = {
  place: [],
  allowed: "the hour and minute bytes, present only where they are not the usual ones for that time",
  optional: true,
  read: (frame) =>
    frame[HOUR] === hour.read(frame) + HOUR_ZERO && frame[MINUTE] === minute.read(frame) + MINUTE_ZERO
      ? undefined
      : timeBytes.read(frame),
  write(frame, value, label) {
    if (isBlank(value)) return;
    const spelt = frame.slice();
    timeBytes.write(spelt, value, label);
    if (hour.read(spelt) === hour.read(frame) && minute.read(spelt) === minute.read(frame)) frame.set(spelt);
  },
};

export const clockRows = [
  row({
    kind: "clock",
    about: "The fast clock. Rate 0 is stopped.",
    pattern: "1110.111 0E 7B",
    fields: {
      hour,
      minute,
      day: orElse(0, integer(bits(9))),
      rate: orElse(1, integer(bits(RATE))),
      fraction: orElse(FRESH_MINUTE, pair(4, 5)),
      valid: orElse(true, flag(bits(10, 0x40))),
      setBy: orElse(COMPUTER_ID, pair(11, 12)),
      track,
      write: slotWrite,
      rawTime,
    },
    describe: (clock) =>
      `${clock.write ? "Setting the clock to" : "Clock"} ${formatTime(clock)}, ${clock.rate === 0 ? "stopped" : `rate ${clock.rate}:1`}`,
  }),
];
