import { element, type Hint } from "../../common/editor/elements";
import type { Draft } from "./draft";
import { words } from "./words";

const MAX_LINES = 100;

export interface ToolContext {
  readonly draft: Draft;
  /** The line under the buttons. */
  readonly hint: Hint;
  /** Opens the details of a thing, ready for its name to be typed. */
  readonly show: (id: string) => void;
}

/** Makes some of the buttons above the table of things. */
export type Tool = (context: ToolContext) => JQuery[];

/** A list that may be long, such as the notes of an import. */
export function listOf(lines: readonly string[]): JQuery {
  const more = lines.length > MAX_LINES ? [words("more", { number: lines.length - MAX_LINES })] : [];
  const items = [...lines.slice(0, MAX_LINES), ...more].map((line) => element("li", "", line));
  return lines.length === 0 ? $() : element("ul", "signalbox-lines").append(items);
}
