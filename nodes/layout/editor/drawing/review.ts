/** "Work out routes and signals": lists what would change, and changes it once the user agrees. */
import { isBlank, isRecord } from "../../../../lib/core/values";
import type { Change } from "../../../../lib/layout/plans/draft";
import { faultsOf } from "../../../../lib/layout/plans/faults";
import type { Plan } from "../../../../lib/layout/plans/plan";
import { workOut } from "../../../../lib/layout/plans/work-out";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { button, element } from "../../../common/editor/elements";
import { kindName, ThingList } from "../common/thing-list";
import { idsIn } from "../common/uses";
import type { PlanButtons, PlanContext } from "./context";
import { words } from "./words";

/** What needs the user's attention comes first. */
const ORDER: readonly Change["change"][] = ["failed", "kept", "removed", "changed", "added"];

export const workOutButton: PlanButtons = (context) => [
  button("magic", words("review.start"), () => context.attempt(() => review(context))),
];

function review({ drawing, hint, attempt, cover }: PlanContext): void {
  const before = drawing.draft.things();
  const { things, changes } = workOut(before.rows as SavedThing[], drawing.plans, () => RED.nodes.id());
  const caution = cautionFor(drawing.plans, before);
  if (changes.length === 0) {
    cover();
    hint.say(`${words("review.nothing")} ${caution}`);
    return;
  }
  const after = new ThingList(things);
  const sorted = ORDER.map((kind) => changes.filter(({ change }) => change === kind));
  const counts = ORDER.flatMap((kind, index) => {
    const number = sorted[index]?.length ?? 0;
    return number === 0 ? [] : `${words(`review.changes.${kind}`)}: ${number}.`;
  });
  const apply = (): void => {
    cover();
    drawing.applyThings(things);
    hint.say(words("review.done"));
  };
  const content = element("div", "signalbox-review").append(
    element("div", "signalbox-buttons").append(
      element("strong", "", `${words("review.heading")} ${counts.join(" ")}`),
      button("check", words("review.apply"), () => attempt(apply)),
      button("", words("review.back"), () => cover()),
    ),
    element("div", "signalbox-hint signalbox-warning", caution),
    element("div", "signalbox-review-list").append(sorted.flat().map((change) => lineOf(change, before, after))),
  );
  // The list was worked out from the things and plans as they were, so it must not outlast a change of either.
  const stop = drawing.draft.changed.on(() => cover());
  cover(content.on("remove", stop));
}

/** What would make the worked-out signals less safe than they look. */
function cautionFor(plans: readonly Plan[], things: ThingList): string {
  const faults = faultsOf(plans, things.all).length;
  const blocks = new Set(plans.flatMap(({ pieces }) => pieces.flatMap(({ block, block2 }) => [block, block2])));
  const virtual = things.all.filter(({ id, row }) => blocks.has(id) && isBlank(row.on)).length;
  const isReal = things.all.some(({ row }) => !isBlank(row.on));
  return [
    faults > 0 ? words("review.faults", { number: faults }) : "",
    isReal && virtual > 0 ? words("review.virtualBlocks", { number: virtual }) : "",
  ]
    .join(" ")
    .trim();
}

function lineOf({ id, kind, name, change, reason }: Change, before: ThingList, after: ThingList): JQuery {
  const [old, now] = [describe(before, id), describe(after, id)];
  const details = {
    failed: [words("review.failed", { reason: reason ?? "" })],
    kept: [words("review.kept")],
    removed: old,
    changed: [...now, ...old.filter((line) => !now.includes(line)).map((line) => words("review.was", { line }))],
    added: now,
  }[change];
  return element("div", "signalbox-review-line")
    .attr({ "data-change": change })
    .append(
      element("span", "", words(`review.changes.${change}`)),
      element("span", "signalbox-aside", kindName(kind)),
      element("strong", "", name),
      element("div", "").append(details.map((line) => element("div", "", line))),
    );
}

/** The settings that are worked out, in words. */
function describe(things: ThingList, id: string): string[] {
  const nameOf = (other: unknown): string => things.get(other)?.name ?? words("review.deleted");
  const names = (list: unknown): string => idsIn(list).map(nameOf).join(", ");
  const wayOf = ({ turnouts, blocks, next }: SavedThing): string => {
    const positions = Object.entries(isRecord(turnouts) ? turnouts : {}).map(([turnout, position]) =>
      words(position === "thrown" ? "review.thrown" : "review.closed", { name: nameOf(turnout) }),
    );
    return [
      idsIn(blocks).length > 0 ? words("review.through", { names: names(blocks) }) : "",
      next === undefined ? "" : words("review.next", { name: nameOf(next) }),
      positions.length > 0 ? words("review.with", { positions: positions.join(", ") }) : "",
    ]
      .filter(Boolean)
      .join(" ");
  };
  const { kind, row = {} } = things.get(id) ?? {};
  if (kind === "turnout")
    return idsIn(row.guard).length > 0 ? [words("review.guard", { names: names(row.guard) })] : [];
  if (kind === "route") return [wayOf(row)];
  return Array.isArray(row.paths) ? row.paths.filter(isRecord).map(wayOf) : [];
}
