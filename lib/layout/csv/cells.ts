/** How text and lists are written so that a spreadsheet leaves them alone. The editor runs this file too. */
import { printable } from "../../core/errors";

/** Without it, Excel takes the file to be in an old code page. */
export const BYTE_ORDER_MARK = "\uFEFF";

/** Words that a spreadsheet turns into a date or a truth value, such as "May 5" and "true". */
const LOOKS_LIKE_A_VALUE =
  /^(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d[\d\s,./-]*|true|false)$/i;

function needsApostrophe(text: string): boolean {
  return /^\P{L}/u.test(text) || LOOKS_LIKE_A_VALUE.test(text);
}

/**
 * Puts an apostrophe before text that a spreadsheet would take for a formula, a number or a date. Where semicolons
 * separate cells, one in the text may start a new cell, so what follows it is treated likewise.
 */
export function protect(text: string): string {
  return (needsApostrophe(text) ? "'" : "") + text.replace(/;(?=\s*['"=+@-])/g, ";'");
}

export function quoted(cell: string): string {
  const text = printable(cell);
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Undoes `protect`. An apostrophe that it would not have added, as in 'Tis, is kept. */
export function unprotect(cell: string): string {
  const text = cell.replace(/;'(?=\s*['"=+@-])/g, ";");
  return text.startsWith("'") && needsApostrophe(text.slice(1)) ? text.slice(1) : text;
}

/** Semicolons separate the items. A backslash goes before a semicolon or a backslash within one. */
export function joinList(items: readonly string[]): string {
  return items.map((item) => item.replace(/[;\\]/g, "\\$&")).join("; ");
}

export function splitList(cell: string): string[] {
  const items = cell.match(/(?:\\[;\\]|[^;])+/g) ?? [];
  return items.map((item) => item.replace(/\\([;\\])/g, "$1").trim()).filter(Boolean);
}

/** Takes a decimal comma, full-width digits and a spreadsheet's `5E-01` too. Any other text stays as it is. */
export function numberIfAny(text: string): number | string {
  const plain = text.normalize("NFKC");
  return /^\d+(?:\.\d+|,\d{1,2})?(?:e-\d+|e\+0+)?$/i.test(plain) ? Number(plain.replace(",", ".")) : text;
}
