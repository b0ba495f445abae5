/** Bytes to messages and back, by the table. */
import { badInput } from "../../core/errors";
import { toHex } from "../../core/hex";
import { isRecord } from "../../core/values";
import { readFrame } from "./frame";
import { kindInfo, readKind } from "./kinds";
import type { Row } from "./define-row";
import { ROWS, type LocoNetMessage, type MessageInput } from "./table";

const rowsByOpcode = new Array<readonly Row[] | undefined>(0x100);

function rowsFor(opcode: number): readonly Row[] {
  return (rowsByOpcode[opcode] ??= ROWS.filter(({ fixed: [first] }) => first && (opcode & first.mask) === first.value));
}

/** Reads one whole message, as the framer or `readFrame` gives it. It never throws. */
export function decode(frame: Uint8Array): LocoNetMessage {
  return decodeWith(rowOf(frame), frame);
}

/** The message as a `peerTransfer` or as `unknown`, if its row says that it is heard in that form too. */
export function generalForm(frame: Uint8Array): LocoNetMessage | undefined {
  if (!rowOf(frame)?.layout.alsoGeneral) return undefined;
  return decodeWith(
    kindInfo("peerTransfer").rows.find((row) => row.matches(frame)),
    frame,
  );
}

function rowOf(frame: Uint8Array): Row | undefined {
  for (const row of rowsFor(frame[0] ?? 0)) if (row.matches(frame)) return row;
  return undefined;
}

function decodeWith(row: Row | undefined, frame: Uint8Array): LocoNetMessage {
  return row ? (row.decode(frame) as LocoNetMessage) : { kind: "unknown", bytes: [...frame] };
}

/** The bytes of a message, checksum included. Every field is checked, so the message may come from a user. */
export function encode(message: MessageInput): Uint8Array {
  const fields: unknown = message;
  if (!isRecord(fields)) throw badInput("LocoNet message", fields, "an object with a kind");
  const kind = readKind(fields.kind);
  return kind === "unknown" ? readFrame(fields.bytes) : chooseRow(kindInfo(kind).rows, fields).encode(fields);
}

/** One line in plain words: `Turnout 5 thrown`. */
export function describe(message: LocoNetMessage): string {
  if (message.kind === "unknown") return `Unknown message ${toHex(message.bytes)}`;
  return chooseRow(kindInfo(message.kind).rows, message).layout.describe(message);
}

function chooseRow(rows: readonly Row[], message: Readonly<Record<string, unknown>>): Row {
  for (const row of rows) if (row.misfit(message) === undefined) return row;
  // The row that agreed with the most fields is the one that the sender had in mind.
  const misfits = rows.flatMap((row) => row.misfit(message) ?? []);
  const { name, label } = misfits.reduce((nearest, misfit) => (misfit.order > nearest.order ? misfit : nearest));
  const allowed = misfits.filter((misfit) => misfit.name === name).map(({ field }) => field.allowed);
  throw badInput(label, message[name], [...new Set(allowed)].join("; or "));
}
