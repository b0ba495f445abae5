/** A node's settings as JSON that a person can read and edit. */
import { checkFileSize, show, SignalboxError } from "../../core/errors";
import { readJson } from "../../core/files/json";
import { each, Work, type Steps } from "../../core/files/steps";
import { readBytes, toHex } from "../../core/hex";
import { decodeTextInSteps, isEncodingInDoubt } from "../../core/text";
import { isRecord } from "../../core/values";
import type { Identification, Setting, SettingValue } from "../cdi/model";
import { decodeValue, encodeValue } from "../cdi/values";
import { isJmriBackup, readJmriBackup } from "./jmri-backup";

const FORMAT = "signalbox-openlcb-backup";
const VERSION = 1;
export const MAX_BACKUP_BYTES = 32 * 1024 * 1024;
/** A CDI has up to 100,000 settings, and one that is saved as bytes counts as two values. */
const MAX_BACKUP_VALUES = 210_000;
/** More different letters than any code page has. */
const MAX_LETTERS = 0x10000;

/** `bytes` keeps what is no valid value of its setting, such as memory that was never written. */
export type SavedValue = SettingValue | { readonly bytes: string };

export interface Backup {
  readonly format: typeof FORMAT;
  readonly version: typeof VERSION;
  readonly node: Identification & { readonly nodeId: string };
  /** The code points of the backup's letters beyond ASCII, by which a restore notices a changed code page. */
  readonly letters?: string;
  /** By path. */
  readonly settings: Readonly<Record<string, SavedValue>>;
}

/** What a restore takes from a backup. The values are checked against the CDI of the node that gets them. */
export interface ReadBackup {
  /** JMRI's backups do not say what they are of. Their keys are JMRI's too, and not paths. */
  readonly of: Pick<Identification, "manufacturer" | "model"> | "jmri";
  /** The node that the backup was made from, if the backup says. */
  readonly nodeId?: string | undefined;
  readonly settings: readonly (readonly [path: string, value: unknown])[];
}

export function makeBackup(node: Backup["node"], values: Iterable<readonly [Setting, Uint8Array]>): Backup {
  const settings = Array.from(values, ([setting, bytes]) => [setting.path, saveValue(setting, bytes)] as const);
  const letters = lettersIn([node, settings]).join(" ");
  return {
    format: FORMAT,
    version: VERSION,
    node,
    ...(letters && { letters }),
    settings: Object.fromEntries(settings),
  };
}

/** `U+FC` for each different letter beyond ASCII. */
function lettersIn(value: unknown): string[] {
  const letters = new Set(JSON.stringify(value).match(/\P{ASCII}/gu));
  return [...letters].map(codeOf).sort();
}

function codeOf(letter: string): string {
  return `U+${(letter.codePointAt(0) ?? 0).toString(16).toUpperCase()}`;
}

/** A file does not name its code page. Our guess is accepted only if it gives the letters that the backup lists. */
function* checkLetters(text: string, letters: unknown): Steps<void> {
  const known = new Set(typeof letters === "string" ? letters.split(" ", MAX_LETTERS) : []);
  const work = new Work();
  for (const letter of text) {
    if (letter > "\x7F" && !known.has(codeOf(letter))) {
      throw badBackup("was saved in a code page, and its letters cannot be read for certain: save it as UTF-8");
    }
    if (work.add(1)) yield;
  }
}

function saveValue(setting: Setting, bytes: Uint8Array): SavedValue {
  const value = decodeValue(setting, bytes);
  try {
    if (!Object.is(value, -0) && !isGarbled(value) && holds(setting, bytes, encodeValue(setting, value))) return value;
  } catch {
    // The node holds something that its own CDI does not allow.
  }
  return { bytes: toHex(bytes) };
}

/** What a Read File node makes of letters in another encoding. */
function isGarbled(value: unknown): boolean {
  return typeof value === "string" && value.includes("\uFFFD");
}

/** Whether writing `wanted` would leave the setting's value as it is. */
export function holds({ field }: Setting, present: Uint8Array, wanted: Uint8Array): boolean {
  const erasedText = field.type === "string" && present[0] === 0xff && wanted[0] === 0;
  return erasedText || wanted.every((byte, index) => byte === present[index]);
}

export function savedBytes(setting: Setting, saved: unknown): Uint8Array {
  if (isGarbled(saved)) throw badBackup(`has unreadable letters in ${show(setting.path)}: save it as UTF-8`);
  if (!isRecord(saved)) return encodeValue(setting, saved);
  const bytes = readBytes(`For ${show(setting.path)}, the bytes`, saved.bytes);
  if (bytes.length === setting.field.size) return bytes;
  throw badBackup(`has ${bytes.length} bytes for ${show(setting.path)}, which takes ${setting.field.size}`);
}

/** Takes our backup as an object, or ours or JMRI's as the text or bytes of its file. */
export function* readBackup(input: unknown): Steps<ReadBackup> {
  const isFile = typeof input === "string" || input instanceof Uint8Array;
  if (isFile) checkFileSize("The backup", input.length, MAX_BACKUP_BYTES);
  const text = isFile ? yield* decodeTextInSteps(input) : "";
  if (isJmriBackup(text)) return { of: "jmri", settings: yield* readJmriBackup(text, MAX_BACKUP_VALUES) };
  const backup = isFile ? readJson("The backup", text, MAX_BACKUP_VALUES) : input;
  if (!isRecord(backup) || backup.format !== FORMAT) throw badBackup(`is not a ${FORMAT} file`);
  if (backup.version !== VERSION && backup.version !== String(VERSION)) {
    throw badBackup(`has version ${show(backup.version)}, and this release reads version ${VERSION}`);
  }
  if (isFile && isEncodingInDoubt(input)) yield* checkLetters(text, backup.letters);
  if (!isRecord(backup.settings)) throw badBackup("has no settings");
  const { manufacturer, model } = isRecord(backup.node) ? backup.node : { manufacturer: undefined, model: undefined };
  if (typeof manufacturer !== "string" || typeof model !== "string") {
    throw badBackup("does not say which manufacturer and model it is for");
  }
  const saved = backup.settings;
  const settings: [string, unknown][] = [];
  yield* each(Object.keys(saved), (path) => settings.push([path, saved[path]]));
  const nodeId = isRecord(backup.node) && typeof backup.node.nodeId === "string" ? backup.node.nodeId : undefined;
  return { of: { manufacturer, model }, nodeId, settings };
}

function badBackup(problem: string): SignalboxError {
  return new SignalboxError("bad-file", `The backup ${problem}`);
}
