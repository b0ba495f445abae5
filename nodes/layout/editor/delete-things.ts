import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { button, element } from "../../common/editor/elements";
import { breaksOf } from "./breaks";
import { cellsOf } from "./thing-table";
import { listOf, type ToolContext } from "./tool";
import { usesOf } from "./uses";
import { words } from "./words";

/** Says what refers to these rows, and deletes them if the user agrees. What refers to them then shows as wrong. */
export function askToDelete({ draft, hint }: ToolContext, rows: readonly unknown[]): void {
  const doomed = new Set(rows);
  const ids = draft.things().all.flatMap(({ id, row }) => (doomed.has(row) ? id : []));
  const gone = new Set<unknown>(ids);
  const remaining = (): unknown[] => {
    const things = draft.things();
    // A row may have been edited, and so replaced, since the question was asked.
    for (const id of ids) doomed.add(things.get(id)?.row);
    const isLeft = (row: unknown): boolean => !isChoicesRow(row) || !(gone.has(row.from) || gone.has(row.to));
    // The drawing would give a drawn route again at once, so its way is marked as one that is never taken.
    const barred = ids.flatMap((id) => things.derived.ways.get(id) ?? []).map(({ row }) => ({ ...row, never: true }));
    return [...things.rows.filter((row) => !doomed.has(row)), ...barred].filter(isLeft);
  };
  const isDrawn = ids.some((id) => draft.things().derived.ways.has(id));
  const isOnAWay = [...draft.things().derived.ways.values()].some(({ way }) =>
    [...way.blocks, ...way.turnouts.keys()].some((id) => gone.has(id)),
  );
  const uses = [
    ...usesOf(draft, ids),
    ...(isOnAWay ? [words("delete.unwatched")] : []),
    ...breaksOf(draft, { things: remaining() }, gone),
  ];
  const what =
    rows.length === 1 ? `“${cellsOf(rows[0], draft.things())[0]}”` : words("delete.several", { number: rows.length });
  const remove = (): void => {
    draft.update({ things: remaining() });
    hint.say(words(isDrawn ? "delete.barred" : "delete.done", { what }));
  };
  const answers = [button("trash", words("delete.yes"), remove), button("", words("delete.no"), () => hint.say())];
  hint
    .say(words(uses.length === 0 ? "delete.unused" : "delete.used", { what }))
    .append(listOf(uses), element("div", "signalbox-buttons").append(answers));
}
