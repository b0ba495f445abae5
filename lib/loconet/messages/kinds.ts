/** What is true of a kind of message, whichever of its rows it takes. The editor runs this file too. */
import { readChoice, type Range } from "../../core/values";
import type { Row } from "./define-row";
import { ROWS, type LocoNetMessage, type MessageKind } from "./table";

export interface KindInfo {
  readonly rows: readonly Row[];
  /** The field that numbers messages of this kind, if any does. */
  readonly addressField: string | undefined;
  readonly addressRange: Range | undefined;
}

function summarise(rows: readonly Row[]): KindInfo {
  const addressField = rows[0]?.layout.address;
  const ranges = rows.flatMap(({ layout }) => layout.fields[addressField ?? ""]?.range ?? []);
  const widest = { min: Math.min(...ranges.map(({ min }) => min)), max: Math.max(...ranges.map(({ max }) => max)) };
  return { rows, addressField, addressRange: ranges.length > 0 ? widest : undefined };
}

export const KINDS = [...new Set(ROWS.map(({ layout }) => layout.kind)), "unknown"] as readonly MessageKind[];

const INFO = new Map<unknown, KindInfo>(
  KINDS.map((kind) => [kind, summarise(ROWS.filter(({ layout }) => layout.kind === kind))]),
);

export function kindInfo(kind: MessageKind): KindInfo {
  return INFO.get(kind) ?? summarise([]);
}

/** A kind as a person typed it, in any letter case. */
export function readKind(value: unknown): MessageKind {
  return INFO.has(value) ? (value as MessageKind) : readChoice("kind", value, KINDS);
}

/** The sensor, turnout, slot, zone or other number that the message is about. */
export function addressOf(message: LocoNetMessage): number | undefined {
  const field = kindInfo(message.kind).addressField;
  return field === undefined ? undefined : (message as unknown as Record<string, number>)[field];
}
