import { button, element } from "../../common/editor/elements";
import { translate } from "../../common/editor/strings";
import type { BackupComparison } from "../form";

const MAX_LISTED = 500;

export interface ComparisonOptions {
  readonly file: string;
  /** The words for a value, which are the event's name where it is an event that has one. */
  readonly wordsFor: (value: string) => string;
  readonly restore: () => void;
  readonly back: () => void;
}

/** What differs between a board and a backup, with the button that restores it. */
export function drawComparison(comparison: BackupComparison, options: ComparisonOptions): JQuery {
  const { differences, unchanged, unknown, doubt } = comparison;
  const words = (key: string, n = 0): string => translate(`board-setup.compare.${key}`, { n, file: options.file });
  const line = (tag: string, cells: readonly string[]): JQuery =>
    element("tr", "").append(cells.map((cell) => element(tag, "", cell)));
  const table = element("table", "").append(
    line("th", [words("setting"), words("present"), words("saved")]),
    differences
      .slice(0, MAX_LISTED)
      .map(({ path, present, saved }) => line("td", [path, options.wordsFor(present), options.wordsFor(saved)])),
  );
  const counts = [
    words("differ", differences.length),
    words("same", unchanged),
    unknown > 0 && words("unknown", unknown),
  ];
  const differs = differences.length > 0;
  return element("div", "signalbox-comparison").append(
    element("h4", "", words(differs ? "title" : "equal")),
    element("p", "", counts.filter(Boolean).join(" · ")),
    element("div", "signalbox-hint signalbox-warning", doubt),
    element("div", "signalbox-setup-tools").append(
      button("arrow-left", words("back"), options.back),
      differs ? button("history", words("restore"), options.restore).addClass("primary") : [],
    ),
    differs ? table : [],
    differences.length > MAX_LISTED ? element("p", "", words("more", differences.length - MAX_LISTED)) : [],
  );
}
