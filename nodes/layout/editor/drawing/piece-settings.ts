/** The settings of the selected pieces. Each edit applies to all of them that have that setting. */
import { withSettings } from "../../../../lib/layout/plans/edit/arrange";
import { partnerOf } from "../../../../lib/layout/plans/edit/tie-rest";
import { minus } from "../../../../lib/layout/plans/edit/vectors";
import { centreOf, pointOf } from "../../../../lib/layout/plans/geometry";
import { TrackGraph } from "../../../../lib/layout/plans/graph";
import type { Piece, PieceType, TIES } from "../../../../lib/layout/plans/plan";
import { MAX_NAME_LENGTH } from "../../../../lib/layout/settings/thing-names";
import { THING_KINDS, type ThingKind } from "../../../../lib/layout/values";
import { element } from "../../../common/editor/elements";
import { ThingPicker } from "../common/thing-picker";
import { select } from "../setting-rows";
import type { PlanContext } from "./context";
import { words } from "./words";

const TRACK: readonly PieceType[] = ["track", "turnout", "crossing", "slip", "buffer", "link"];

interface Tie {
  readonly setting: (typeof TIES)[number];
  readonly types: readonly PieceType[];
  readonly kinds: readonly ThingKind[];
}

/** Each has its label under `settings.<name>`. */
const TIE_FIELDS: Readonly<Record<string, Tie>> = {
  turnout: { setting: "turnout", types: ["turnout", "slip"], kinds: ["turnout"] },
  turnout2: { setting: "turnout2", types: ["slip"], kinds: ["turnout"] },
  block: { setting: "block", types: TRACK, kinds: ["sensor"] },
  block2: { setting: "block2", types: ["crossing"], kinds: ["sensor"] },
  signal: { setting: "thing", types: ["signal"], kinds: ["signal"] },
  button: { setting: "thing", types: ["button"], kinds: THING_KINDS },
};

export function pieceSettings(context: PlanContext): JQuery[] {
  const { selected } = context.drawing;
  const has = (types: readonly PieceType[]): boolean => selected.some(({ type }) => types.includes(type));
  // A box around a block also catches its signals, which nobody means to tie to one thing.
  const isOffered = ({ types }: Tie): boolean =>
    types === TRACK ? has(TRACK) : has(types) && selected.every(({ type }) => types.includes(type));
  const [only] = selected.length === 1 ? selected : [];
  const ties = Object.entries(TIE_FIELDS).filter(([, tie]) => isOffered(tie));
  return [
    ...(only && has(["label", "link", "button"]) ? [textField(context, only)] : []),
    ...ties.map(([name, tie]) => field(name, tiePicker(context, tie), slipLabel(only, tie))),
    ...(only?.type === "slip" ? [slipField(context, only)] : []),
    ...(selected.length > 0 ? [hiddenField(context)] : []),
  ];
}

/** Tells the two turnouts of a slip apart, by the side on which each chooses between two ends. */
function slipLabel(piece: Piece | undefined, { setting }: Tie): string | undefined {
  if (piece?.type !== "slip" || setting === "block") return undefined;
  const [x, y] = minus(pointOf(piece, setting === "turnout" ? 0 : 1), centreOf(piece));
  const side = Math.abs(x) >= Math.abs(y) ? (x < 0 ? "left" : "right") : y < 0 ? "top" : "bottom";
  return words(`settings.slipEnds.${side}`);
}

function field(name: string, control: JQuery, label = words(`settings.${name}`)): JQuery {
  control.filter("input, select").attr({ "aria-label": label });
  return element("div", "signalbox-piece-setting")
    .attr({ "data-setting": name })
    .append(element("div", "signalbox-aside", label), control);
}

function change(
  { drawing, attempt }: PlanContext,
  changes: Parameters<typeof withSettings>[1],
  pieces = drawing.selected,
): void {
  const changed = new Set(pieces);
  attempt(() => drawing.revise((piece) => (changed.has(piece) ? withSettings(piece, changes) : piece)));
}

function tiePicker(context: PlanContext, { setting, types, kinds }: Tie): JQuery {
  const { drawing } = context;
  const tiedPieces = (): Piece[] => drawing.selected.filter(({ type }) => types.includes(type));
  const [id, ...others] = new Set(tiedPieces().map((piece) => piece[setting]));
  // The two turnouts of a crossover move together, unless the user has tied the other one already.
  const withPartners = (pieces: Piece[]): Piece[] => {
    const graph = new TrackGraph([drawing.plan]);
    const partners = pieces.flatMap((piece) => partnerOf(graph, piece) ?? []);
    return [...pieces, ...partners.filter(({ turnout }) => turnout === undefined)];
  };
  const picker = new ThingPicker(drawing.draft, {
    kinds: () => kinds,
    makes: kinds.length === 1 ? kinds : ["sensor", "turnout", "light"],
    single: true,
    picks: id === undefined || others.length > 0 ? [] : [{ thing: id }],
    onChange: ([pick]) => {
      const pieces = setting === "turnout" ? withPartners(tiedPieces()) : tiedPieces();
      change(context, { [setting]: pick?.thing }, pieces);
    },
  });
  if (others.length > 0) picker.root.find("input").attr({ placeholder: words("settings.mixed") });
  return picker.root;
}

function textField(context: PlanContext, { type, text = "" }: Piece): JQuery {
  const box = $("<input>", { type: "text", maxlength: MAX_NAME_LENGTH }).val(text);
  box.on("change", () => {
    const typed = String(box.val()).trim();
    // A label with no text could never be found again.
    if (typed === "" && type === "label") box.val(context.drawing.selected[0]?.text ?? "");
    else change(context, { text: typed || undefined });
  });
  box.on("keydown", ({ key }) => {
    if (key === "Enter") context.sheet.surface.focus({ preventScroll: true });
  });
  return field(type === "link" ? "link" : "text", box);
}

/** A single slip lacks one of the two ways around a corner. */
function slipField(context: PlanContext, { without }: Piece): JQuery {
  const choices = [
    ["", words("settings.doubleSlip")],
    ["0,3", words("settings.singleSlip")],
    ["1,2", words("settings.otherSingleSlip")],
  ] as const;
  const list = select(choices, without?.toSorted().join(), (chosen) => {
    const [one, other] = chosen.split(",").map(Number);
    change(context, { without: one === undefined || other === undefined ? undefined : [one, other] });
  });
  return field("slip", list);
}

function hiddenField(context: PlanContext): JQuery {
  const isHidden = context.drawing.selected.every(({ hidden }) => hidden);
  const box = $("<input>", { type: "checkbox" }).prop("checked", isHidden);
  box.on("change", () => change(context, { hidden: box.is(":checked") || undefined }));
  return element("label", "signalbox-check", words("settings.hidden")).prepend(box);
}
