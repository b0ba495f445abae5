/** Dragging a thing from the sidebar onto the canvas, where it becomes a node. */
import { KINDS } from "../../../../lib/layout/kinds";
import { canEditShownFlow, dropNode, isOverCanvas } from "../../../common/editor/node-red";
import { translate } from "../../../common/editor/strings";
import { thingsOf } from "../common/layout-node";
import { editFlows } from "./edits";
import { notifyProblem } from "../../../common/editor/notices";

/** Runs at the drop, and gives the thing. For an address that has no thing yet, it makes one. */
export type Dragged = () => { readonly layout: string; readonly thing: string };

/** Not plain text, which Node-RED would try to import as a flow. */
const DRAG_TYPE = "application/x-signalbox-thing";

let current: Dragged | undefined;

export function startDrag({ dataTransfer }: DragEvent, dragged: Dragged | undefined): void {
  current = dragged;
  dataTransfer?.setData(DRAG_TYPE, "thing");
}

export function acceptDrops(): void {
  const isOurs = (event: DragEvent): boolean =>
    event.dataTransfer?.types.includes(DRAG_TYPE) === true && isOverCanvas(event);
  document.addEventListener("dragover", (event) => {
    if (isOurs(event)) event.preventDefault();
  });
  document.addEventListener("drop", (event) => {
    const dragged = current;
    if (!dragged || !isOurs(event)) return;
    event.preventDefault();
    try {
      editFlows(() => addNode(dragged, event));
    } catch (error) {
      notifyProblem(error);
    }
  });
}

function addNode(dragged: Dragged, drop: DragEvent): void {
  if (!canEditShownFlow()) throw new Error(translate("sidebar.lockedFlow"));
  const { layout, thing } = dragged();
  const kind = thingsOf(layout).get(thing)?.kind;
  const isInput = Boolean(kind && KINDS[kind].isInput) !== drop.shiftKey;
  const isTrain = kind === "locomotive" && !isInput;
  const type = isTrain ? "layout-train" : isInput ? "layout-in" : "layout-out";
  dropNode(type, isTrain ? { layout, locomotive: thing } : { layout, things: [thing] }, drop);
}
