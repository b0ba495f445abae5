/** The files that both simulated computers save. */
import { Directory } from "../disk/filesystems/directory";
import { planDelete, planPut, type Edit } from "../disk/filesystems/editing/edits";
import { DATA_BYTES } from "../disk/filesystems/flex";
import type { DiskFile, SectorReader } from "../disk/filesystems/volume";
import { SECTOR_BYTES } from "../disk/images/image-format";
import { localTime } from "../disk/local-time";

const DIARY_NAME = /^DIARY(\d{1,3})\.TXT$/;
const KEPT_DIARIES = 3;
const LAST_NUMBER = 999;

export interface ComputerDisk {
  readonly sectors: number;
  read(sector: number): Promise<Buffer>;
  write(sector: number, data: Buffer): Promise<unknown>;
}

function diary(number: number): string {
  return `DAY ${number}\n${"ALL TRAINS RAN ON TIME.\n".repeat(10 + (number % 5) * 12)}`;
}

/** Gives nothing for a file of the user's that merely has such a name. FLEX fills a file up to a whole sector. */
export function diaryNumber({ name, bytes, damaged }: DiskFile): number | undefined {
  const number = Number(DIARY_NAME.exec(name)?.[1] ?? 0);
  const { length } = diary(number);
  // A save that was cut off leaves a damaged entry.
  const isOwn = damaged ?? [length, Math.ceil(length / DATA_BYTES) * DATA_BYTES].includes(bytes);
  return number > 0 && isOwn ? number : undefined;
}

/** Saves the next DIARY file, and deletes the oldest once there are a few. It leaves a full or damaged disk alone. */
export async function saveDiary(disk: ComputerDisk): Promise<void> {
  const kept = new Map<number, Buffer>();
  const reader: SectorReader = {
    sectors: disk.sectors,
    async read(sector) {
      const bytes = kept.get(sector) ?? (sector < disk.sectors ? await disk.read(sector) : Buffer.alloc(SECTOR_BYTES));
      kept.set(sector, bytes);
      return bytes;
    },
  };
  const apply = async (edit: Promise<Edit>): Promise<void> => {
    for (const [sector, bytes] of (await edit.catch(() => undefined))?.sectors ?? []) {
      await disk.write(sector, bytes);
      kept.set(sector, bytes);
    }
  };
  const numbers = (await Directory.read(reader)).files().flatMap((file) => diaryNumber(file) ?? []);
  const after = (number: number): number => (number % LAST_NUMBER) + 1;
  const next = after(numbers.find((number) => !numbers.includes(after(number))) ?? 0);
  const oldest = numbers.find((number) => !numbers.some((other) => after(other) === number));
  await apply(planPut(reader, { name: `DIARY${next}.TXT`, data: diary(next), replace: false }, localTime()));
  if (numbers.length >= KEPT_DIARIES) await apply(planDelete(reader, `DIARY${oldest}.TXT`));
}
