import { select } from "d3-selection";
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent } from "d3-zoom";
import type { Edit } from "../../../../lib/layout/plans/edit/place";
import type { Fault } from "../../../../lib/layout/plans/faults";
import { endsOf } from "../../../../lib/layout/plans/geometry";
import type { Piece, Point } from "../../../../lib/layout/plans/plan";
import { anchorOf, boundsOf, legsOf, pathOf, textPointOf, widthOf } from "../../../../lib/layout/plans/shapes";
import { element } from "../../../common/editor/elements";
import type { ThingList } from "../common/thing-list";
import { circle, dots, PieceView, svg } from "./piece-view";
import { words } from "./words";

/** In pixels to a square. */
const SCALES = { least: 0.5, leastWithGrid: 10, leastWithNames: 26, usual: 34, mostFitted: 56, most: 200 };
const LEAST_SQUARES_ACROSS = 24;
const WHEEL_STEP = 0.002;

/** The points of the selection that can be dragged. A curve's include those that bend it. */
export function handlesOf(selected: readonly Piece[]): readonly Point[] {
  const [only] = selected.length === 1 ? selected : [];
  if (!only) return [];
  return ["track", "buffer", "link"].includes(only.type) ? only.points : endsOf(only);
}

/** The paper that a plan is drawn on. It pans and zooms, and redraws only the pieces that have changed. */
export class Sheet {
  readonly root = element("div", "signalbox-sheet");
  readonly surface = svg("svg", { tabindex: 0, role: "application", "aria-label": words("sheet") });
  /** Whether one finger or the left button pans. The other buttons and two fingers always do. */
  pans = false;
  readonly #halo = svg("path", { class: "signalbox-halo" });
  readonly #pieces = svg("g");
  readonly #marks = svg("g");
  readonly #handles = svg("g");
  readonly #box = svg("path", { class: "signalbox-box" });
  readonly #world = svg("g", {}, [this.#halo, this.#pieces, this.#marks, this.#handles, this.#box]);
  readonly #zoom = zoom<SVGElement, unknown>();
  readonly #drawn = new Map<Piece, SVGElement>();
  #view: PieceView;

  constructor(things: ThingList) {
    this.#view = new PieceView(things);
    this.surface.append(this.#world);
    this.root.append(this.surface);
    this.#zoom
      .scaleExtent([SCALES.least, SCALES.most])
      .extent(() => [[0, 0], this.#size()])
      .touchable(true)
      .wheelDelta(({ deltaY, deltaMode }: WheelEvent) => -deltaY * (deltaMode ? 25 : 1) * WHEEL_STEP)
      .filter((event: MouseEvent & Partial<TouchEvent>) => {
        if (event.type === "dblclick") return false;
        return this.pans || event.type === "wheel" || event.button > 0 || (event.touches?.length ?? 0) > 1;
      })
      .on("zoom", ({ transform }: D3ZoomEvent<SVGElement, unknown>) => {
        const { x, y, k } = transform;
        this.#world.setAttribute("transform", transform.toString());
        this.root
          .css({ backgroundSize: `${k}px ${k}px`, backgroundPosition: `${x - k / 2}px ${y - k / 2}px` })
          .toggleClass("signalbox-no-grid", k < SCALES.leastWithGrid)
          .toggleClass("signalbox-no-names", k < SCALES.leastWithNames);
      });
    select(this.surface)
      .call(this.#zoom)
      .on("contextmenu", (event: Event) => event.preventDefault());
  }

  /** Pixels to a square. */
  get scale(): number {
    return zoomTransform(this.surface).k;
  }

  pointAt({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.surface.getBoundingClientRect();
    return zoomTransform(this.surface).invert([clientX - left, clientY - top]);
  }

  zoomBy(factor: number): void {
    this.#zoom.scaleBy(select(this.surface), factor);
  }

  /** Shows all of these pieces, with room around them to draw on. */
  fit(pieces: readonly Piece[]): void {
    const [wide, high] = this.#size();
    const { x, y, width, height } = boundsOf(pieces);
    const scale = Math.max(
      SCALES.least,
      Math.min(SCALES.mostFitted, wide / Math.max(width, LEAST_SQUARES_ACROSS), high / height),
    );
    if (pieces.length > 0) this.#centre([x + width / 2, y + height / 2], scale);
    else this.#zoom.transform(select(this.surface), zoomIdentity.scale(SCALES.usual).translate(1, 1));
  }

  goTo(point: Point): void {
    this.#centre(point, Math.max(this.scale, SCALES.usual));
  }

  useThings(things: ThingList): void {
    if (things === this.#view.things) return;
    this.#view = new PieceView(things);
    this.#drawn.clear();
    this.#pieces.replaceChildren();
  }

  /** Shows the plan, or what it would be if the pointer were let go now. */
  show({ pieces, selected }: Edit, handles: readonly Point[] = []): void {
    const wanted = new Set(pieces);
    for (const [piece, drawn] of this.#drawn) {
      if (wanted.has(piece)) continue;
      drawn.remove();
      this.#drawn.delete(piece);
    }
    for (const piece of pieces)
      if (!this.#drawn.has(piece)) this.#drawn.set(piece, this.#pieces.appendChild(this.#view.draw(piece)));
    this.#halo.setAttribute("d", selected.map(haloOf).join(""));
    this.#handles.replaceChildren(...handles.map((point) => circle(point, 0.15, "signalbox-handle")));
  }

  showBox(corners?: readonly [Point, Point]): void {
    const [[x, y] = [], [toX, toY] = []] = corners ?? [];
    this.#box.setAttribute("d", corners ? `M${x},${y}H${toX}V${toY}H${x}Z` : "");
  }

  /** Marks the joints, the blocks' names and the faults. Track with no block is plain to see, since it is grey. */
  mark(pieces: readonly Piece[], faults: readonly Fault[]): void {
    const rings = faults.flatMap(({ fault, piece, at }) => {
      if (fault === "noBlock") return [];
      if (fault === "noTurnout") return circle(at, 0.3, "signalbox-untied");
      return fault === "noThing"
        ? circle(anchorOf(piece), 0.36, "signalbox-untied")
        : circle(at, 0.2, "signalbox-loose");
    });
    const joints = svg("path", { d: dots(pieces.flatMap(endsOf)), class: "signalbox-joints" });
    this.#marks.replaceChildren(joints, svg("g", {}, this.#view.blockNames(pieces)), svg("g", {}, rings));
  }

  #centre([x, y]: Point, scale: number): void {
    const [wide, high] = this.#size();
    const transform = zoomIdentity
      .translate(wide / 2, high / 2)
      .scale(scale)
      .translate(-x, -y);
    this.#zoom.transform(select(this.surface), transform);
  }

  #size(): [number, number] {
    return [this.surface.clientWidth, this.surface.clientHeight];
  }
}

function haloOf(piece: Piece): string {
  const legs = legsOf(piece);
  if (legs.length > 0) return legs.map(pathOf).join("");
  if (piece.type !== "label") return dots([anchorOf(piece)]);
  const [[x, y], width] = [textPointOf(piece), widthOf(piece.text ?? "")];
  return `M${x - width / 2},${y}h${width}`;
}
