/** Digitrax firmware files: parameters, then Intel HEX records with three address bytes instead of two. */
import { checkFileSize, SignalboxError } from "../../core/errors";
import { readWholeFile } from "../../core/files/read-file";
import { ITEM_SIZE, runAtOnce, runInBackground, Work, type Steps } from "../../core/files/steps";
import { hexByte } from "../../core/hex";
import { decodeTextInSteps, splitLines } from "../../core/text";

/** The largest known file is under half a megabyte. */
export const MAX_DMF_BYTES = 8 * 1024 * 1024;
/** A download message carries this many bytes. */
export const BYTES_PER_MESSAGE = 8;

const LAST_ADDRESS = 0xffffff;
const ERASED = 0xff;
const DATA_RECORD = 0;
const END_RECORD = 1;
/** A record's count, address and type come before its data. */
const RECORD_HEAD = 5;
const MAX_RECORD_BYTES = 0xff;

const PARAMETERS = {
  bootloaderVersion: { name: "Bootloader Version", min: 0, max: 2 },
  manufacturer: { name: "Manufacturer Code", min: 0, max: 0xff },
  product: { name: "Product Code", min: 0, max: 0xff },
  hardwareVersion: { name: "Hardware Version", min: 0, max: 0xff },
  softwareVersion: { name: "Software Version", min: 0, max: 0xff },
  chunkSize: { name: "Chunk Size", min: BYTES_PER_MESSAGE, max: 4096 },
  delayMs: { name: "Delay", min: 0, max: 10_000 },
  options: { name: "Options", min: 0, max: 0xff },
  firstAddress: { name: "First Address", min: 0, max: LAST_ADDRESS },
  lastAddress: { name: "Last Address", min: 0, max: LAST_ADDRESS + 1 },
  programBlockSize: { name: "Prog Blk Size", min: 1, max: LAST_ADDRESS },
  eraseBlockSize: { name: "Erase Blk Size", min: 1, max: LAST_ADDRESS },
  eraseDelayMs: { name: "Erase Dly", min: 0, max: 10_000 },
} as const;

type Parameter = keyof typeof PARAMETERS;
const PARAMETER_KEYS = Object.keys(PARAMETERS) as Parameter[];

