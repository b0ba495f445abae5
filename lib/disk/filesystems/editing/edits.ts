/** Works out which sectors must change to put a file on a disk, delete one, or format a disk. */
import { show, SignalboxError } from "../../../core/errors";
import { SECTOR_BYTES } from "../../images/image-format";
import type { DateAndTime } from "../../local-time";
import { Directory, paced } from "../directory";
import { isOnDirectoryTrack } from "../disk-basic";
import { sectorsOf, type PlacedFile, type SectorReader } from "../volume";
import { BasicEditor, formatBasic } from "./basic-editor";
import { damagedError, EditedDisk, protectedError, type FileSystemEditor } from "./edited-disk";
import type { FileType, System } from "./file-types";
import { FlexEditor, formatFlex } from "./flex-editor";
import { formatOs9, Os9Editor } from "./os9-editor";
import { toDiskText } from "./text";

export interface FileToPut {
  /** As a listing would give it: `GAME.BAS`, `CMDS/hello` or `3:GAME.BAS`. */
  readonly name: string;
  readonly data: Uint8Array | string;
  /** Gives the file the computer's line ends. Left out, it is on if `data` is a string. */
  readonly text?: boolean | undefined;
  /** Left out, it follows from the name or the content. */
  readonly type?: FileType | undefined;
  /** With `false`, a file of the same name is not replaced. */
  readonly replace?: boolean | undefined;
}

export interface Edit {
  /** The new bytes, by sector. */
  readonly sectors: ReadonlyMap<number, Buffer>;
  readonly change: "created" | "changed" | "deleted";
  readonly inside: string;
  readonly bytes: number;
}

/** The number of an HDB-DOS disk, and the name on it. */
const NUMBERED = /^(\d{1,3}):(.*)$/s;

export async function planPut(original: SectorReader, wanted: FileToPut, date: DateAndTime): Promise<Edit> {
  const { before, system } = await readSound(original);
  const disk = new EditedDisk(paced(original));
  const [, number, name = wanted.name] = NUMBERED.exec(wanted.name) ?? [];
  const floppy = before.floppyPlaces.find((place) => place.number === Number(number ?? 0));
  const isBasic = system === "basic" || number !== undefined;
  if (isBasic && !floppy) throw new SignalboxError("not-found", `The image has no Disk BASIC disk ${number ?? 0}`);
  const old = before.lookUp(isBasic ? `${floppy?.prefix}${name}` : name);
  if (old && wanted.replace === false) {
    throw new SignalboxError("refused", `${show(old.file.name)} is already on the disk`, { reason: "exists" });
  }
  if (old?.floppy && !isBasic) throw protectedError(old, "OS-9 shares the disk, and only BASIC can tell where it fits");
  const editor = isBasic && floppy ? new BasicEditor(disk, floppy) : await openEditor(disk, before);
  if (old) await editor.remove(refuseFolder(old));
  const isText = wanted.text ?? typeof wanted.data === "string";
  const data = isText ? toDiskText(system, wanted.data) : Buffer.from(wanted.data);
  const inside = await editor.add({ name, data, type: wanted.type, date });
  const after = await checkOthers(disk, before, old, inside);
  const stored = await after.readFile(disk, inside);
  if (!stored.subarray(0, data.length).equals(data)) throw damagedError("the file would not read back");
  return { sectors: disk.changes, change: old ? "changed" : "created", inside, bytes: stored.length };
}

export async function planDelete(original: SectorReader, name: string): Promise<Edit> {
  const { before } = await readSound(original);
  const disk = new EditedDisk(paced(original));
  const old = refuseFolder(before.find(name));
  await (old.floppy ? new BasicEditor(disk, old.floppy) : await openEditor(disk, before)).remove(old);
  await checkOthers(disk, before, old);
  return { sectors: disk.changes, change: "deleted", inside: old.file.name, bytes: old.file.bytes };
}

/** The sectors of an empty disk, apart from those that hold only zeros. */
export async function planFormat(
  system: System,
  sectors: number,
  label: string,
  date: DateAndTime,
): Promise<ReadonlyMap<number, Buffer>> {
  const disk = new EditedDisk({ sectors, read: () => Promise.resolve(Buffer.alloc(SECTOR_BYTES)) });
  const plainLabel = label.replace(/[^ -~]/gu, "").trim() || "DISK";
  if (system === "basic") formatBasic(disk);
  else if (system === "flex") await formatFlex(disk, plainLabel, date);
  else await formatOs9(disk, plainLabel, date);
  return disk.changes;
}

/** Writing to a disk whose directory is wrong could spoil the files that are still whole. */
async function readSound(disk: SectorReader): Promise<{ before: Directory; system: System }> {
  const before = await Directory.read(disk);
  const { system, problem } = before.facts;
  if (system === "unknown") throw new SignalboxError("bad-file", `${problem}: format it first`);
  if (problem !== undefined) throw damagedError(`its directory cannot be read whole (${problem})`);
  const damaged = before.placed.find(({ file }) => file.damaged);
  if (damaged) throw damagedError(`the entry for ${show(damaged.file.name)} is damaged`);
  if (before.hasOverlaps) throw damagedError("two of its files share a sector");
  return { before, system };
}

function openEditor(disk: EditedDisk, directory: Directory): Promise<FileSystemEditor> {
  if (directory.facts.system === "flex") return FlexEditor.open(disk, (at) => directory.nameAt(at) !== undefined);
  const own = directory.placed.filter(({ floppy }) => !floppy);
  const sharing = directory.placed.filter(({ floppy }) => floppy?.start === 0);
  const spared = new Set(sharing.flatMap((file) => [...sectorsOf(file)]));
  return Os9Editor.open(disk, own, (at) => sharing.length > 0 && (spared.has(at) || isOnDirectoryTrack(at)));
}

function refuseFolder(file: PlacedFile): PlacedFile {
  if (file.file.folder) throw protectedError(file, "it is a folder");
  return file;
}

/** A last defence against a disk that is odd in a way nobody foresaw: every other file must be listed as it was. */
async function checkOthers(disk: EditedDisk, before: Directory, old?: PlacedFile, added?: string): Promise<Directory> {
  const after = await Directory.read(disk);
  const places = (files: readonly PlacedFile[]): string =>
    files.map(({ file, runs }) => `${file.name} ${file.folder ?? `${file.bytes} ${runs[0]?.first}`}`).join("\n");
  const others = after.placed.filter(({ file }) => file.name !== added);
  if (after.hasOverlaps || places(others) !== places(before.placed.filter((file) => file !== old))) {
    throw damagedError("the change would have upset its other files");
  }
  return after;
}
