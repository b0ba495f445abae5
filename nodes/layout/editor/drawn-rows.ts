/** What the user can choose about a way that follows from the drawing. */
import { asOnOff } from "../../../lib/core/values";
import { blankRow, hasChoices, isChosen, type DrawnWay } from "../../../lib/layout/plans/derived/choices";
import { followsDrawing } from "../../../lib/layout/plans/derive";
import { stretchInWords } from "../../../lib/layout/plans/derived/in-words";
import { PATH_SHOWS } from "../../../lib/layout/settings/track-settings";
import { element } from "../../common/editor/elements";
import { askIfItBreaks } from "./breaks";
import { select, type SettingRows } from "./setting-rows";
import { positionsPicker } from "./way-rows";
import { words } from "./words";

/** The rows of a drawn route, under its name. */
export function drawnRouteRows(rows: SettingRows): JQuery[] {
  const { draft, thing } = rows.edited;
  const drawn = draft.things().derived.ways.get(thing.id);
  const own = [rows.thing("button", "sensor"), rows.text("spacing")];
  return drawn ? [wayLine(rows, drawn), ...own, ...choiceRows(rows, drawn)] : own;
}

/** One of a signal's drawn ways, which unfolds to its choices. */
export function drawnPathBox(signal: SettingRows, drawn: DrawnWay): JQuery {
  const { draft } = signal.edited;
  const read = (): DrawnWay["row"] => draft.things().derived.ways.get(drawn.id)?.row ?? drawn.row;
  const rows = signal.part(read, (row) =>
    draft.replace(read(), { ...row, ...blankRow(drawn.id, drawn.from, drawn.way) }),
  );
  const box = element("details", "signalbox-path").append(element("summary", "", drawn.name));
  // A ladder has dozens of ways, so their controls are made only when they are wanted.
  box.one("toggle", () => box.append(wayLine(rows, drawn), choiceRows(rows, drawn)));
  return box.prop("open", hasChoices({ ...drawn.row, name: "", button: "", spacing: "" }));
}

/** How a path shows its aspect, whether it is drawn or written by hand. */
export function aspectRows(path: SettingRows): JQuery[] {
  const shows = select(path.choices("shows", ["", ...PATH_SHOWS]), path.saved.shows, (chosen) =>
    path.set({ shows: chosen || undefined }),
  );
  const diverging = select(path.choices("diverging", ["", "true", "false"]), asOnOff(path.saved.diverging), (chosen) =>
    path.set({ diverging: asOnOff(chosen) }),
  );
  return [
    path.things("active", "sensor"),
    path.line("shows", shows),
    path.checkbox("slow"),
    path.line("diverging", diverging),
  ];
}

function wayLine(rows: SettingRows, { way }: DrawnWay): JQuery {
  return rows.line("way", element("div", "signalbox-way", stretchInWords(rows.edited.draft.things().derived, way)));
}

function choiceRows(rows: SettingRows, { origin, from }: DrawnWay): JQuery[] {
  const signal = origin.kind === "block" ? undefined : rows.edited.draft.things().get(from);
  const forPath = signal && followsDrawing(signal.row) ? [rows.things("alsoClear", "sensor"), ...aspectRows(rows)] : [];
  return [neverRow(rows), positionsPicker(rows, "alsoTurnouts"), ...forPath];
}

/** Ticking it ends the way's route, so what uses that is named first. */
function neverRow(rows: SettingRows): JQuery {
  const { draft } = rows.edited;
  const line = rows.checkbox("never");
  const box = line.find("input").off("change");
  box.on("change", () => {
    const never = !isChosen(rows.saved.never) || undefined;
    const make = (): void => {
      box.prop("checked", never === true);
      rows.set({ never });
    };
    box.prop("checked", !never);
    askIfItBreaks(draft, { things: draft.things().replacing(rows.saved, { ...rows.saved, never }) }, make);
  });
  return line.attr({ title: words("drawn.neverTip") });
}
