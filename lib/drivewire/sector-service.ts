import type { DriveSet } from "../disk/drive-set";
import {
  CHECKSUM_BYTES,
  FLOPPY_SECTORS,
  Op,
  SECTOR_BYTES,
  SECTOR_HEADER_BYTES,
  sectorChecksum,
  STATUS_CODES,
  type StatusName,
} from "./opcodes";
import type { ReadOrder } from "./options";
import type { HdbDosTranslation } from "./hdbdos-translation";

const STATUS_REPLIES = Object.fromEntries(
  Object.entries(STATUS_CODES).map(([name, code]) => [name, Buffer.of(code)]),
) as Record<StatusName, Buffer>;

const BAD_CHECKSUM = "The sector was damaged on its way: if this is frequent, check the cable and the baud rate";
const NOT_ALLOWED = "This computer may not write to that drive";
const CUT_SHORT = "The Color Computer fell silent in the middle of a request";

/** One sector request, which becomes its activity record. */
export interface Transfer {
  readonly op: "read" | "write";
  readonly drive: number;
  readonly sector: number;
  file: string | undefined;
  status: StatusName | "timeout";
  ms: number;
  retry?: boolean;
  error?: string;
}

export function sectorOperation(opcode: number | undefined): Transfer["op"] | undefined {
  if (opcode === Op.write || opcode === Op.rewrite) return "write";
  const reads =
    opcode === Op.readExtended || opcode === Op.rereadExtended || opcode === Op.read || opcode === Op.reread;
  return reads ? "read" : undefined;
}

export interface SectorPeer {
  reply(bytes: Buffer): void;
  /** The last byte of the reply has gone out, or never will. */
  finished(transfer: Transfer): void;
}

export interface SectorContext {
  readonly drives: DriveSet;
  readonly translation: HdbDosTranslation;
  readonly mayWrite: (drive: number) => boolean;
}

/** The read and write transactions of one connection. */
export class SectorService {
  readonly #server: SectorContext;
  readonly #peer: SectorPeer;
  #reading: Transfer | undefined;
  #sum = 0;

  constructor(server: SectorContext, peer: SectorPeer) {
    this.#server = server;
    this.#peer = peer;
  }

  /** Sends the sector, or zeros if it cannot be read. The status is sent later, after the computer's checksum. */
  startRead(request: Buffer, start: number): void {
    const data = Buffer.allocUnsafe(SECTOR_BYTES);
    this.#reading = this.#read(request, start, data);
    this.#peer.reply(data);
    this.#sum = sectorChecksum(data);
  }

  finishRead(sum: number): void {
    const transfer = this.#reading;
    if (!transfer) return;
    this.#reading = undefined;
    this.#conclude(transfer, transfer.status === "ok" && sum !== this.#sum ? "bad-checksum" : undefined);
  }

  plainRead(request: Buffer, start: number, order: ReadOrder): void {
    const data = Buffer.allocUnsafe(SECTOR_BYTES);
    const transfer = this.#read(request, start, data);
    if (transfer.status !== "ok") {
      this.#conclude(transfer);
      return;
    }
    const sum = Buffer.alloc(CHECKSUM_BYTES);
    sum.writeUInt16BE(sectorChecksum(data));
    this.#peer.reply(Buffer.concat([STATUS_REPLIES.ok, ...(order === "data-first" ? [data, sum] : [sum, data])]));
    this.#peer.finished(transfer);
  }

  /** Returns a promise if the acknowledgement waits for the medium. */
  write(request: Buffer, start: number): Promise<void> | undefined {
    const transfer = this.#transfer("write", request, start);
    const from = start + SECTOR_HEADER_BYTES;
    if (!this.#server.mayWrite(transfer.drive)) {
      this.#conclude({ ...transfer, status: "write-protected", error: NOT_ALLOWED });
      return undefined;
    }
    const status =
      sectorChecksum(request, from) === request.readUInt16BE(from + SECTOR_BYTES)
        ? this.#server.drives.write(transfer.drive, transfer.sector, request.subarray(from, from + SECTOR_BYTES))
        : "bad-checksum";
    if (status === "ok" && this.#server.drives.sync) {
      return this.#server.drives.flush(transfer.drive).then((flushed) => this.#conclude(transfer, flushed));
    }
    this.#conclude(transfer, status);
    return undefined;
  }

  /** Reports a request that will never be completed, if enough of it came to tell its sector. */
  abandon(partial: Buffer): void {
    const op = partial.length >= SECTOR_HEADER_BYTES ? sectorOperation(partial[0]) : undefined;
    const transfer = op ? this.#transfer(op, partial, 0) : this.#reading;
    this.#reading = undefined;
    if (transfer) this.#peer.finished({ ...transfer, status: "timeout", error: CUT_SHORT });
  }

  #read(request: Buffer, start: number, into: Buffer): Transfer {
    const transfer = this.#transfer("read", request, start);
    this.#settle(transfer, this.#server.drives.read(transfer.drive, transfer.sector, into));
    return transfer;
  }

  #transfer(op: Transfer["op"], request: Buffer, start: number): Transfer {
    const opcode = request[start];
    const { isOn } = this.#server.translation;
    const asked = request.readUIntBE(start + 2, 3);
    const drive = isOn ? Math.floor(asked / FLOPPY_SECTORS) : request.readUInt8(start + 1);
    const sector = isOn ? asked % FLOPPY_SECTORS : asked;
    const transfer: Transfer = { op, drive, sector, file: this.#server.drives.fileIn(drive), status: "ok", ms: 0 };
    if (opcode === Op.rereadExtended || opcode === Op.reread || opcode === Op.rewrite) transfer.retry = true;
    return transfer;
  }

  #settle(transfer: Transfer, status: StatusName): void {
    transfer.status = status;
    if (status !== "ok")
      transfer.error = status === "bad-checksum" ? BAD_CHECKSUM : this.#server.drives.explain(transfer.drive);
  }

  #conclude(transfer: Transfer, status?: StatusName): void {
    if (status) this.#settle(transfer, status);
    this.#peer.reply(STATUS_REPLIES[transfer.status as StatusName]);
    this.#peer.finished(transfer);
  }
}
