import { toHex } from "../../lib/core/hex";

const STEM_BYTES = 7;
const ENDINGS = Array.from({ length: 256 }, (_, byte) => toHex([byte]).toLowerCase());

let stem = "";
let used = ENDINGS.length;

/** 16 hex digits, as Node-RED's own. It draws eight random numbers for each, which shows in the time to a turnout. */
export function nextMessageId(): string {
  if (used === ENDINGS.length) {
    stem = toHex(crypto.getRandomValues(new Uint8Array(STEM_BYTES)), "").toLowerCase();
    used = 0;
  }
  return stem + (ENDINGS[used++] ?? "");
}
