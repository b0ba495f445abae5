/** One row of the table: the layout of a message, which serves for reading and for writing it. */
import { badInput } from "../../core/errors";
import { isBlank, isRecord, readInteger } from "../../core/values";
import { checksum, frameLength } from "./frame";
import { DATA_BITS } from "./bits";
import type { Field, Fields, Values } from "./fields";

/** Bits that no field names, by byte number. A message has this only where they differ from the usual. */
export type Reserved = Record<number, number>;

type Flat<T> = { [N in keyof T]: T[N] } & {};
type OptionalNames<F> = { [N in keyof F]: F[N] extends { optional: true } ? N : never }[keyof F];
type Decoded<K, F extends Fields> = Flat<{ kind: K } & Values<F> & { reserved?: Reserved }>;
type WithOptional<T, N> = Flat<Omit<T, N & keyof T> & Partial<Pick<T, N & keyof T>>>;

export interface RowLayout<K, F, M> {
  readonly kind: K;
  /** What the message is for, in a line. */
  readonly about: string;
  /**
   * The bits that identify the message. A byte is two hex digits, `..` for any, or eight bits with a dot for
   * each that may vary. Bytes left off the end may vary.
   */
  readonly pattern: string;
  /** Reserved bits that are usually set. */
  readonly usual?: Readonly<Reserved>;
  /** The field that numbers the message in a topic and in an address filter. */
  readonly address?: string;
  /** The message is also heard in its general form, by those who listen for `peerTransfer` or `unknown`. */
  readonly alsoGeneral?: true;
  readonly fields: F;
  describe(message: M): string;
}

interface ByteBits {
  readonly index: number;
  readonly mask: number;
  readonly value: number;
}

interface NamedField {
  readonly name: string;
  readonly order: number;
  /** What an error calls it. */
  readonly label: string;
  readonly field: Field<unknown>;
}

/** The bits of a message that belong to none of its fields. */
interface Background {
  /** The bits that neither the pattern nor a field names, with their usual values. */
  readonly reserved: readonly ByteBits[];
  /** The message before any field is written. */
  readonly blank: Uint8Array;
}

/** `M` is the decoded message, and `I` the same with what may be left out when sending. */
export class Row<M = unknown, I = unknown> {
  declare readonly input: I;
  readonly layout: RowLayout<string, Fields, M>;
  readonly length: number;
  /** The bits that the pattern fixes, the opcode's first. */
  readonly fixed: readonly ByteBits[];
  readonly fields: readonly NamedField[];
  readonly #guards: readonly Field<unknown>[];
  readonly #background: Background;

  constructor(layout: RowLayout<string, Fields, M>) {
    const pattern = layout.pattern.split(" ").map(readPatternByte);
    this.layout = layout;
    this.length = frameLength(pattern[0]?.value ?? 0, pattern[1]?.value ?? 0);
    this.fixed = pattern.filter(({ mask }) => mask !== 0);
    this.fields = Object.entries(layout.fields).map(([name, field], order) => ({
      name,
      order,
      label: name === layout.kind ? name : `${layout.kind} ${name}`,
      field,
    }));
    this.#guards = Object.values(layout.fields).filter((field) => "accepts" in field);
    this.#background = backgroundOf(this);
  }

  matches(frame: Uint8Array): boolean {
    if (frame.length !== this.length) return false;
    for (const { index, mask, value } of this.fixed) if (((frame[index] ?? 0) & mask) !== value) return false;
    for (const field of this.#guards) if (!field.accepts?.(frame)) return false;
    return true;
  }

  decode(frame: Uint8Array): M {
    const message: Record<string, unknown> = { kind: this.layout.kind };
    for (const { name, field } of this.fields) {
      const value = field.read(frame);
      if (value !== undefined) message[name] = value;
    }
    for (const { index, mask, value } of this.#background.reserved) {
      const found = (frame[index] ?? 0) & mask;
      if (found !== value) ((message.reserved ??= {}) as Reserved)[index] = found;
    }
    return message as M;
  }

  /** The first field whose value this row cannot carry, so that another row of the same kind must be used. */
  misfit(message: Readonly<Record<string, unknown>>): NamedField | undefined {
    return this.fields.find(({ name, field }) => field.fits?.(message[name]) === false);
  }

  encode(message: Readonly<Record<string, unknown>>): Uint8Array {
    const frame = this.#background.blank.slice();
    for (const { name, label, field } of this.fields) field.write(frame, message[name], label);
    if (!isBlank(message.reserved)) this.#writeReserved(frame, message.reserved);
    frame[this.length - 1] = checksum(frame, this.length - 1);
    return frame;
  }

  /** Only reserved bits are taken, so that fields copied from another kind of message cannot change this one. */
  #writeReserved(frame: Uint8Array, reserved: unknown): void {
    const label = `${this.layout.kind} reserved`;
    if (!isRecord(reserved)) throw badInput(label, reserved, "an object of bits by byte number");
    for (const { index, mask, value } of this.#background.reserved) {
      const wanted = readInteger(`${label} byte ${index}`, reserved[index] ?? value, { min: 0, max: DATA_BITS });
      frame[index] = ((frame[index] ?? 0) & ~mask) | (wanted & mask);
    }
  }
}

/** A row whose message type follows from its fields. */
export function row<const K extends string, F extends Fields>(
  layout: RowLayout<K, F, Decoded<K, F>>,
): Row<Decoded<K, F>, WithOptional<Decoded<K, F>, OptionalNames<F>>> {
  return new Row(layout);
}

function backgroundOf({ length, fixed, fields, layout }: Row): Background {
  const unnamed = new Uint8Array(length - 1).fill(DATA_BITS);
  for (const { index, mask } of [...fixed, ...fields.flatMap(({ field }) => field.place)]) {
    unnamed[index] = (unnamed[index] ?? 0) & ~mask;
  }
  const reserved = Array.from(unnamed, (mask, index) => ({ index, mask, value: layout.usual?.[index] ?? 0 })).filter(
    ({ mask }) => mask !== 0,
  );
  const blank = new Uint8Array(length);
  for (const { index, value } of [...fixed, ...reserved]) blank[index] = (blank[index] ?? 0) | value;
  return { reserved, blank };
}

function readPatternByte(text: string, index: number): ByteBits {
  if (text === "..") return { index, mask: 0, value: 0 };
  if (text.length === 2) return { index, mask: 0xff, value: parseInt(text, 16) };
  const mask = parseInt(text.replaceAll("0", "1").replaceAll(".", "0"), 2);
  return { index, mask, value: parseInt(text.replaceAll(".", "0"), 2) };
}