export interface FirmwareChunk {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface FirmwareImage extends Readonly<Record<Parameter, number>> {
  /** In rising order, each a whole number of download messages. */
  readonly chunks: readonly FirmwareChunk[];
}

interface HexRecord extends FirmwareChunk {
  readonly type: typeof DATA_RECORD | typeof END_RECORD;
}

function refuse(line: number | undefined, cause: string): SignalboxError {
  const place = line === undefined ? "The firmware file" : `Line ${line} of the firmware file`;
  return new SignalboxError("bad-file", `${place} ${cause}`);
}

export async function readDmfFile(path: string): Promise<FirmwareImage> {
  return runInBackground(parseDmfInSteps(await readWholeFile("firmware file", path, MAX_DMF_BYTES)));
}

/** Reads and checks a whole file. Whatever is wrong with it is refused with its line number. */
export function parseDmf(file: Uint8Array | string): FirmwareImage {
  return runAtOnce(parseDmfInSteps(file));
}

export function* parseDmfInSteps(file: Uint8Array | string): Steps<FirmwareImage> {
  checkFileSize("The firmware file", file.length, MAX_DMF_BYTES);
  const content = yield* decodeTextInSteps(file);
  const given: Partial<Record<Parameter, number>> = {};
  const seen = { data: false, end: false };
  yield* forEachLine(content, (text, line) => {
    if (seen.end) throw refuse(line, "comes after the end record");
    if (text.startsWith("!")) {
      readParameter(text, line, given);
      return;
    }
    const { type, bytes } = readRecord(text, line);
    if (type === END_RECORD) seen.end = true;
    else if (bytes.length > 0) seen.data = true;
  });
  if (!seen.data) throw refuse(undefined, "holds no firmware");
  if (!seen.end) throw refuse(undefined, "has no end record, so it is cut short: fetch it again");
  const parameters = completeParameters(given);
  // The records are read again now that the parameters are known, since keeping them all would take far more memory.
  return { ...parameters, chunks: yield* readChunks(content, parameters) };
}

/** Leaves out blank lines and comments. */
function* forEachLine(content: string, take: (text: string, line: number) => void): Steps<void> {
  const work = new Work();
  let line = 0;
  for (const untrimmed of splitLines(content)) {
    const text = untrimmed.trim();
    line++;
    if (text !== "" && !text.startsWith("#")) take(text, line);
    if (work.add(ITEM_SIZE + untrimmed.length)) yield;
  }
}

function readParameter(text: string, line: number, given: Partial<Record<Parameter, number>>): void {
  const [label = ""] = text.slice(1).split(":", 1);
  const spelt = label.trim().split(/\s+/, 4).join(" ").toLowerCase();
  const key = PARAMETER_KEYS.find((candidate) => PARAMETERS[candidate].name.toLowerCase() === spelt);
  if (key === undefined) return;
  const { name, min, max } = PARAMETERS[key];
  const digits = text.slice(`!${label}:`.length).trim();
  const value = /^\d+$/.test(digits) ? Number(digits) : NaN;
  if (!(value >= min && value <= max)) throw refuse(line, `must give ${name} as a whole number from ${min} to ${max}`);
  if (key === "chunkSize" && value % BYTES_PER_MESSAGE !== 0) {
    throw refuse(line, `must give ${name} as a multiple of ${BYTES_PER_MESSAGE}`);
  }
  if ((given[key] ?? value) !== value) throw refuse(line, `gives ${name} a second, different value`);
  given[key] = value;
}

function readRecord(text: string, line: number): HexRecord {
  if (!text.startsWith(":")) throw refuse(line, "is not part of a DMF file, whose lines start with #, ! or :");
  const bytes = Buffer.from(text.slice(1), "hex");
  if (bytes.length * 2 !== text.length - 1 || /[^\da-f]/i.test(text.slice(1))) {
    throw refuse(line, "must hold only pairs of hex digits");
  }
  const [count = 0, , , , type] = bytes;
  if (bytes.length !== RECORD_HEAD + count + 1) {
    const hint = bytes.length === RECORD_HEAD + count ? ": this may be a plain Intel HEX file, not a DMF" : "";
    throw refuse(line, `is not as long as its count of ${count} bytes says${hint}`);
  }
  const sum = bytes.reduce((total, byte) => total + byte, 0);
  if (sum % 0x100 !== 0) {
    const found = bytes.at(-1) ?? 0;
    throw refuse(line, `has checksum ${hexByte(found)} instead of ${hexByte(found - sum)}: fetch the file again`);
  }
  if (type !== DATA_RECORD && type !== END_RECORD) throw refuse(line, `has the unknown record type ${String(type)}`);
  return { type, address: bytes.readUIntBE(1, 3), bytes: bytes.subarray(RECORD_HEAD, -1) };
}

function completeParameters(given: Partial<Record<Parameter, number>>): Record<Parameter, number> {
  // Older files stop before the block parameters. The erase delay is the longest that any known file asks for.
  const all = { programBlockSize: given.chunkSize, eraseBlockSize: 1024, eraseDelayMs: 100, ...given };
  const missing = PARAMETER_KEYS.find((key) => all[key] === undefined);
  if (missing !== undefined) throw refuse(undefined, `does not give its ${PARAMETERS[missing].name}`);
  return all as Record<Parameter, number>;
}

/** Joins records that touch, so that padding never lands on real data. */
function* readChunks(content: string, parameters: Record<Parameter, number>): Steps<FirmwareChunk[]> {
  const { firstAddress, lastAddress, chunkSize } = parameters;
  const memory = new Uint8Array(lastAddress + MAX_RECORD_BYTES + BYTES_PER_MESSAGE).fill(ERASED);
  const chunks: FirmwareChunk[] = [];
  let start: number | undefined;
  let reached = 0;
  const endChunk = (): void => {
    if (start === undefined) return;
    chunks.push({ address: start, bytes: memory.subarray(start, start + wholeMessages(reached - start)) });
  };
  yield* forEachLine(content, (text, line) => {
    const record = text.startsWith("!") ? undefined : readRecord(text, line);
    if (record?.type !== DATA_RECORD || record.bytes.length === 0) return;
    const { address, bytes } = record;
    if (address < reached) throw refuse(line, "goes back over addresses that an earlier line has passed");
    // Real files round their last record up past Last Address.
    if (address < firstAddress || address > lastAddress || address + bytes.length > LAST_ADDRESS + 1) {
      throw refuse(line, `loads at ${address}, outside the file's own addresses of ${firstAddress} to ${lastAddress}`);
    }
    memory.set(bytes, address);
    for (let at = address; at < address + bytes.length; at++) {
      if (start === undefined || at >= start + Math.min(chunkSize, wholeMessages(reached - start + 1))) {
        endChunk();
        start = at;
      }
      reached = at + 1;
    }
  });
  endChunk();
  return chunks;
}

function wholeMessages(length: number): number {
  return Math.ceil(length / BYTES_PER_MESSAGE) * BYTES_PER_MESSAGE;
}
