/** A node's settings as JMRI saves them: a line for each, such as `Port I/O.Line(0).Line Description=Block 3`. */
import { show, SignalboxError } from "../../core/errors";
import { ITEM_SIZE, Work, type Steps } from "../../core/files/steps";
import { toHex } from "../../core/hex";
import { splitLines } from "../../core/text";
import { holdsValue, type Cdi, type Setting } from "../cdi/model";
import { asWhole } from "../cdi/numbers";
import { pathKey } from "../cdi/paths";
import { decodeStored } from "../cdi/values";
import { SPACE } from "../memory/spaces";

type Line = readonly [key: string, value: unknown];

export interface MatchedBackup {
  readonly values: [Setting, unknown][];
  /** The keys that the node has no setting for. */
  readonly unknown: string[];
}

const NUMBERS_IN_ORDER = new Intl.Collator("en", { numeric: true });

/** Our own backups are JSON, and a CDI that was chosen by mistake is XML. */
export function isJmriBackup(text: string): boolean {
  return /^\s*[^\s{[<]/.test(text) && text.includes("=");
}

export function* readJmriBackup(text: string, maxValues: number): Steps<Line[]> {
  const work = new Work();
  const lines: Line[] = [];
  let number = 0;
  for (const line of splitLines(text)) {
    number++;
    if (work.add(ITEM_SIZE + line.length)) yield;
    if (/^\s*(#|$)/.test(line)) continue;
    const equals = line.indexOf("=");
    if (equals < 1) {
      throw new SignalboxError(
        "bad-file",
        `Line ${number} of the backup is not a setting and its value: ${show(line)}`,
      );
    }
    if (lines.push([unescape(line.slice(0, equals)), unescape(line.slice(equals + 1))]) > maxValues) {
      throw new SignalboxError("limit", `The backup has too many values: the limit is ${maxValues}`);
    }
  }
  return lines;
}

/** JMRI saves no floats. */
function isSavedByJmri(setting: Setting): boolean {
  return holdsValue(setting) && setting.field.type !== "float";
}

function jmriKey({ jmriPrefix, field }: Setting): string {
  return jmriPrefix + field.jmriName;
}

/** The settings that JMRI can restore. It knows only those that the CDI itself lists. */
export function restorableByJmri({ settings, namesAdded }: Cdi): Setting[] {
  return settings.filter(
    (setting) => isSavedByJmri(setting) && !setting.readOnly && !(namesAdded && setting.space === SPACE.user),
  );
}

export function writeJmriBackup(contents: Iterable<readonly [Setting, Uint8Array]>): string {
  const lines = Array.from(contents, ([setting, bytes]) => {
    // JMRI reads any integer's bytes into a signed number of 64 bits, so a shorter one is never negative.
    const whole = (): bigint => BigInt.asIntN(64, BigInt(`0x${toHex(bytes, "")}`));
    const value = setting.field.type === "int" ? whole() : decodeStored(setting.field, bytes);
    return `${escape(jmriKey(setting))}=${escape(String(value))}\n`;
  });
  return lines.join("");
}

/** JMRI writes `=`, `\` and control characters as `\x003d`. */
function escape(text: string): string {
  return text.replace(/[=\\\p{Cc}]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function unescape(text: string): string {
  return text.replace(/\\x([\da-f]{4})/gi, (_all, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/**
 * JMRI calls an element that has no name `seg5` or `child3`. That number also counts the white space and comments
 * before it in the CDI, which may differ in the firmware that the backup was made with. So it is left out here.
 */
function looseKey(key: string): string {
  return pathKey(key).replace(/(^seg|\.child)\d+/g, "$1");
}

function byLooseKey<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = looseKey(keyOf(item));
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}

/** Settings that share a key are told apart by their order, and so only if the backup has a line for each of them. */
export function matchJmriBackup(cdi: Cdi, lines: readonly Line[]): MatchedBackup {
  const settings = byLooseKey(cdi.settings.filter(isSavedByJmri), jmriKey);
  const matched: MatchedBackup = { values: [], unknown: [] };
  for (const [loose, alike] of byLooseKey(lines, ([key]) => key)) {
    const candidates = settings.get(loose) ?? [];
    alike.sort(([one], [other]) => NUMBERS_IN_ORDER.compare(one, other));
    for (const [index, [key, value]] of alike.entries()) {
      const setting = candidates.length === alike.length ? candidates[index] : undefined;
      if (setting) matched.values.push([setting, savedValue(setting, value)]);
      else matched.unknown.push(key);
    }
  }
  return matched;
}

/** JMRI saves the number that the memory held, even one that the CDI does not allow, and never a choice's words. */
function savedValue({ field: { type, size } }: Setting, value: unknown): unknown {
  const whole = type === "int" ? asWhole(value) : undefined;
  if (whole === undefined) return value;
  const unsigned = BigInt.asUintN(size * 8, whole);
  const fits = whole === unsigned || whole === BigInt.asIntN(size * 8, whole);
  return fits ? { bytes: unsigned.toString(16).padStart(size * 2, "0") } : value;
}
