import { button, element } from "../../common/editor/elements";
import { cellsOf } from "./thing-table";
import { listOf, type ToolContext } from "./tool";
import { usesOf } from "./uses";
import { words } from "./words";

/** Says what refers to these rows, and deletes them if the user agrees. What refers to them then shows as wrong. */
export function askToDelete({ draft, hint }: ToolContext, rows: readonly unknown[]): void {
  const doomed = new Set(rows);
  const ids = draft.things().all.flatMap(({ id, row }) => (doomed.has(row) ? id : []));
  const uses = usesOf(draft, ids);
  const what = rows.length === 1 ? `“${cellsOf(rows[0])[0]}”` : words("delete.several", { number: rows.length });
  const remove = (): void => {
    // A row may have been edited, and so replaced, since the question was asked.
    for (const id of ids) doomed.add(draft.things().get(id)?.row);
    draft.update({ things: draft.value.things.filter((row) => !doomed.has(row)) });
    hint.say(words("delete.done", { what }));
  };
  const answers = [button("trash", words("delete.yes"), remove), button("", words("delete.no"), () => hint.say())];
  hint
    .say(words(uses.length === 0 ? "delete.unused" : "delete.used", { what }))
    .append(listOf(uses), element("div", "signalbox-buttons").append(answers));
}
