/** The palette: what a tap or a drag on the sheet does. */
import * as place from "../../../../lib/layout/plans/edit/place";
import type { Drag, Edit } from "../../../../lib/layout/plans/edit/place";
import type { Piece, Plan, Point } from "../../../../lib/layout/plans/plan";
import { boundsOf } from "../../../../lib/layout/plans/shapes";
import { nameKey } from "../../../../lib/layout/settings/thing-names";
import { element } from "../../../common/editor/elements";
import { ThingList } from "../common/thing-list";
import { PieceView, svg } from "./piece-view";
import { words } from "./words";

export interface Tool {
  /** Its label and its help are under `tools.<name>`. */
  readonly name: string;
  /** From Font Awesome. A tool with none shows what it draws. */
  readonly icon?: string;
  readonly draw?: (pieces: readonly Piece[], drag: Drag, plans: readonly Plan[]) => Edit;
  /** Where the drag that draws its picture ends, if a tap draws nothing. */
  readonly sample?: Point;
  /** Whether Select takes over after one use. */
  readonly once?: boolean;
}

export const SELECT: Tool = { name: "select", icon: "mouse-pointer" };
export const PAN: Tool = { name: "pan", icon: "hand-paper-o" };
export const TRACK: Tool = {
  name: "track",
  sample: [2, 0],
  draw: (pieces, drag) => place.drawTrack(pieces, drag, "straight"),
};

export const TOOLS: readonly Tool[] = [
  SELECT,
  PAN,
  TRACK,
  { name: "curve", sample: [2, -1], draw: (pieces, drag) => place.drawTrack(pieces, drag, "curved") },
  { name: "left", draw: (pieces, drag) => place.placeTurnout(pieces, drag, place.LEFT) },
  { name: "right", draw: (pieces, drag) => place.placeTurnout(pieces, drag, place.RIGHT) },
  { name: "crossover", draw: place.placeCrossover },
  { name: "crossing", draw: (pieces, drag) => place.placeCrossing(pieces, drag, "crossing") },
  { name: "slip", draw: (pieces, drag) => place.placeCrossing(pieces, drag, "slip") },
  { name: "buffer", draw: (pieces, drag) => place.placeEnding(pieces, drag, { type: "buffer" }) },
  {
    name: "link",
    draw: (pieces, drag, plans) => place.placeEnding(pieces, drag, { type: "link", text: nextLinkName(plans) }),
  },
  { name: "signal", draw: (pieces, drag) => place.placeSignal(pieces, drag, { type: "signal" }) },
  { name: "button", draw: (pieces, drag) => place.placeMarker(pieces, drag, { type: "button" }) },
  {
    name: "label",
    icon: "font",
    once: true,
    draw: (pieces, drag) => place.placeMarker(pieces, drag, { type: "label", text: words("tools.label.label") }),
  },
];

export function toolButton(tool: Tool, onClick: () => void): JQuery {
  return element("button", "red-ui-button signalbox-tool")
    .attr({ type: "button", "data-tool": tool.name, title: words(`tools.${tool.name}.help`) })
    .append(
      tool.icon ? element("i", `fa fa-${tool.icon}`) : pictureOf(tool),
      element("span", "", words(`tools.${tool.name}.label`)),
    )
    .on("click", onClick);
}

function pictureOf({ draw, sample = [0, 0] }: Tool): SVGElement {
  const drawn = draw?.([], { from: [0, 0], to: sample, reach: 0, grid: 1 }, []).pieces ?? [];
  const pieces = drawn.map((piece) => ({ ...piece, text: "" }));
  const { x, y, width, height } = boundsOf(pieces, 0.4);
  const view = new PieceView(new ThingList([]));
  const parts = pieces.map((piece) => view.draw(piece));
  return svg("svg", { viewBox: [x, y, width, height].join(" "), "aria-hidden": "true" }, parts);
}

/** The name of a link that has no partner yet, so that two links in a row make a pair, or else a new name. */
function nextLinkName(plans: readonly Plan[]): string {
  const names = plans
    .flatMap(({ pieces }) => pieces.filter(({ type }) => type === "link"))
    .map(({ text = "" }) => text);
  const keys = names.map(nameKey);
  const lonely = names.findLast((name) => name && keys.indexOf(nameKey(name)) === keys.lastIndexOf(nameKey(name)));
  let number = 1;
  while (keys.includes(nameKey(words("linkName", { number })))) number++;
  return lonely ?? words("linkName", { number });
}
