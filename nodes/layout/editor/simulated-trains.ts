import { isRecord } from "../../../lib/core/values";
import type { CustomWidget } from "../../common/editor/form";
import { ThingPicker, type ValueChoice } from "./common/thing-picker";
import type { Draft } from "./draft";
import { words } from "./words";

/** The block that each simulated train starts in, and who drives it. */
export const simulatedTrainsWidget: CustomWidget = (cell, saved, form) => {
  let trains = (Array.isArray(saved) ? saved : []).filter(isRecord);
  const makePicker = (draft: Draft): ThingPicker =>
    new ThingPicker(draft, {
      kinds: () => ["sensor"],
      picks: trains.map(({ block, locomotive }) => ({ thing: String(block), is: locomotive })),
      values(_block, is) {
        const locomotives = draft.things().all.filter(({ kind }) => kind === "locomotive");
        const choices = locomotives.map(({ id, name }): ValueChoice => [id, name]);
        return { choices: [["", words("drivesItself")], ...choices], chosen: is ?? "" };
      },
      onChange: (picks) => (trains = picks.map(({ thing, is }) => ({ block: thing, locomotive: is }))),
    });
  // The draft is made after the widgets, and a form that is refused has none.
  form.onChange(() => {
    const draft = form.root.data("draft") as Draft | undefined;
    if (!draft || cell.children().length > 0) return;
    const picker = makePicker(draft);
    draft.changed.on(() => picker.draw());
    cell.append(picker.root);
  });
  return () => trains;
};
