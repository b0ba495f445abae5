/** What a flow tells the layout. */
import { badInput, SignalboxError, toError } from "../../core/errors";
import { asOnOff, asWord, isBlank, isRecord, readOnOff, readText } from "../../core/values";
import { commander } from "../../layout/events/event";
import type { Layout } from "../../layout/layout";
import type { CommandOptions } from "../../layout/things/thing";
import type { Setting, ThingReport } from "../../layout/values";
import type { Message } from "../message";
import type { NodeInFlow } from "../node";
import { subjectOf } from "./reports";

/** Of several things that fail at once, this many are named. */
const NAMED_FAILURES = 5;
/** A topic is saved with the hold that its message puts on a signal. */
const MAX_SOURCE_LENGTH = 200;

export interface Targets {
  /** Ids. With none, the message's topic names the thing. */
  readonly things: readonly string[];
  readonly mode: "all" | "first";
  /** Seconds. */
  readonly wait: number;
  /** With this, "on" switches the things on for so many seconds, and "off" does nothing. */
  readonly seconds: number | undefined;
}

/** Carries out a message, and resolves with the id of a thing that it set, or with nothing if it asked for nothing. */
export async function commandFromFlow(
  layout: Layout,
  { things, mode, wait, seconds }: Targets,
  msg: Message,
  node: NodeInFlow & { readonly id: string; readonly name: string },
): Promise<string | undefined> {
  const { payload } = msg;
  if (payload === null || (typeof payload === "string" && asWord(payload) === "moving")) return undefined;
  const ids = things.length > 0 ? things : [layout.find(nameIn(msg)).id];
  const source = typeof msg.topic === "string" ? msg.topic.slice(0, MAX_SOURCE_LENGTH) : undefined;
  const options = { source, check: node.check, found: isFound(msg), fromFlow: true, wait, by: commander("flow", node) };
  if (mode === "first") {
    // Which of the routes an "off" should cancel cannot be told, and a detector sends one behind every train.
    const isRequest = asWord(payload) === "toggle" || readOnOff("payload", payload);
    return isRequest ? (await layout.setFirstFree(ids, options))?.id : undefined;
  }
  if (seconds !== undefined && (options.found || asOnOff(payload) === false)) return undefined;
  const carryOut = async (id: string): Promise<void> => {
    if (seconds === undefined) return setThing(layout, id, msg, options, node);
    // Any other message starts a pulse, such as an Inject node's timestamp. A light that dims takes its level.
    const isLevel = layout.canDim(id) && typeof payload === "number" && payload > 0 && payload <= 100;
    const on = { ...msg, payload: layout.valueFor(id, isLevel ? payload : true) };
    return layout.pulses.give({ id }, seconds, () => setThing(layout, id, on, options, node));
  };
  const outcomes = await Promise.allSettled(ids.map(carryOut));
  const [first, ...more] = outcomes.flatMap((outcome) =>
    outcome.status === "rejected" ? [toError(outcome.reason)] : [],
  );
  if (!first) return ids.at(-1);
  if (more.length === 0) throw first;
  const words = [...new Set([first, ...more].map(({ message }) => message))].slice(0, NAMED_FAILURES).join("; ");
  throw new SignalboxError(first.code, `${more.length + 1} things were not set: ${words}`, { reason: first.reason });
}

async function setThing(
  layout: Layout,
  id: string,
  msg: Message,
  options: CommandOptions,
  node: NodeInFlow,
): Promise<void> {
  const value = layout.valueFor(id, msg.payload);
  const thing = layout.get(id) as ThingReport;
  const command = { connection: layout, subject: subjectOf(thing, value), thing: id, isStop: isStop(thing, value) };
  try {
    await node.loops.send(msg, command, () => layout.set(id, value, options));
  } catch (thrown) {
    // Two things that mirror each other come to rest this way, which is no fault.
    if (toError(thrown).reason !== "loop" || thing.value !== value) throw thrown;
  }
}

function isStop({ kind }: ThingReport, value: Setting): boolean {
  return kind === "power" ? value !== "on" : (kind === "signal" || kind === "route") && value === false;
}

function nameIn({ topic }: Message): string {
  if (isBlank(topic)) throw badInput("thing", topic, "the form to choose one, or give its name in msg.topic");
  return readText("topic", topic);
}

/** Whether the message tells of a state that was learnt by asking, as after a deploy or an outage. */
export function isFound({ thing, loconet, openlcb, clock, found }: Message): boolean {
  if (isRecord(thing)) return thing.cause === "found";
  return found === true || [loconet, openlcb, clock].some((details) => isRecord(details) && details.found === true);
}
