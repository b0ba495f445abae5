import { Emitter } from "../../../../lib/core/emitter";
import { move, movePoint, piecesWithin } from "../../../../lib/layout/plans/edit/arrange";
import type { Drag, Edit } from "../../../../lib/layout/plans/edit/place";
import { distance, lowest } from "../../../../lib/layout/plans/edit/vectors";
import type { Piece, Point } from "../../../../lib/layout/plans/plan";
import { nearestPiece } from "../../../../lib/layout/plans/shapes";
import type { Drawing } from "./drawing";
import { handlesOf, type Sheet } from "./sheet";
import { PAN, SELECT, type Tool } from "./tools";

/** In pixels: how far the pointer may stray in a tap, and how far it may miss what it is meant to hit. */
const MOUSE = { slack: 6, reach: 10 };
const FINGER = { slack: 12, reach: 18 };
/** In squares. With less, a tap could land on the grid point of an end and yet not snap to that end. */
const LEAST_REACH = 0.5;
const FINE_GRID = 0.05;

/** What a press has begun. */
interface Gesture {
  readonly show: (drag: Drag) => void;
  readonly finish: (drag: Drag) => void;
}

/** Turns taps and drags on the sheet into edits, by mouse, pen or finger. */
export class Pointer {
  readonly toolChanged = new Emitter();
  /** Fires when a tool has added pieces. */
  readonly drew = new Emitter();
  snapsToGrid = true;
  readonly #drawing: Drawing;
  readonly #sheet: Sheet;
  #tool = SELECT;
  #press: { readonly id: number; readonly from: Point; readonly gesture: Gesture; hasMoved: boolean } | undefined;

  /** @param attempt runs an edit, and shows why if it is refused. */
  constructor(drawing: Drawing, sheet: Sheet, attempt: (action: () => void) => void) {
    this.#drawing = drawing;
    this.#sheet = sheet;
    const { surface } = sheet;
    surface.addEventListener("pointerdown", (event) => this.#down(event));
    surface.addEventListener("pointermove", (event) => this.#moved(event));
    surface.addEventListener("pointerup", (event) => attempt(() => this.#up(event)));
    surface.addEventListener("pointercancel", () => this.cancel());
    surface.addEventListener("pointerleave", () => this.cancel());
    // After a tap the browser makes up a click, which would take the focus from a new label's text box.
    surface.addEventListener("mousedown", (event) => event.preventDefault());
    // A gesture holds the pieces that it began with, so it cannot outlast a change, such as an undo.
    drawing.changed.on(() => (this.#press = undefined));
  }

  get tool(): Tool {
    return this.#tool;
  }

  set tool(tool: Tool) {
    this.#tool = tool;
    this.#sheet.pans = tool === PAN;
    this.#sheet.root.attr({ "data-tool": tool.name });
    this.cancel();
    this.toolChanged.emit();
  }

  get grid(): number {
    return this.snapsToGrid ? 1 : FINE_GRID;
  }

  /** Drops the gesture under way, and shows the plan as it is. */
  cancel(): void {
    this.#press = undefined;
    this.#sheet.showBox();
    this.#sheet.show(this.#drawing, this.#tool === SELECT ? handlesOf(this.#drawing.selected) : []);
  }

  #down(event: PointerEvent): void {
    // This makes a text box give up what was typed into it, while its pieces are still selected.
    this.#sheet.surface.focus({ preventScroll: true });
    // A second finger means a pinch.
    if (!event.isPrimary) this.cancel();
    if (!event.isPrimary || event.button !== 0 || this.#tool === PAN) return;
    const from = this.#sheet.pointAt(event);
    const gesture = this.#tool.draw ? this.#drawingWith(this.#tool.draw) : this.#selecting(event, from);
    this.#press = { id: event.pointerId, from, gesture, hasMoved: false };
    this.#sheet.surface.setPointerCapture(event.pointerId);
    gesture.show(this.#dragTo(event));
  }

  #moved(event: PointerEvent): void {
    const { draw } = this.#tool;
    if (this.#press?.id === event.pointerId) this.#press.gesture.show(this.#dragTo(event));
    else if (draw && event.buttons === 0) this.#drawingWith(draw).show(this.#dragTo(event));
  }

  #up(event: PointerEvent): void {
    if (this.#press?.id !== event.pointerId) return;
    const [{ gesture }, drag] = [this.#press, this.#dragTo(event)];
    this.cancel();
    gesture.finish(drag);
  }

  /** Until the pointer has really moved, the drag ends where it began. */
  #dragTo(event: PointerEvent): Drag {
    const [at, press, { scale }] = [this.#sheet.pointAt(event), this.#press, this.#sheet];
    const { slack, reach } = handOf(event);
    if (press && distance(press.from, at) * scale > slack) press.hasMoved = true;
    const from = press?.from ?? at;
    const least = this.snapsToGrid ? LEAST_REACH : 0;
    return { from, to: press?.hasMoved ? at : from, reach: Math.max(least, reach / scale), grid: this.grid };
  }

  #drawingWith(draw: NonNullable<Tool["draw"]>): Gesture {
    const drawing = this.#drawing;
    const editFor = (drag: Drag): Edit => draw(drawing.pieces, drag, drawing.plans);
    return {
      show: (drag) => this.#sheet.show(editFor(drag)),
      finish: (drag) => {
        const edit = editFor(drag);
        if (edit.selected.length === 0) return;
        drawing.apply(edit, () => {
          if (this.#tool.once) this.tool = SELECT;
          this.drew.emit();
        });
      },
    };
  }

  #selecting(event: PointerEvent, at: Point): Gesture {
    const drawing = this.#drawing;
    const { pieces, selected } = drawing;
    const reach = handOf(event).reach / this.#sheet.scale;
    const adds = event.shiftKey || event.ctrlKey || event.metaKey;
    const hit = nearestPiece(pieces, at, reach);
    const tapped = (): readonly Piece[] => {
      if (!adds) return hit ? [hit] : [];
      return hit && !selected.includes(hit) ? [...selected, hit] : selected.filter((piece) => piece !== hit);
    };
    const orTap = ({ show, finish }: Gesture): Gesture => ({
      show: (drag) => drag.to !== drag.from && show(drag),
      finish: (drag) => (drag.to === drag.from ? drawing.select(tapped()) : finish(drag)),
    });
    const [only] = selected;
    const handle = lowest(handlesOf(selected), (point) => distance(point, at));
    if (only && handle && distance(handle, at) <= reach)
      return orTap(this.#editing((drag) => movePoint(pieces, only, only.points.indexOf(handle), drag)));
    if (hit && !adds) {
      const moved = { pieces, selected: selected.includes(hit) ? selected : [hit] };
      return orTap(this.#editing((drag) => move(moved, drag)));
    }
    return orTap({
      show: ({ from, to }) => this.#sheet.showBox([from, to]),
      finish: ({ from, to }) =>
        drawing.select([...new Set([...(adds ? selected : []), ...piecesWithin(pieces, from, to)])]),
    });
  }

  #editing(editFor: (drag: Drag) => Edit): Gesture {
    return { show: (drag) => this.#sheet.show(editFor(drag)), finish: (drag) => this.#drawing.apply(editFor(drag)) };
  }
}

function handOf({ pointerType }: PointerEvent): typeof MOUSE {
  return pointerType === "touch" ? FINGER : MOUSE;
}
