/** Digitrax firmware files: parameters, then Intel HEX records with three address bytes instead of two. */
import { checkFileSize, SignalboxError } from "../../core/errors";
import { readWholeFile } from "../../core/files/read-file";
import { hexByte } from "../../core/hex";
import { decodeText, splitLines } from "../../core/text";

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

interface DataRecord extends FirmwareChunk {
  readonly line: number;
}

function refuse(line: number | undefined, cause: string): SignalboxError {
  const place = line === undefined ? "The firmware file" : `Line ${line} of the firmware file`;
  return new SignalboxError("bad-file", `${place} ${cause}`);
}

export async function readDmfFile(path: string): Promise<FirmwareImage> {
  return parseDmf(await readWholeFile("firmware file", path, MAX_DMF_BYTES));
}

/** Reads and checks a whole file. Whatever is wrong with it is refused with its line number. */
export function parseDmf(file: Uint8Array | string): FirmwareImage {
  checkFileSize("The firmware file", file.length, MAX_DMF_BYTES);
  const given: Partial<Record<Parameter, number>> = {};
  const records: DataRecord[] = [];
  let ended = false;
  for (const [index, untrimmed] of splitLines(decodeText(file)).entries()) {
    const [text, line] = [untrimmed.trim(), index + 1];
    if (text === "" || text.startsWith("#")) continue;
    if (ended) throw refuse(line, "comes after the end record");
    if (text.startsWith("!")) readParameter(text, line, given);
    else ended = readRecord(text, line, records) === END_RECORD;
  }
  if (records.length === 0) throw refuse(undefined, "holds no firmware");
  if (!ended) throw refuse(undefined, "has no end record, so it is cut short: fetch it again");
  const parameters = completeParameters(given);
  checkAddresses(records, parameters);
  return { ...parameters, chunks: cutIntoChunks(records, parameters.chunkSize) };
}

function readParameter(text: string, line: number, given: Partial<Record<Parameter, number>>): void {
  const [label = "", ...rest] = text.slice(1).split(":");
  const spelt = label.trim().replace(/\s+/g, " ").toLowerCase();
  const key = PARAMETER_KEYS.find((candidate) => PARAMETERS[candidate].name.toLowerCase() === spelt);
  if (key === undefined) return;
  const { name, min, max } = PARAMETERS[key];
  const digits = rest.join(":").trim();
  const value = /^\d+$/.test(digits) ? Number(digits) : NaN;
  if (!(value >= min && value <= max)) throw refuse(line, `must give ${name} as a whole number from ${min} to ${max}`);
  if (key === "chunkSize" && value % BYTES_PER_MESSAGE !== 0) {
    throw refuse(line, `must give ${name} as a multiple of ${BYTES_PER_MESSAGE}`);
  }
  if ((given[key] ?? value) !== value) throw refuse(line, `gives ${name} a second, different value`);
  given[key] = value;
}

/** Adds the record's data to `records`, and returns its type. */
function readRecord(text: string, line: number, records: DataRecord[]): number {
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
  if (type === DATA_RECORD && count > 0) {
    records.push({ line, address: bytes.readUIntBE(1, 3), bytes: bytes.subarray(RECORD_HEAD, -1) });
  }
  return type;
}

function completeParameters(given: Partial<Record<Parameter, number>>): Record<Parameter, number> {
  // Older files stop before the block parameters. The erase delay is the longest that any known file asks for.
  const all = { programBlockSize: given.chunkSize, eraseBlockSize: 1024, eraseDelayMs: 100, ...given };
  const missing = PARAMETER_KEYS.find((key) => all[key] === undefined);
  if (missing !== undefined) throw refuse(undefined, `does not give its ${PARAMETERS[missing].name}`);
  return all as Record<Parameter, number>;
}

function checkAddresses(records: readonly DataRecord[], parameters: Record<Parameter, number>): void {
  const { firstAddress, lastAddress } = parameters;
  let reached = 0;
  for (const { line, address, bytes } of records) {
    if (address < reached) throw refuse(line, "goes back over addresses that an earlier line has passed");
    reached = address + bytes.length;
    // Real files round their last record up past Last Address.
    if (address < firstAddress || address > lastAddress || reached > LAST_ADDRESS + 1) {
      throw refuse(line, `loads at ${address}, outside the file's own addresses of ${firstAddress} to ${lastAddress}`);
    }
  }
}

/** Joins records that touch, so that padding never lands on real data. */
function cutIntoChunks(records: readonly DataRecord[], chunkSize: number): FirmwareChunk[] {
  const chunks: { address: number; bytes: number[] }[] = [];
  for (const record of records) {
    for (const [offset, byte] of record.bytes.entries()) {
      const address = record.address + offset;
      const last = chunks.at(-1);
      const fits = last && address < last.address + Math.min(chunkSize, wholeMessages(last.bytes.length + 1));
      if (!fits) chunks.push({ address, bytes: [byte] });
      else last.bytes.push(...Array<number>(address - last.address - last.bytes.length).fill(ERASED), byte);
    }
  }
  return chunks.map(({ address, bytes }) => {
    const padded = new Uint8Array(wholeMessages(bytes.length)).fill(ERASED);
    padded.set(bytes);
    return { address, bytes: padded };
  });
}

function wholeMessages(length: number): number {
  return Math.ceil(length / BYTES_PER_MESSAGE) * BYTES_PER_MESSAGE;
}
