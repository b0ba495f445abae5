/** The one place where the bytes of a text file become text. */
import { isUtf8 } from "node:buffer";

const REPLACEMENT = "\uFFFD";

/** UTF-8 or UTF-16 of either order, with or without a byte-order mark; anything else is taken as Windows-1252. */
export function decodeText(input: Uint8Array | string): string {
  if (typeof input === "string") return input.replace(/^\uFEFF/, "");
  const wide = wideEncoding(input);
  if (wide) return new TextDecoder(wide).decode(input);
  const text = new TextDecoder().decode(input);
  if (isUtf8(input)) return text;
  // A UTF-8 file with a damaged byte has more good accents than bad ones. A file in a code page has almost none.
  const damaged = text.split(REPLACEMENT).length - 1;
  const sound = text.replace(/\p{ASCII}/gu, "").length - damaged;
  return sound > damaged ? text : decodeWindows1252(input);
}

/** Whether {@link decodeText} has to guess at some of the letters. */
export function isEncodingInDoubt(input: Uint8Array | string): boolean {
  return typeof input !== "string" && !wideEncoding(input) && !isUtf8(input);
}

/** Splits at LF, CRLF or CR. A last line needs no end, and an end-of-file mark from DOS is dropped. */
export function splitLines(text: string): string[] {
  const lines = (text.endsWith("\x1A") ? text.slice(0, -1) : text).split(/\r*\n|\r/);
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

function wideEncoding([first, second]: Uint8Array): string | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

const WINDOWS_80_TO_9F = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

/** Several Node releases decode this label as ISO 8859-1, which turns curly quotes and dashes into controls. */
function decodeWindows1252(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252")
    .decode(bytes)
    .replace(/[\x80-\x9F]/g, (control) => WINDOWS_80_TO_9F.charAt(control.charCodeAt(0) - 0x80));
}
