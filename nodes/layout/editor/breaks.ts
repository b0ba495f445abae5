/** Names what an edit will break, before it is made. */
import { lossesOf } from "../../../lib/layout/plans/derived/losses";
import { element } from "../../common/editor/elements";
import { confirmFirst } from "../../common/editor/notices";
import type { ThingList } from "./common/thing-list";
import { timetablesTo } from "./common/uses";
import type { Draft, DraftValue } from "./draft";
import { listOf } from "./tool";
import { usesOf } from "./uses";
import { words } from "./words";

/**
 * A line for each choice, button, node and timetable that would stop working, since the track that it needs is gone.
 * @param named the ids of the routes whose uses the caller lists itself.
 */
export function breaksOf(draft: Draft, edit: Partial<DraftValue>, named: ReadonlySet<unknown> = new Set()): string[] {
  const [before, after] = [draft.things(), draft.preview(edit)];
  const routes = lossesOf(before.derived, after.derived)
    .filter(({ was }) => !named.has(was.id))
    .flatMap(({ was: { id, name }, losesChoices }) => [
      ...(losesChoices ? [words("breaks.choices", { name })] : []),
      ...usesOf(draft, [id], after).map((use) => words("breaks.route", { use, name })),
    ]);
  const stillDrawn = blocksIn(after);
  const stops = [...blocksIn(before)]
    .filter((id) => !stillDrawn.has(id))
    .flatMap((id) => {
      const name = after.get(id)?.name;
      return name === undefined
        ? []
        : timetablesTo(draft.form.node.id, id).map((use) => words("breaks.block", { use, name }));
    });
  return [...routes, ...stops];
}

/** Calls `make` at once if the edit breaks nothing, and otherwise when the user has agreed. */
export function askIfItBreaks(draft: Draft, edit: Partial<DraftValue>, make: () => void): void {
  const breaks = breaksOf(draft, edit);
  if (breaks.length === 0) {
    make();
    return;
  }
  const asked = draft.things();
  const question = element("div", "signalbox-breaks", words("breaks.question")).append(listOf(breaks));
  // Keys still reach the form while it asks, and an edit of what has since been undone must not be made.
  confirmFirst(question, words("breaks.yes"), () => draft.things() === asked && make());
}

function blocksIn({ plans }: ThingList): Set<string> {
  return new Set(plans.flatMap(({ pieces }) => pieces.flatMap(({ block }) => block ?? [])));
}
