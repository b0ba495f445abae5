/** A signal's paths: those that the drawing gives it, or its own and how they differ from the drawing. */
import { followsDrawing } from "../../../lib/layout/plans/derive";
import { differencesOf, shortfallOf } from "../../../lib/layout/plans/derived/in-words";
import { takeDrawn } from "../../../lib/layout/plans/derived/take-drawn";
import { button, element } from "../../common/editor/elements";
import { askIfItBreaks } from "./breaks";
import type { Draft } from "./draft";
import { aspectRows, drawnPathBox } from "./drawn-rows";
import type { SettingRows } from "./setting-rows";
import { listOf } from "./tool";
import { wayRows } from "./way-rows";
import { words } from "./words";

export function heading(text: string): JQuery {
  return element("div", "signalbox-heading").append(element("span", "", text));
}

export function pathRows(rows: SettingRows): JQuery[] {
  const { draft, thing } = rows.edited;
  const { derived } = draft.things();
  if (!derived.survey.signals.has(thing.id)) return ownPathRows(rows);
  if (!followsDrawing(rows.saved)) {
    const onPurpose = rows.checkbox("ignoresDrawing").on("change", () => rows.edited.redraw());
    return [differences(rows), ...ownPathRows(rows), onPurpose];
  }
  const writeByHand = (): void => {
    const { paths } = draft.things().get(thing.id)?.running ?? {};
    rows.setAndRedraw({ paths: Array.isArray(paths) && paths.length > 0 ? paths : [{}] });
  };
  return [
    heading(words("drawn.paths")),
    element("div", "signalbox-hint signalbox-warning", shortfallOf(derived, thing.id)),
    ...(derived.waysOf.get(thing.id) ?? []).map((drawn) => drawnPathBox(rows, drawn)),
    rows.line("byHand", button("pencil", words("drawn.byHand"), writeByHand)),
  ];
}

export function takeDrawnButton(draft: Draft, label: string, signals: () => readonly string[]): JQuery {
  return button("magic", label, () => {
    const edit = { things: takeDrawn(draft.things().derived, signals()) };
    askIfItBreaks(draft, edit, () => draft.update(edit));
  });
}

/** It follows each edit of the paths. */
function differences({ edited: { draft, thing } }: SettingRows): JQuery {
  const root = element("div", "signalbox-differences");
  const draw = (): void => {
    const { derived } = draft.things();
    const lines = differencesOf(derived, thing.id);
    root.empty();
    if (lines.length > 0)
      root.append(element("div", "signalbox-hint signalbox-warning", words("drawn.differs")).append(listOf(lines)));
    if (derived.ownPaths.has(thing.id)) root.append(takeDrawnButton(draft, words("drawn.take"), () => [thing.id]));
  };
  draw();
  return root.on("remove", draft.changed.on(draw));
}

function ownPathRows(rows: SettingRows): JQuery[] {
  const paths = (): unknown[] => (Array.isArray(rows.saved.paths) ? rows.saved.paths : []);
  const boxes = paths().map((_, index) => {
    const path = rows.part(
      () => paths()[index],
      (saved) => rows.set({ paths: paths().with(index, saved) }),
    );
    const removeIt = (): void => rows.setAndRedraw({ paths: paths().toSpliced(index, 1) });
    const remove = button("trash", words("removePath"), removeIt, { iconOnly: true });
    return element("div", "signalbox-path").append(
      heading(words("path", { number: index + 1 })).append(remove.addClass("red-ui-button-small")),
      wayRows(path),
      path.thing("next", "signal"),
      path.thing("nextHead", "signal"),
      path.thing("route", "route"),
      aspectRows(path),
    );
  });
  const add = button("plus", words("addPath"), () => rows.setAndRedraw({ paths: [...paths(), {}] }));
  return [...boxes, rows.line("paths", add)];
}
