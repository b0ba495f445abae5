import { badInput, SignalboxError } from "../../core/errors";
import { hexByte, toHex } from "../../core/hex";
import { TaskQueue } from "../../core/task-queue";
import { systemTimers, type Timers } from "../../core/timers";
import { readInteger } from "../../core/values";
import { localTime, type DateAndTime } from "../../disk/local-time";
import type { Mount } from "../../disk/mount";
import type { Channel } from "../../link/channel";
import { CLOCK_BYTES, decodeClock, encodeClock } from "../card/clock";
import {
  COMMANDS,
  LONGEST_WRITE,
  NAK_CODES,
  REPLY,
  SECTOR_SIZES,
  STATUS_MOUNTED,
  STATUS_READ_ONLY,
  TIMER_PERIODS_MS,
  withName,
  type SectorSize,
  type TimerPeriod,
} from "../protocol";
import { ReplyReader } from "./reply-reader";
import { readShortName } from "../card/short-names";

const REPLY_TIMEOUT_MS = 5000;
const MAX_WAITING_COMMANDS = 1024;
const LONGEST_READ = 255;

/** A sector number (sent with the long commands), or a track and sector (the short ones). All count from 0. */
export type SectorAddress =
  number | { readonly track: number; readonly sector: number; readonly sectorsPerTrack: number };

export interface ClientOptions {
  readonly timers?: Timers;
  /** A drive that is silent for this long loses the connection. */
  readonly timeoutMs?: number;
}

/** The host's side of the protocol. A NAK rejects with the code `refused`, and the error's name as its `reason`. */
export class CorshamClient {
  readonly #channel: Channel;
  readonly #reply: ReplyReader;
  readonly #queue = new TaskQueue("drive commands", MAX_WAITING_COMMANDS);

  constructor(channel: Channel, { timers = systemTimers, timeoutMs = REPLY_TIMEOUT_MS }: ClientOptions = {}) {
    this.#channel = channel;
    this.#reply = new ReplyReader(channel, timers, timeoutMs);
  }

  ping(): Promise<void> {
    return this.#queue.run(() => this.#ask([COMMANDS.ping.code], REPLY.pong));
  }

