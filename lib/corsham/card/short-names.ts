import { badInput } from "../../core/errors";

const ALLOWED = "\\w!#$%&'()@^`{}~\\-";
const SHORT_NAME = new RegExp(`^[${ALLOWED}]{1,8}(?:\\.[${ALLOWED}]{1,3})?$`);
const NOT_ALLOWED = new RegExp(`[^${ALLOWED}]`, "g");

/** A FAT 8.3 name. Hosts keep 13 bytes for a name, so a longer one would overrun their memory. */
export function isShortName(name: string): boolean {
  return SHORT_NAME.test(name);
}

/** A name from a host, as the card would store it. */
export function readShortName(typed: string): string {
  const name = typed.trim().replace(/\.$/, "");
  if (!isShortName(name)) throw badInput("file name", typed, "an 8.3 name with no folder, such as FLEX.DSK");
  return name.toUpperCase();
}

/** What the host is shown for a file that the flow mounted: `Games/Space Voyage.dsk` is `SPACEV~1.DSK`. */
export function shorten(file: string): string {
  const name = file.slice(file.lastIndexOf("/") + 1);
  if (isShortName(name)) return name.toUpperCase();
  const dot = name.includes(".") ? name.lastIndexOf(".") : name.length;
  const part = (text: string, length: number): string => text.replace(NOT_ALLOWED, "").slice(0, length).toUpperCase();
  return [`${part(name.slice(0, dot), 6)}~1`, part(name.slice(dot), 3)].filter(Boolean).join(".");
}
