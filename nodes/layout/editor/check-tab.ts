/** "Check the layout": all that stands between the draft and safe running, each with a way to get there. */
import { concernsOf } from "../../../lib/layout/plans/derived/check";
import { FAULTS, faultsOf } from "../../../lib/layout/plans/faults";
import { button, element } from "../../common/editor/elements";
import type { Draft, Place } from "./draft";
import { takeDrawnButton } from "./path-rows";
import { findProblems } from "./problems";
import { cellsOf } from "./thing-table";
import { words } from "./words";

/** An import can bring thousands. The rest appear as these are mended. */
const MAX_SHOWN = 500;

interface Finding {
  readonly kind: string;
  readonly name: string;
  readonly texts: string[];
  readonly place: Place;
}

export function checkTab(draft: Draft): JQuery {
  const root = element("div", "signalbox-check-tab");
  // Each key that is typed in another tab changes the draft, so it is checked only while this one is shown.
  const draw = (): void => {
    if (root.is(":visible")) root.empty().append(contentOf(draft));
  };
  const sizes = new ResizeObserver(draw);
  sizes.observe(root[0] as Element);
  draft.changed.on(draw);
  return root.on("remove", () => sizes.disconnect());
}

function contentOf(draft: Draft): JQuery[] {
  const things = draft.things();
  const concerns = concernsOf(things.derived);
  const byRow = new Map<unknown, Finding>();
  const add = (row: unknown, text: string): void => {
    const [name, kind] = cellsOf(row, things);
    const finding = byRow.get(row) ?? { kind, name, texts: [], place: { tab: "things", row } };
    byRow.set(row, finding);
    finding.texts.push(text);
  };
  for (const [row, text] of findProblems(draft)) add(row, text);
  for (const { thing, text } of concerns) add(things.get(thing)?.row, text);
  const findings = [...wagonsFinding(draft), ...drawingFindings(draft), ...byRow.values()];
  const differing = [...new Set(concerns.flatMap(({ thing, isDifference }) => (isDifference ? thing : [])))];
  const head = element("div", "signalbox-buttons").append(
    element("strong", "", words(findings.length === 0 ? "check.none" : "check.some", { number: findings.length })),
    differing.length === 0
      ? []
      : takeDrawnButton(draft, words("check.takeAll", { number: differing.length }), () => differing),
  );
  const lines = findings
    .slice(0, MAX_SHOWN)
    .map(({ kind, name, texts, place }) =>
      element("div", "signalbox-finding").append(
        element("span", "signalbox-aside", kind),
        element("strong", "", name),
        element("div", "").append(texts.map((text) => element("div", "", text))),
        button("arrow-right", words("check.go"), () => draft.goTo(place)).addClass("red-ui-button-small"),
      ),
    );
  const more = findings.length > MAX_SHOWN ? words("more", { number: findings.length - MAX_SHOWN }) : "";
  return [head, element("div", "signalbox-findings").append(lines, element("div", "signalbox-aside", more))];
}

function wagonsFinding(draft: Draft): Finding[] {
  const hasTrack =
    draft.things().all.some(({ kind }) => kind === "route" || kind === "signal") || draft.things().plans.length > 0;
  if (!hasTrack || draft.form.values().wagonsDetected !== "") return [];
  return [
    { kind: "", name: words("wagons.question"), texts: [words("wagons.unanswered")], place: { tab: "connections" } },
  ];
}

/** One for each kind of fault on each plan. It leads to the first such place. */
function drawingFindings(draft: Draft): Finding[] {
  const { plans, planProblems, all } = draft.things();
  const faults = faultsOf(plans, all);
  const kind = words("jmri.plan");
  const unfinished = plans.flatMap((plan) =>
    FAULTS.flatMap((wanted): Finding[] => {
      const found = faults.filter((one) => one.plan === plan && one.fault === wanted);
      const texts = [words(`check.faults.${wanted}`, { number: found.length })];
      return found.slice(0, 1).map((fault) => ({ kind, name: plan.name, texts, place: { tab: "plans", fault } }));
    }),
  );
  const unreadable: Finding = { kind, name: "", texts: [...planProblems], place: { tab: "plans" } };
  return planProblems.length === 0 ? unfinished : [unreadable, ...unfinished];
}
