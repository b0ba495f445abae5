/** What the layout tells a flow. */
import type { Unsubscribe } from "../../core/emitter";
import { STATE_WORDS } from "../../core/values";
import { watchCondition, type Condition, type Latch } from "../../layout/condition";
import { KINDS } from "../../layout/kinds";
import type { NamedTrain } from "../../layout/events/event";
import type { Layout } from "../../layout/layout";
import {
  isSettled,
  isTrainState,
  type ThingKind,
  type ThingReport,
  type TrainState,
  type Value,
} from "../../layout/values";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";

export interface ThingChoice {
  /** Ids. None means every thing. */
  readonly things: readonly string[];
  readonly kind: ThingKind | "";
  readonly send: "changes" | "state";
}

/** Sends the node a message for each report of the chosen things. */
export function listenToThings(layout: Layout, { things, kind, send }: ThingChoice, node: NodeInFlow): Unsubscribe {
  /** The value that each thing last rested at. */
  const settled = new Map<string, Value>();
  const pass = (report: ThingReport): void => {
    if (kind !== "" && report.kind !== kind) return;
    const previous = settled.get(report.id) ?? null;
    if (isSettled(report.value)) settled.set(report.id, report.value);
    if (send === "changes" && !report.isChange) return;
    const msg = toMessage(report, previous, report.kind === "sensor" ? trainIn(layout, report.id) : undefined);
    traceLoops(layout, report, msg, node);
    node.report(msg, () => describeThing(report));
  };
  const stops = things.length === 0 ? [layout.reported.on(pass)] : things.map((id) => layout.watch(id, pass));
  const present = things.length === 0 ? layout.all() : things.flatMap((id) => layout.get(id) ?? []);
  // However a value came about, it is no news to a flow that has only just started.
  for (const report of present) pass({ ...report, cause: report.value === null ? "lost" : "found" });
  return () => {
    for (const stop of stops) stop();
  };
}

/** Sends the node each answer of the condition, in the shape of a thing's report. */
export function listenToCondition(
  layout: Layout,
  condition: Condition,
  latch: Latch,
  node: NodeInFlow & { readonly id: string; readonly name: string },
): Unsubscribe {
  const { id, name } = node;
  return watchCondition(
    layout,
    condition,
    ({ value, cause, trigger }) => {
      const thing = { id, kind: "condition", name, cause, commanded: null };
      const msg = { topic: name === "" ? "condition" : `condition/${name}`, payload: value, thing };
      if (trigger) traceLoops(layout, trigger, msg, node);
      node.report(msg, value ?? "unknown");
    },
    latch,
  );
}

/** `Platform 1 active`, for a status line. */
export function describeThing({ kind, name, value, aspectName }: ThingReport): string {
  return `${name} ${aspectName ?? stateInWords(kind, value)}${isTrainState(value) ? placeInWords(value) : ""}`;
}

function placeInWords({ block, destination }: TrainState): string {
  return (block === null ? "" : ` in ${block}`) + (destination === null ? "" : `, for ${destination}`);
}

export function stateInWords(kind: ThingKind, value: Value): string {
  if (isTrainState(value)) return trainInWords(value);
  if (typeof value === "number") return `${Math.round(value)}%`;
  if (typeof value !== "boolean") return value ?? "unknown";
  return (KINDS[kind].words ?? STATE_WORDS.light)[value ? "on" : "off"];
}

function trainInWords({ percent, direction }: TrainState): string {
  if (percent === null) return "not driven";
  return percent === 0 ? "stopped" : `${direction} ${percent}%`;
}

/** How the loop guard knows a value, whether it is heard or sent. */
export function subjectOf({ kind, name }: Pick<ThingReport, "kind" | "name">, value: Value): string {
  return `${kind}/${name} ${isTrainState(value) ? trainInWords(value) : String(value)}`;
}

function toMessage(
  { id, kind, name, value, cause, commanded, why }: ThingReport,
  previous: Value,
  train: NamedTrain | undefined,
): Message {
  const thing = {
    id,
    kind,
    name,
    cause,
    commanded,
    ...(why && { why }),
    ...(kind !== "locomotive" && { previous }),
    ...(train && { train }),
  };
  return { topic: `${kind}/${name}`, payload: value, thing };
}

function trainIn(layout: Layout, block: string): NamedTrain | undefined {
  const id = layout.trainFor(block);
  return id === undefined ? undefined : { id, name: layout.get(id)?.name ?? id };
}

function traceLoops(layout: Layout, report: ThingReport, msg: Message, { loops }: NodeInFlow): void {
  if (!isSettled(report.value) || isTrainState(report.value)) return;
  const from = layout.isCommanding(report.id) ? "us" : "device";
  loops.heard(msg, { connection: layout, subject: subjectOf(report, report.value), thing: report.id, from });
}
