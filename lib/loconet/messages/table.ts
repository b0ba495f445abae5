/** Every message that Signalbox knows. The first row that matches reads a message, so narrow patterns come first. */
import type { Row } from "./define-row";
import { accessoryRows } from "./rows/accessories";
import { boardRows } from "./rows/boards";
import { clockRows } from "./rows/clock";
import { detectionRows } from "./rows/detection";
import { displayRows } from "./rows/unpublished/displays";
import { firmwareRows } from "./rows/firmware";
import { intelliboxRows } from "./rows/unpublished/intellibox";
import { lncvRows } from "./rows/lncv";
import { packetRows } from "./rows/packets";
import { programmerRows } from "./rows/programmer";
import { radioRows } from "./rows/unpublished/radio";
import { slotRows } from "./rows/slots";
import { svRows } from "./rows/sv";
import { peerRows, systemRows } from "./rows/system";
import { tableRows } from "./rows/unpublished/tables";
import { throttleRows } from "./rows/throttles";

export const FAMILIES = {
  "Sensors and turnouts": accessoryRows,
  "Power and acknowledgements": systemRows,
  "Fast clock": clockRows,
  "Intellibox II and IB-COM programming track": intelliboxRows,
  "Programmer and command station options": programmerRows,
  Slots: slotRows,
  Throttles: throttleRows,
  "Signals and other DCC packets": packetRows,
  "Transponding, RailCom and LISSY": detectionRows,
  Boards: boardRows,
  "System variables": svRows,
  LNCV: lncvRows,
  "Discovery and firmware": firmwareRows,
  "Aliases and routes": tableRows,
  "Receivers and duplex radio": radioRows,
  "Throttle displays and signalling reports": displayRows,
  "Peer transfers": peerRows,
};

export const ROWS: readonly Row[] = Object.values(FAMILIES).flat();

type TableRow = (typeof FAMILIES)[keyof typeof FAMILIES][number];

/** A well-formed message that no row describes. `bytes` is all of it, checksum included. */
export interface UnknownMessage {
  kind: "unknown";
  bytes: number[];
}

export type LocoNetMessage = ReturnType<TableRow["decode"]> | UnknownMessage;
/** A message to send, which may leave out the fields that have a default. */
export type MessageInput = TableRow["input"] | UnknownMessage;
export type MessageKind = LocoNetMessage["kind"];
export type MessageOf<K extends MessageKind> = Extract<LocoNetMessage, { kind: K }>;
export type InputOf<K extends MessageKind> = Extract<MessageInput, { kind: K }>;
