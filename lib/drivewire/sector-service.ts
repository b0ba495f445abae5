import type { SectorResult } from "../disk/drive";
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

const BAD_CHECKSUM = {
  status: "bad-checksum",
  error: "The sector was damaged on its way: if this is frequent, check the cable and the baud rate",
} as const;
const NOT_ALLOWED = { status: "write-protected", error: "This computer may not write to that drive" } as const;
const TOO_SLOW = "The disk that holds the folder was so slow that the Color Computer stopped waiting";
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
  /** The computer no longer waits for a reply to the request that is being served. */
  readonly hasGivenUp: boolean;
  /** The next two bytes from the computer are a checksum. */
  expectChecksum(): void;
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
  async startRead(request: Buffer, start: number): Promise<void> {
    const transfer = this.#transfer("read", request, start);
    const data = Buffer.allocUnsafe(SECTOR_BYTES);
    if (!this.#settle(transfer, await this.#server.drives.readAsync(transfer.drive, transfer.sector, data))) return;
    this.#peer.expectChecksum();
    this.#peer.reply(data);
    this.#reading = transfer;
    this.#sum = sectorChecksum(data);
  }

  finishRead(sum: number): void {
    const transfer = this.#reading;
    if (!transfer) return;
    this.#reading = undefined;
    this.#conclude(transfer.status === "ok" && sum !== this.#sum ? { ...transfer, ...BAD_CHECKSUM } : transfer);
  }

  async plainRead(request: Buffer, start: number, order: ReadOrder): Promise<void> {
    const transfer = this.#transfer("read", request, start);
    const data = Buffer.allocUnsafe(SECTOR_BYTES);
    if (!this.#settle(transfer, await this.#server.drives.readAsync(transfer.drive, transfer.sector, data))) return;
    const sum = Buffer.alloc(CHECKSUM_BYTES);
    sum.writeUInt16BE(sectorChecksum(data));
    if (transfer.status !== "ok") this.#conclude(transfer);
    else
      this.#conclude(
        transfer,
        Buffer.concat([STATUS_REPLIES.ok, ...(order === "data-first" ? [data, sum] : [sum, data])]),
      );
  }

  async write(request: Buffer, start: number): Promise<void> {
    const { drives, mayWrite } = this.#server;
    const transfer = this.#transfer("write", request, start);
    const from = start + SECTOR_HEADER_BYTES;
    // The framer will use the request's buffer again.
    const data = Buffer.from(request.subarray(from, from + SECTOR_BYTES));
    if (!mayWrite(transfer.drive)) this.#conclude({ ...transfer, ...NOT_ALLOWED });
    else if (sectorChecksum(data) !== request.readUInt16BE(from + SECTOR_BYTES))
      this.#conclude({ ...transfer, ...BAD_CHECKSUM });
    else if (this.#settle(transfer, await drives.writeAsync(transfer.drive, transfer.sector, data)))
      this.#conclude(transfer);
  }

  /** Reports a request that will never be completed, if enough of it came to tell its sector. */
  abandon(partial: Buffer): void {
    const op = partial.length >= SECTOR_HEADER_BYTES ? sectorOperation(partial[0]) : undefined;
    const transfer = op ? this.#transfer(op, partial, 0) : this.#reading;
    this.#reading = undefined;
    if (transfer) this.#peer.finished({ ...transfer, status: "timeout", error: CUT_SHORT });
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

  /** Notes what the disk did, and tells whether the computer is still waiting to hear it. */
  #settle(transfer: Transfer, result: SectorResult): boolean {
    Object.assign(transfer, result);
    if (!this.#peer.hasGivenUp) return true;
    this.#peer.finished({ ...transfer, status: "timeout", error: TOO_SLOW });
    return false;
  }

  #conclude(transfer: Transfer, reply = STATUS_REPLIES[transfer.status as StatusName]): void {
    this.#peer.reply(reply);
    this.#peer.finished(transfer);
  }
}