  version(): Promise<{ maker: string; version: string }> {
    return this.#queue.run(async () => {
      await this.#ask([COMMANDS.version.code], REPLY.version);
      const [maker = "", version = ""] = (await this.#reply.text()).split("\r\n");
      return { maker, version };
    });
  }

  protocolLevel(): Promise<number> {
    return this.#queue.run(() => this.#askByte([COMMANDS.protocolLevel.code], REPLY.version));
  }

  maxDrives(): Promise<number> {
    return this.#queue.run(() => this.#askByte([COMMANDS.maxDrives.code], REPLY.maxDrives));
  }

  /** Three bitmaps with one bit per LED: those the host controls, those to change now, and those to light. */
  setLeds(controlled: number, chosen: number, lit: number): Promise<void> {
    const bitmaps = [controlled, chosen, lit];
    return this.#queue.run(() => this.#send([COMMANDS.leds.code, ...bitmaps.map((bits) => byte("LED bitmap", bits))]));
  }

  getClock(): Promise<DateAndTime> {
    return this.#queue.run(async () => {
      await this.#ask([COMMANDS.getClock.code], REPLY.clock);
      const bytes = await this.#reply.bytes(CLOCK_BYTES);
      const time = decodeClock(bytes, localTime());
      if (!time) throw new SignalboxError("bad-reply", `The drive's clock says ${toHex(bytes)}, which is not a time`);
      return time;
    });
  }

  setClock(time: DateAndTime): Promise<void> {
    return this.#queue.run(() => this.#ask([COMMANDS.setClock.code, ...encodeClock(time)]));
  }

  setTimer(periodMs: TimerPeriod): Promise<void> {
    return this.#queue.run(() => this.#ask([COMMANDS.setTimer.code, indexIn(TIMER_PERIODS_MS, "period", periodMs)]));
  }

  directory(): Promise<string[]> {
    return this.#list(COMMANDS.directory.code, REPLY.directoryEntry, () => this.#reply.text());
  }

  /** The drives that hold an image. */
  async mounted(): Promise<Mount[]> {
    const drives = await this.#list(COMMANDS.mountedList.code, REPLY.mountInfo, async () => ({
      drive: await this.#reply.byte(),
      readOnly: (await this.#reply.byte()) !== 0,
      file: await this.#reply.text(),
    }));
    return drives.filter(({ file }) => file !== "");
  }

  mount({ drive, file, readOnly = false }: Omit<Mount, "overlay">): Promise<void> {
    return this.#queue.run(() =>
      this.#ask(withName([COMMANDS.mount.code, byte("drive", drive), Number(readOnly)], readShortName(file))),
    );
  }

  unmount(drive: number): Promise<void> {
    return this.#queue.run(() => this.#ask([COMMANDS.unmount.code, byte("drive", drive)]));
  }

  status(drive: number): Promise<{ mounted: boolean; readOnly: boolean }> {
    return this.#queue.run(async () => {
      const bits = await this.#askByte([COMMANDS.driveStatus.code, byte("drive", drive)], REPLY.driveStatus);
      return { mounted: (bits & STATUS_MOUNTED) !== 0, readOnly: (bits & STATUS_READ_ONLY) !== 0 };
    });
  }

  saveConfig(): Promise<void> {
    return this.#queue.run(() => this.#ask([COMMANDS.saveConfig.code]));
  }

  readSector(drive: number, address: SectorAddress, size: SectorSize = 256): Promise<Buffer> {
    return this.#queue.run(async () => {
      const { code } = typeof address === "number" ? COMMANDS.readSectorLong : COMMANDS.readSector;
      await this.#ask([code, ...sectorArguments(drive, size, address)], REPLY.sectorData);
      return this.#reply.bytes(size);
    });
  }

  /** The data's length is the sector size. */
  writeSector(drive: number, address: SectorAddress, data: Uint8Array): Promise<void> {
    const { code } = typeof address === "number" ? COMMANDS.writeSectorLong : COMMANDS.writeSector;
    return this.#queue.run(() => this.#ask([code, ...sectorArguments(drive, data.length, address), ...data]));
  }

  readFile(name: string): Promise<Buffer> {
    return this.#queue.run(async () => {
      await this.#ask(withName([COMMANDS.readFile.code], readShortName(name)));
      const chunks: Buffer[] = [];
      for (;;) {
        const count = await this.#askByte([COMMANDS.readBytes.code, LONGEST_READ], REPLY.fileData);
        if (count === 0) return Buffer.concat(chunks);
        chunks.push(await this.#reply.bytes(count));
      }
    });
  }

  /** Replaces any file of that name. */
  writeFile(name: string, content: Uint8Array): Promise<void> {
    return this.#queue.run(async () => {
      await this.#ask(withName([COMMANDS.writeFile.code], readShortName(name)));
      for (let at = 0; at < content.length; at += LONGEST_WRITE) {
        const chunk = content.subarray(at, at + LONGEST_WRITE);
        await this.#ask([COMMANDS.writeBytes.code, chunk.length % LONGEST_WRITE, ...chunk]);
      }
      // DONE has no reply, so the answer to a ping shows that the file is closed.
      await this.#ask([COMMANDS.done.code, COMMANDS.ping.code], REPLY.pong);
    });
  }

  #list<T>(code: number, recordCode: number, readRecord: () => Promise<T>): Promise<T[]> {
    return this.#queue.run(async () => {
      this.#send([code]);
      const records: T[] = [];
      while ((await this.#expect(recordCode, REPLY.listEnd)) === recordCode) records.push(await readRecord());
      return records;
    });
  }

  async #askByte(command: ArrayLike<number>, expected: number): Promise<number> {
    await this.#ask(command, expected);
    return this.#reply.byte();
  }

  async #ask(command: ArrayLike<number>, expected: number = REPLY.ack): Promise<void> {
    this.#send(command);
    await this.#expect(expected);
  }

  #send(command: ArrayLike<number>): void {
    this.#reply.reset();
    this.#channel.write(Uint8Array.from(command));
  }

  async #expect(...expected: number[]): Promise<number> {
    const code = await this.#reply.byte();
    if (expected.includes(code)) return code;
    if (code === REPLY.nak) throw refusal(await this.#reply.byte());
    // Nothing says where such a reply ends, so no later one could be trusted.
    const error = new SignalboxError(
      "bad-reply",
      `The drive answered ${hexByte(code)}, which does not fit the command`,
    );
    this.#channel.fail(error);
    throw error;
  }
}

function refusal(code: number): SignalboxError {
  const reason = Object.entries(NAK_CODES).find(([, known]) => known === code)?.[0] ?? `error-${code}`;
  return new SignalboxError("refused", `The drive refused the command: ${reason.replace("-", " ")}`, { reason });
}

function byte(what: string, value: number): number {
  return readInteger(what, value, { min: 0, max: 0xff });
}

function indexIn(allowed: readonly number[], what: string, value: number): number {
  if (!allowed.includes(value)) throw badInput(what, value, `one of ${allowed.join(", ")}`);
  return allowed.indexOf(value);
}

function sectorArguments(drive: number, size: number, address: SectorAddress): number[] {
  const start = [byte("drive", drive), indexIn(SECTOR_SIZES, "sector size", size) + 1];
  if (typeof address !== "number") {
    const { track, sector, sectorsPerTrack } = address;
    return [...start, byte("track", track), byte("sector", sector), byte("sectors per track", sectorsPerTrack)];
  }
  const number = Buffer.alloc(4);
  number.writeUInt32BE(readInteger("sector", address, { min: 0, max: 0xffff_ffff }));
  return [...start, ...number];
}
