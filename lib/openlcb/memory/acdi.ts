/** A node's names at the fixed addresses of the abbreviated CDI. */
import { SNIP_BYTES, type Snip } from "../messages/snip";
import { ACCESS, CONTROL, decodeAccess, decodeString, MEMORY_DATAGRAM } from "./codec";
import { SPACE } from "./spaces";

export type UserNames = Pick<Snip, "name" | "description">;

/** Each half starts with its version, which is the number of texts in it. */
const VERSION_BYTES = 1;

export const ACDI_NAMES_SEGMENT =
  `<segment space="${SPACE.user}" origin="${VERSION_BYTES}"><name>Node</name>` +
  `<string size="${SNIP_BYTES.name}"><name>Name</name></string>` +
  `<string size="${SNIP_BYTES.description}"><name>Description</name></string></segment>`;

function encodeHalf(snip: Snip, keys: readonly (keyof Snip)[]): Buffer {
  const texts = keys.map((key) => {
    const text = Buffer.alloc(SNIP_BYTES[key]);
    text.write(snip[key], 0, text.length - 1);
    return text;
  });
  return Buffer.concat([Uint8Array.of(keys.length), ...texts]);
}

export function encodeManufacturerHalf(snip: Snip): Buffer {
  return encodeHalf(snip, ["manufacturer", "model", "hardware", "software"]);
}

export function encodeUserHalf(snip: Snip): Buffer {
  return encodeHalf(snip, ["name", "description"]);
}

export function decodeUserHalf(bytes: Uint8Array): UserNames {
  const text = (start: number, size: number): string => decodeString(bytes.subarray(start, start + size - 1));
  return {
    name: text(VERSION_BYTES, SNIP_BYTES.name),
    description: text(VERSION_BYTES + SNIP_BYTES.name, SNIP_BYTES.description),
  };
}

/** Whether a datagram writes where a node may keep its name. Most nodes do not announce a new name. */
export function mayRename(datagram: Uint8Array): boolean {
  if (datagram[0] !== MEMORY_DATAGRAM) return false;
  const access = decodeAccess(datagram);
  if (!access) return datagram[1] === CONTROL.updateComplete;
  return access.command === ACCESS.write && (access.space === SPACE.user || access.space === SPACE.configuration);
}
