/** The one place where the bytes of a text file become text. */
import { isUtf8 } from "node:buffer";
import { runAtOnce, STEP_SIZE, type Steps } from "./files/steps";

/** UTF-8 or UTF-16 of either order, with or without a byte-order mark; anything else is taken as Windows-1252. */
export function decodeText(input: Uint8Array | string): string {
  return runAtOnce(decodeTextInSteps(input));
}

export function* decodeTextInSteps(input: Uint8Array | string): Steps<string> {
  if (typeof input === "string") return input.replace(/^\uFEFF/, "");
  const isCodePage = isEncodingInDoubt(input) && !(yield* isDamagedUtf8(input));
  const pieces: string[] = [];
  yield* decodePieces(input, wideEncoding(input) ?? (isCodePage ? "windows-1252" : "utf-8"), (piece) =>
    pieces.push(piece),
  );
  return pieces.join("");
}

/** Whether {@link decodeText} has to guess at some of the letters. */
export function isEncodingInDoubt(input: Uint8Array | string): boolean {
  return typeof input !== "string" && !wideEncoding(input) && !isUtf8(input);
}

/** Splits at LF, CRLF or CR. A last line needs no end, and an end-of-file mark from DOS is dropped. */
export function* splitLines(file: string): Generator<string, void, undefined> {
  const text = file.endsWith("\x1A") ? file.slice(0, -1) : file;
  let start = 0;
  for (const { 0: end, index } of text.matchAll(/\r+\n?|\n/g)) {
    yield text.slice(start, index);
    // Converting CRLF twice gives CR CR LF, which is one line end. Without an LF, each CR ends a line.
    if (!end.endsWith("\n")) for (let line = 1; line < end.length; line++) yield "";
    start = index + end.length;
  }
  if (start < text.length) yield text.slice(start);
}

function wideEncoding([first, second]: Uint8Array): string | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

/** A UTF-8 file with a damaged byte has more good accents than bad ones. A file in a code page has almost none. */
function* isDamagedUtf8(bytes: Uint8Array): Steps<boolean> {
  let goodLessBad = 0;
  yield* decodePieces(bytes, "utf-8", (piece) => {
    const accents = piece.replace(/\p{ASCII}+/gu, "");
    const good = accents.replaceAll("\uFFFD", "").length;
    goodLessBad += good - (accents.length - good);
  });
  return goodLessBad > 0;
}

function* decodePieces(bytes: Uint8Array, encoding: string, take: (piece: string) => void): Steps<void> {
  const decoder = encoding === "windows-1252" ? undefined : new TextDecoder(encoding);
  for (let start = 0; start < bytes.length; start += STEP_SIZE) {
    if (start > 0) yield;
    const piece = bytes.subarray(start, start + STEP_SIZE);
    take(decoder?.decode(piece, { stream: start + STEP_SIZE < bytes.length }) ?? decodeWindows1252(piece));
  }
}

const WINDOWS_80_TO_9F = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

/** In several Node releases `TextDecoder` takes this for ISO 8859-1, which turns curly quotes and dashes into controls. */
function decodeWindows1252(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/[\x80-\x9F]/g, (control) => WINDOWS_80_TO_9F.charAt(control.charCodeAt(0) - 0x80));
}
