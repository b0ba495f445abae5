import type { EditorRED } from "node-red";

declare global {
  const RED: EditorRED;
}

const CATALOG = "@signalbox/node-red-signalbox/signalbox";

/** A string from the locale files, by its whole key. Put it in the page as text, never as HTML. */
export function translate(key: string, values: Record<string, string | number> = {}): string {
  return RED._(`${CATALOG}:${key}`, values);
}

/** The string of the first of these keys that has one. */
export function translateFirst(keys: readonly string[]): string | undefined {
  for (const key of keys) {
    const text = translate(key);
    if (text !== key && text !== `${CATALOG}:${key}`) return text;
  }
  return undefined;
}
