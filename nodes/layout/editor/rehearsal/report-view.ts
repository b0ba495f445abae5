/** A rehearsal's report: in words, on the plan, and as a graph. */
import { MINUTES_PER_DAY } from "../../../../lib/clock/time-of-day";
import type { Piece, Plan } from "../../../../lib/layout/plans/plan";
import { pieceKey, timeAt, type Finding, type Report } from "../../../../lib/simulator/rehearsal/report";
import { button, element } from "../../../common/editor/elements";
import type { ThingList } from "../common/thing-list";
import { Sheet } from "../drawing/sheet";
import { TrainGraph } from "./train-graph";
import { words } from "./words";

/** @param things are as they were when they were rehearsed. */
export function showReport(root: JQuery, report: Report, things: ThingList): void {
  const [sheet, graph] = [new Sheet(things), new TrainGraph(report)];
  sheet.pans = true;
  const mark = (findings: readonly Finding[]): Piece[] => {
    const places = new Set<unknown>(findings.flatMap((finding) => finding.places));
    const piecesOn = (plan: Plan): Piece[] =>
      plan.pieces.filter((piece) =>
        [piece.block, piece.block2, piece.turnout, piece.turnout2, pieceKey(plan, piece)].some((id) => places.has(id)),
      );
    const plan = things.plans.find((one) => piecesOn(one).length > 0) ?? things.plans[0];
    const [pieces = [], selected] = [plan?.pieces, plan ? piecesOn(plan) : []];
    sheet.show({ pieces, selected });
    sheet.mark(pieces, []);
    sheet.fit(pieces);
    return selected;
  };
  const lines = report.findings.map((finding) => {
    const show = (): void => {
      line.attr({ "aria-current": true }).siblings().removeAttr("aria-current");
      const pieces = mark([finding]);
      if (pieces.length > 0) sheet.fit(pieces);
      graph.goTo(finding.second);
    };
    const line = lineOf(finding, report).append(button("search", words("show"), show).addClass("red-ui-button-small"));
    return line;
  });
  root.append(
    element("strong", "", summaryOf(report)).attr({ role: "status" }),
    element("div", "signalbox-findings").append(lines),
    element("div", "signalbox-plans").append(sheet.root.attr({ "data-tool": "pan" })),
    graph.root,
  );
  // The rehearsal may end while another tab is shown, and neither can be fitted until it has a size.
  const sizes = new ResizeObserver(() => {
    if (!sheet.root.is(":visible")) return;
    sizes.disconnect();
    mark(report.findings);
    graph.draw();
  });
  sizes.observe(sheet.root[0] as Element);
}

function summaryOf({ ending, clock, seconds, trains, mishaps, findings }: Report): string {
  const isWholeDay = (seconds * clock.rate) / 60 >= MINUTES_PER_DAY;
  const to = timeAt(clock, seconds);
  return [
    words(`endings.${ending}`, { from: timeAt(clock, 0), to: isWholeDay ? words("nextDay", { time: to }) : to }),
    words("arrivals", { number: trains.reduce((sum, { arrivals }) => sum + arrivals, 0) }),
    mishaps > 0 ? words("mishaps", { number: mishaps }) : [],
    findings.length > 0 ? words("found", { number: findings.length }) : words("allWell"),
  ]
    .flat()
    .join(" ");
}

function lineOf({ kind, text, second, times }: Finding, { clock }: Report): JQuery {
  return element("div", "signalbox-finding").append(
    element("span", "signalbox-aside", timeAt(clock, second)),
    element("strong", "", words(`kinds.${kind}`)),
    element("div", "", times > 1 ? `${text} ${words("times", { number: times })}` : text),
  );
}
