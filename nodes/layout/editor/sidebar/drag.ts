/** Dragging a thing from the sidebar onto the canvas, where it becomes a node. */
import { KINDS } from "../../../../lib/layout/kinds";
import type { EditedNode } from "../../../common/editor/form";
import { translate } from "../../../common/editor/strings";
import { thingsOf } from "../common/layout-node";
import { editFlows } from "./edits";
import { notifyProblem } from "../../../common/editor/notices";

/** Runs at the drop, and gives the thing. For an address that has no thing yet, it makes one. */
export type Dragged = () => { readonly layout: string; readonly thing: string };

/** The parts of Node-RED's canvas that its published types leave out. */
interface Canvas {
  createNode(type: string, x: number, y: number): { node: EditedNode; historyEvent: never };
  select(selection: { nodes: EditedNode[] }): void;
  gridSize(): number;
}

/** Not plain text, which Node-RED would try to import as a flow. */
const DRAG_TYPE = "application/x-signalbox-thing";

let current: Dragged | undefined;

export function startDrag({ dataTransfer }: DragEvent, dragged: Dragged | undefined): void {
  current = dragged;
  dataTransfer?.setData(DRAG_TYPE, "thing");
}

export function acceptDrops(): void {
  const isOurs = ({ dataTransfer, target }: DragEvent): boolean =>
    dataTransfer?.types.includes(DRAG_TYPE) === true && (target as Element).closest("#red-ui-workspace-chart") !== null;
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

function addNode(dragged: Dragged, { clientX, clientY, shiftKey }: DragEvent): void {
  const flows = RED.workspaces as unknown as { active(): string | 0; isLocked(): boolean };
  if (!flows.active() || flows.isLocked()) throw new Error(translate("sidebar.lockedFlow"));
  const { layout, thing } = dragged();
  const kind = thingsOf(layout).get(thing)?.kind;
  const isInput = Boolean(kind && KINDS[kind].isInput) !== shiftKey;
  const isTrain = kind === "locomotive" && !isInput;
  const type = isTrain ? "layout-train" : isInput ? "layout-in" : "layout-out";
  const canvas = RED.view as unknown as Canvas;
  const layer = document.querySelector<SVGGraphicsElement>(".red-ui-workspace-chart-event-layer");
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(layer?.getScreenCTM()?.inverse());
  const snap = (position: number): number => Math.round(position / canvas.gridSize()) * canvas.gridSize();
  const { node, historyEvent } = canvas.createNode(type, snap(x), snap(y));
  RED.nodes.add(Object.assign(node, isTrain ? { layout, locomotive: thing } : { layout, things: [thing] }));
  RED.history.push(historyEvent);
  const added = RED.nodes.node(node.id) as EditedNode;
  RED.editor.validateNode(added);
  RED.nodes.dirty(true);
  RED.view.redraw(true);
  canvas.select({ nodes: [added] });
  RED.view.focus();
}
