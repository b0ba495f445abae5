/** Simple node information: how a node describes itself. */
export interface Snip {
  readonly manufacturer: string;
  readonly model: string;
  readonly hardware: string;
  readonly software: string;
  /** This and the description are the user's to choose. */
  readonly name: string;
  readonly description: string;
}

/** The bytes that each text may take, its ending zero included. */
export const SNIP_BYTES: Readonly<Record<keyof Snip, number>> = {
  manufacturer: 41,
  model: 41,
  hardware: 21,
  software: 21,
  name: 63,
  description: 64,
};

export const BLANK_SNIP: Snip = { manufacturer: "", model: "", hardware: "", software: "", name: "", description: "" };

const SECTIONS = [
  ["manufacturer", "model", "hardware", "software"],
  ["name", "description"],
] as const;

/** A text that is too long is cut between two characters. */
function textBytes(text: string, room: number): Uint8Array {
  const bytes = new Uint8Array(room - 1);
  return bytes.subarray(0, new TextEncoder().encodeInto(text.replaceAll("\0", ""), bytes).written);
}

export function encodeSnip(snip: Snip): Uint8Array {
  return Uint8Array.from(
    SECTIONS.flatMap((keys) => [keys.length, ...keys.flatMap((key) => [...textBytes(snip[key], SNIP_BYTES[key]), 0])]),
  );
}

/** Gives `undefined` until the last text has ended, since a reply may come as several messages. */
export function decodeSnip(bytes: Uint8Array): Snip | undefined {
  const snip: Record<keyof Snip, string> = { ...BLANK_SNIP };
  let at = 0;
  for (const keys of SECTIONS) {
    // A version counts the texts that follow, except that version 1 has the usual number.
    const count = Math.max(bytes[at++] ?? 0, keys.length);
    for (let index = 0; index < count; index++) {
      const end = bytes.indexOf(0, at);
      if (end < 0) return undefined;
      const key = keys[index];
      if (key) snip[key] = new TextDecoder().decode(bytes.subarray(at, end));
      at = end + 1;
    }
  }
  return snip;
}
