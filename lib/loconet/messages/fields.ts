/** The kinds of field that a row of the table is made of. Each reads and writes its own bits. */
import { badInput } from "../../core/errors";
import { readBytes } from "../../core/hex";
import {
  asWord,
  isBlank,
  isRecord,
  readChoice,
  readInteger,
  readOnOff,
  unlessBlank,
  type Range,
} from "../../core/values";
import { getBits, setBits, widthOf, type Bits } from "./bits";

export interface Field<T> {
  readonly place: Bits;
  /** The values that it takes, in words. */
  readonly allowed: string;
  readonly range?: Range;
  readonly optional?: boolean;
  /** What is sent when a message leaves the field out. */
  readonly fallback?: unknown;
  read(frame: Uint8Array): T;
  /** Checks the value, and calls it `label` if it has to refuse it. */
  write(frame: Uint8Array, value: unknown, label: string): void;
  /** False when these bits mean that the message belongs to another row. */
  accepts?(frame: Uint8Array): boolean;
  /** False when this row cannot carry the value, so that another row of the same kind must be used. */
  fits?(value: unknown): boolean;
}

/** A field that a message to be sent may leave out. */
export interface OptionalField<T> extends Field<T> {
  readonly optional: true;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type Values<F extends Fields> = { -readonly [N in keyof F]: ReturnType<F[N]["read"]> };

export function orElse<T>(fallback: NoInfer<T>, field: Field<T>): OptionalField<T> {
  const write: Field<T>["write"] = (frame, value, label) => field.write(frame, unlessBlank(value, fallback), label);
  return { ...field, optional: true, fallback, write };
}

/** A number with a coding of its own. */
export function coded(
  place: Bits,
  range: Range,
  fromWire: (raw: number) => number,
  toWire: (value: number) => number,
): Field<number> {
  return {
    place,
    range,
    allowed: `${range.min} to ${range.max}`,
    read: (frame) => fromWire(getBits(frame, place)),
    write: (frame, value, label) => setBits(frame, place, toWire(readInteger(label, value, range))),
  };
}

/** A whole number. `from` is what zero on the wire stands for; a value past `max` belongs to another row. */
export function integer(place: Bits, { from = 0, max }: { from?: number; max?: number } = {}): Field<number> {
  const field = coded(
    place,
    { min: from, max: max ?? from + 2 ** widthOf(place) - 1 },
    (raw) => raw + from,
    (value) => value - from,
  );
  return max === undefined ? field : { ...field, accepts: (frame) => field.read(frame) <= max };
}

/** A number that is sent by the next row of the same kind if it is too large for this row. */
export function ifSmallEnough(field: Field<number>): Field<number> {
  return { ...field, fits: (value) => !(Number(asWord(value)) > (field.range?.max ?? Infinity)) };
}

export function flag(place: Bits, trueWhen: "set" | "clear" = "set"): Field<boolean> {
  const on = trueWhen === "set" ? 1 : 0;
  return {
    place,
    allowed: "true or false",
    read: (frame) => getBits(frame, place) === on,
    write: (frame, value, label) => setBits(frame, place, readOnOff(label, value) ? on : 1 - on),
  };
}

/** One of several words, each under its code. A code that has no word belongs to another row. */
export function choice<const C extends string | number | boolean>(
  place: Bits,
  words: Readonly<Record<number, C>>,
): Field<C> {
  const codes = new Map(Object.entries(words).map(([code, word]) => [String(word), Number(code)]));
  const names = [...codes.keys()];
  return {
    place,
    allowed: names.join(", "),
    accepts: (frame) => getBits(frame, place) in words,
    read: (frame) => words[getBits(frame, place)] as C,
    write: (frame, value, label) =>
      setBits(
        frame,
        place,
        codes.get(readChoice(label, typeof value === "boolean" ? String(value) : value, names)) ?? 0,
      ),
  };
}

/** A field with no bits, which has one value in this row. When sending, it chooses among the rows of a kind. */
export function always<const C extends string | boolean>(constant: C): OptionalField<C> {
  const word = String(constant).toLowerCase();
  return {
    ...derived(String(constant), () => constant),
    fits: (value) => isBlank(value) || asWord(value) === word,
  };
}

/** Like `always`, but a message must give the value, because guessing the row would be dangerous. */
export function stated<const C extends string | boolean>(constant: C): Field<C> {
  const field = always(constant);
  return { ...field, optional: false, fits: (value) => !isBlank(value) && field.fits?.(value) === true };
}

/** A convenience worked out from other fields, and ignored when sending. */
export function derived<T>(allowed: string, read: (frame: Uint8Array) => T): OptionalField<T> {
  return { place: [], allowed, optional: true, read, write: () => undefined };
}

/** Numbered things that are on or off, such as functions: `{0: true, 1: false}`. */
export type Switches = Record<number, boolean>;

/** One bit for each number, in order. A number that is left out is sent as off. */
export function switches(numbers: readonly number[], place: Bits): OptionalField<Switches> {
  const single = place.flatMap((span) =>
    Array.from({ length: span.width }, (_, bit) => ({ index: span.index, mask: 1 << (span.shift + bit) })),
  );
  const slots = new Map(single.map((bit, order) => [numbers[order] ?? 0, bit]));
  const allowed = `true or false under each of ${listRuns(numbers)}`;
  return orElse<Switches>(
    {},
    {
      place,
      allowed,
      fits: (value) => !isRecord(value) || Object.keys(value).every((key) => slots.has(Number(key))),
      read(frame) {
        const states: Switches = {};
        for (const [number, { index, mask }] of slots) states[number] = ((frame[index] ?? 0) & mask) !== 0;
        return states;
      },
      write(frame, value, label) {
        if (!isRecord(value)) throw badInput(label, value, `an object with ${allowed}`);
        for (const [number, { index, mask }] of slots) {
          if (readOnOff(`${label} ${number}`, value[number] ?? false)) frame[index] = (frame[index] ?? 0) | mask;
        }
      },
    },
  );
}

export function byteList(places: readonly Bits[]): Field<number[]> {
  const max = 2 ** widthOf(places[0] ?? []) - 1;
  const allowed = `${places.length} numbers from 0 to ${max}`;
  return {
    place: places.flat(),
    allowed,
    read: (frame) => places.map((place) => getBits(frame, place)),
    write(frame, value, label) {
      const bytes = readBytes(label, value);
      if (bytes.length !== places.length || bytes.some((byte) => byte > max)) throw badInput(label, value, allowed);
      places.forEach((place, index) => setBits(frame, place, bytes[index] ?? 0));
    },
  };
}

/** One character in each place. `first` is the code that zero on the wire stands for. Short text is padded. */
export function text(places: readonly Bits[], first = 0): Field<string> {
  const last = first + 2 ** widthOf(places[0] ?? []) - 1;
  const allowed = first === 0 ? `text of up to ${places.length} characters` : `text of ${places.length} digits`;
  return {
    place: places.flat(),
    allowed,
    read: (frame) => String.fromCharCode(...places.map((place) => first + getBits(frame, place))),
    write(frame, value, label) {
      if (typeof value !== "string" && typeof value !== "number") throw badInput(label, value, allowed);
      const padded = String(value).padEnd(places.length);
      if (padded.length > places.length) throw badInput(label, value, allowed);
      places.forEach((place, index) => {
        const code = padded.charCodeAt(index);
        if (code < first || code > last) throw badInput(label, value, allowed);
        setBits(frame, place, code - first);
      });
    },
  };
}

/** Several fields under one name. */
export function group<F extends Fields>(fields: F): Field<Values<F>> {
  const entries = Object.entries(fields);
  const allowed = `an object with ${Object.keys(fields).join(", ")}`;
  return {
    place: entries.flatMap(([, field]) => field.place),
    allowed,
    read(frame) {
      const values: Record<string, unknown> = {};
      for (const [name, field] of entries) values[name] = field.read(frame);
      return values as Values<F>;
    },
    write(frame, value, label) {
      if (!isRecord(value)) throw badInput(label, value, allowed);
      for (const [name, field] of entries) field.write(frame, value[name], `${label}.${name}`);
    },
  };
}

/** The whole numbers from `first` to `last`. */
export function run(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** `0-4, 12` */
function listRuns(numbers: readonly number[]): string {
  const starts = numbers.filter((number) => !numbers.includes(number - 1)).sort((a, b) => a - b);
  return starts
    .map((first) => {
      let last = first;
      while (numbers.includes(last + 1)) last++;
      return last === first ? String(first) : `${first}-${last}`;
    })
    .join(", ");
}
