import { SignalboxError } from "../../core/errors";
import { Replies } from "../../core/replies";
import { systemTimers, type Timers } from "../../core/timers";
import { Op, Poll, SECTOR_BYTES, sectorChecksum, SerialCode, STATUS_CODES } from "../../drivewire/opcodes";
import type { Channel } from "../../link/channel";

const REPLY_MS = 5000;
/** As many as NitrOS-9 and HDB-DOS make. */
const TRIES = 8;
const DRIVER_VERSION = 1;

/** `bytes` is missing when the server has closed the channel. */
export interface ChannelNews {
  readonly channel: number;
  readonly bytes?: Buffer;
}

/** The Color Computer's side of each DriveWire transaction. Await one before starting the next. */
export class DriveWireClient {
  /** A fault switch: so many checksums go out wrong, as on a bad cable. */
  checksumsToSpoil = 0;
  readonly #channel: Channel;
  readonly #replies: Replies<undefined>;
  #heard: Buffer = Buffer.alloc(0);
  #waiting = false;

  constructor(channel: Channel, timers: Timers = systemTimers) {
    this.#channel = channel;
    this.#replies = new Replies(timers);
    channel.data.on((chunk) => {
      if (!this.#waiting) return;
      this.#heard = Buffer.concat([this.#heard, chunk]);
      this.#replies.offer(undefined);
    });
    channel.closed.on(() => this.#replies.failAll(closed()));
  }

  /** What NitrOS-9's driver sends as it starts. */
  async start(): Promise<void> {
    await this.#ask([Op.driverInit, DRIVER_VERSION], 1);
    this.#tell([Op.init]);
  }

  /** `status` is OS-9's error number, 0 for success. */
  async read(drive: number, sector: number): Promise<{ status: number; data: Buffer }> {
    for (let tries = 1; ; tries++) {
      const data = await this.#ask(
        header(tries === 1 ? Op.readExtended : Op.rereadExtended, drive, sector),
        SECTOR_BYTES,
      );
      const status = (await this.#ask(this.#checksum(data), 1)).readUInt8();
      if (status !== STATUS_CODES["bad-checksum"] || tries === TRIES) return { status, data };
    }
  }

  /** Pads the data to a sector, and gives OS-9's error number, 0 for success. */
  async write(drive: number, sector: number, bytes: Uint8Array): Promise<number> {
    const data = Buffer.concat([bytes], SECTOR_BYTES);
    for (let tries = 1; ; tries++) {
      const request = [...header(tries === 1 ? Op.write : Op.rewrite, drive, sector), ...data, ...this.#checksum(data)];
      const status = (await this.#ask(request, 1)).readUInt8();
      if (status !== STATUS_CODES["bad-checksum"] || tries === TRIES) return status;
    }
  }

  /** Years since 1900, month, day, hour, minute and second. */
  time(): Promise<Buffer> {
    return this.#ask([Op.time], 6);
  }

  print(text: string): void {
    this.#tell([...eachAfter(Op.print, text), Op.printFlush]);
  }

  open(channel: number): void {
    this.#tell([Op.serialInit, channel, Op.serialSetStat, channel, SerialCode.open]);
  }

  close(channel: number): void {
    this.#tell([Op.serialSetStat, channel, SerialCode.close, Op.serialTerm, channel]);
  }

  writeLine(channel: number, line: string): void {
    this.#tell(eachAfter(Op.fastWrite + channel, `${line}\r`));
  }

  /** Asks what waits on the virtual serial channels, and fetches it. */
  async poll(): Promise<ChannelNews | undefined> {
    const [kind = 0, value = 0] = await this.#ask([Op.poll], 2);
    if (kind === Poll.nothing) return undefined;
    if (kind === Poll.closed) return { channel: value };
    if (kind < Poll.closed) return { channel: kind - Poll.oneByte, bytes: Buffer.of(value) };
    const channel = kind - Poll.manyBytes;
    return { channel, bytes: await this.#ask([Op.serialReadMany, channel, value], value) };
  }

  #checksum(data: Buffer): number[] {
    let sum = sectorChecksum(data);
    if (this.checksumsToSpoil > 0) {
      this.checksumsToSpoil--;
      sum++;
    }
    return [sum >> 8, sum & 0xff];
  }

  #tell(request: readonly number[]): void {
    this.#channel.write(Buffer.from(request));
  }

  async #ask(request: readonly number[], length: number): Promise<Buffer> {
    if (!this.#channel.isOpen) throw closed();
    this.#waiting = true;
    const reply = this.#replies.expect({
      match: () => (this.#heard.length >= length ? this.#heard.subarray(0, length) : undefined),
      timeoutMs: REPLY_MS,
      silence: "The DriveWire server did not answer",
    });
    this.#tell(request);
    try {
      return await reply;
    } finally {
      this.#waiting = false;
      this.#heard = Buffer.alloc(0);
    }
  }
}

function header(opcode: number, drive: number, sector: number): number[] {
  return [opcode, drive, sector >> 16, (sector >> 8) & 0xff, sector & 0xff];
}

function eachAfter(opcode: number, text: string): number[] {
  return [...Buffer.from(text, "latin1")].flatMap((byte) => [opcode, byte]);
}

function closed(): SignalboxError {
  return new SignalboxError("closed", "The link to the DriveWire server is closed");
}
