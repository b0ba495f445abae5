/** The log's folder: a file for each day of the computer's own calendar, with a line for each entry. */
import { mkdir, open, readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { systemCode } from "../core/errors";
import { fromLine, type LogEntry } from "./entry";

const FILE_NAME = /^(\d{4}-\d\d-\d\d)\.jsonl$/;
const NEWLINE = 0x0a;
/** A file is read in parts of this size, so that trains and disks get their turn in between. */
const PART_BYTES = 256 * 1024;

/** `2026-12-25`. Days sort as text. */
export function dayOf(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

export interface FilePart {
  readonly entries: LogEntry[];
  /** How many lines could not be read. */
  readonly damaged: number;
  /** Where the next part starts, unless the file has ended. */
  readonly next: number | undefined;
}

export class DayFiles {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** The days that have a file, from the oldest. */
  async days(): Promise<string[]> {
    const names = await readdir(this.folder).catch(unlessMissing([]));
    return names.flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []).sort();
  }

  size(day: string): Promise<number> {
    return stat(this.#path(day)).then(({ size }) => size, unlessMissing(0));
  }

  /** Adds all of the lines, or throws and adds none. With `sync`, they are on the disk itself when it resolves. */
  async append(day: string, lines: string, sync: boolean): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    const file = await open(this.#path(day), "a+");
    try {
      const { size } = await file.stat();
      // A power cut may have left half a line, which must not spoil the next one.
      const last = Buffer.of(NEWLINE);
      if (size > 0) await file.read(last, 0, 1, size - 1);
      try {
        await file.appendFile(last[0] === NEWLINE ? lines : `\n${lines}`);
        if (sync) await file.datasync();
      } catch (error) {
        // A full disk takes some of the lines. They would be there twice after the next try.
        await file.truncate(size).catch(() => undefined);
        throw error;
      }
    } finally {
      await file.close();
    }
  }

  /** @param wanted are texts that a line must contain to be worth reading. That spares a filter most of the work. */
  async read(day: string, offset: number, wanted: readonly string[]): Promise<FilePart> {
    const file = await open(this.#path(day), "r").catch(unlessMissing(undefined));
    if (!file) return { entries: [], damaged: 0, next: undefined };
    const { buffer, bytesRead } = await file
      .read(Buffer.allocUnsafe(PART_BYTES), 0, PART_BYTES, offset)
      .finally(() => file.close());
    const isLast = bytesRead < PART_BYTES;
    // A part ends with a whole line, unless one line fills it. Such a line is damaged anyway.
    const length = isLast ? bytesRead : buffer.lastIndexOf(NEWLINE) + 1 || PART_BYTES;
    const lines = buffer.toString("utf8", 0, length).replaceAll("\r", "\n").split("\n");
    const read = lines
      .map((line) => line.trim())
      .filter((line) => line !== "" && wanted.every((text) => line.includes(text)))
      .map(fromLine);
    const entries = read.filter((entry) => entry !== undefined);
    return { entries, damaged: read.length - entries.length, next: isLast ? undefined : offset + length };
  }

  /** Deletes the days before `oldest`, and then the oldest others until the rest fit. Other files are left alone. */
  async prune(oldest: string, maxBytes: number, keep: string): Promise<void> {
    let bytes = 0;
    for (const day of (await this.days()).reverse()) {
      if (day === keep) continue;
      bytes += await this.size(day);
      if (day < oldest || bytes > maxBytes) await rm(this.#path(day), { force: true });
    }
  }

  #path(day: string): string {
    return join(this.folder, `${day}.jsonl`);
  }
}

function unlessMissing<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (systemCode(error) === "ENOENT" || systemCode(error) === "ENOTDIR") return fallback;
    throw error;
  };
}
