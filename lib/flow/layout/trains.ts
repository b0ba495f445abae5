/** What a flow tells a train. Unlike the wire-level throttle, it refuses whatever it does not understand. */
import { badInput } from "../../core/errors";
import { EMERGENCY_STOP, isMoving, speedAt } from "../../core/dcc/speeds";
import { asOnOff, asWord, isBlank, isRecord, readOnOff, readText } from "../../core/values";
import type { Layout } from "../../layout/layout";
import type { LocomotiveSettings } from "../../layout/settings/thing-settings";
import { MAX_NAME_LENGTH, nameKey } from "../../layout/settings/thing-names";
import type { Engine, TrainChange } from "../../layout/trains/engine";
import type { Train } from "../../layout/trains/train";
import { readChange, speedOf } from "../../loconet/throttle/changes";
import { commandWord } from "../command-word";
import type { Message } from "../message";
import { isFound } from "./commands";
import { FlowOrders, type OrderingNode, type TrainOptions } from "./orders";

/** What the node's form says. A message that is no command of its own carries this out. */
export interface TrainForm {
  readonly locomotive: string | undefined;
  readonly percent: number | undefined;
  readonly direction: "forward" | "reverse" | "toggle" | "";
  readonly functions: NonNullable<TrainChange["functions"]>;
  /** With this, a function that is switched on is switched off again after so many seconds. */
  readonly seconds: number | undefined;
  readonly action: "" | "goto" | "place";
  /** The ids of the block for that action, and of the one that a placed locomotive faces. */
  readonly block: string | undefined;
  readonly facing: string | undefined;
}

interface Target {
  readonly layout: Layout;
  readonly engine: Engine;
  readonly train: Train;
  readonly form: TrainForm;
  readonly orders: FlowOrders;
}

type Action = (target: Target) => Promise<void> | void;
type Command = TrainChange | Action;

/** Commands that are one word, given as the topic or as the payload. */
const WORDS = new Map<string, Command>([
  ["stop", { speed: 0 }],
  ["emergencystop", { speed: EMERGENCY_STOP }],
  ["forward", { direction: "forward" }],
  ["reverse", { direction: "reverse" }],
  ["acquire", ({ engine }) => engine.acquire()],
  ["steal", ({ engine }) => engine.acquire(true)],
  ["release", ({ engine }) => engine.release()],
  ["resume", resume],
]);

/** A node that drives to a block drives there if the train has nowhere to go on to, as in a chain of such nodes. */
function resume(target: Target): Promise<void> | void {
  const { train, orders, form } = target;
  if (train.destination !== undefined) return orders.goto(train.destination);
  return form.action === "goto" ? actionInForm(form)?.(target) : undefined;
}

const SETTING = /^(?:speed|step|percent|direction|f\d+)$/;
/** A report of a locomotive or a throttle may be wired in, and these are the keys in it that command nothing. */
const ONLY_REPORTED = ["acquired", "block", "destination", "state", "why", "slot", "locoAddress"];
const TOPICS =
  "speed, percent, direction, stop, emergencyStop, forward, reverse, place, remove, goto, resume, shunt, f0 to f68, or a function's label";

/** The id of the locomotive that the message is for. */
export function locomotiveFor(layout: Layout, form: TrainForm, { locomotive }: Message): string {
  if (form.locomotive !== undefined) return form.locomotive;
  if (isBlank(locomotive))
    throw badInput("locomotive", "", "the form to choose one, or give its name in msg.locomotive");
  return layout.find(`locomotive/${readText("locomotive", locomotive)}`).id;
}

export async function driveFromFlow(
  layout: Layout,
  id: string,
  form: TrainForm,
  msg: Message,
  options: TrainOptions,
  node: OrderingNode,
): Promise<void> {
  const engine = layout.engine(id);
  const command = commandIn(msg, form, layout.settingsOf(id) as LocomotiveSettings);
  if (!command) return;
  const orders = new FlowOrders({ layout, id, msg, options, node, seconds: form.seconds });
  if (isFound(msg)) {
    // A state that was only learnt by asking may stop a train, but never start one.
    const speed = typeof command === "function" ? undefined : command.speed;
    if (speed !== undefined && !isMoving(speed)) await orders.drive({ speed });
    return;
  }
  if (typeof command === "function") await command({ layout, engine, train: layout.train(id), form, orders });
  else await orders.drive(command);
}

function commandIn({ topic, payload }: Message, form: TrainForm, loco: LocomotiveSettings): Command | undefined {
  if (payload === null) return undefined;
  const word = commandWord(topic);
  // An off payload does nothing, so that a sensor acts only when it turns active.
  const isOff = asOnOff(payload) === false;
  if (WORDS.has(word)) return isOff ? undefined : WORDS.get(word);
  // A block in the form wins, so that the Complete of one drive can be wired to the node for the next.
  if (word === "goto" && form.action === "") return ({ layout, orders }) => orders.goto(blockNamed(layout, payload));
  if (word === "place" && form.action === "") return ({ layout, orders }) => orders.place(...placeIn(layout, payload));
  if (SETTING.test(word)) return changeIn({ [word]: payload ?? "" });
  const [labelled] = [...loco.functions].find(([, label]) => nameKey(label) === nameKey(asWord(topic) ?? "")) ?? [];
  if (labelled !== undefined) return changeIn({ [`f${labelled}`]: payload ?? "" });
  // A decoder's function may have one of these two for its label, and then the label wins.
  if (word === "shunt") return ({ train }) => train.shunt(readOnOff("shunt", payload));
  if (word === "remove") return isOff ? undefined : ({ orders }) => orders.remove();
  const inForm = actionInForm(form) ?? changeInForm(form);
  if (inForm) return WORDS.get(commandWord(payload)) ?? (isOff ? undefined : inForm);
  if (/^(?:locomotive|throttle)\//.test(word) && isRecord(payload)) {
    return changeIn(Object.fromEntries(Object.entries(payload).filter(isCommanded)));
  }
  if (!isBlank(topic)) throw badInput("topic", topic, TOPICS);
  if (isRecord(payload)) return changeIn(payload);
  if (WORDS.has(commandWord(payload))) return WORDS.get(commandWord(payload));
  if (/^[\d.]+\s*%?$/.test(asWord(payload) ?? "")) return changeIn({ speed: payload });
  throw badInput("train command", payload, 'a speed such as 40 or "30%", forward, reverse, stop, or a topic');
}

function isCommanded([key, value]: [string, unknown]): boolean {
  return value !== null && !ONLY_REPORTED.includes(key);
}

function blockNamed(layout: Layout, name: unknown): string {
  if (isBlank(name) || isRecord(name)) throw badInput("block", name, "a block's name");
  const text = readText("block", name);
  return layout.find(text.startsWith("sensor/") ? text : `sensor/${text}`).id;
}

/** Takes `Main`, `Main facing East`, or an object with `block` and `facing`. */
function placeIn(layout: Layout, payload: unknown): [block: string, facing: string | undefined] {
  const text = typeof payload === "string" ? payload : "";
  const isWholeName = layout.all().some(({ kind, name }) => kind === "sensor" && nameKey(name) === nameKey(text));
  const parts = isWholeName ? undefined : /^(.*\S)\s+facing\s+(.+)$/i.exec(text.slice(0, 3 * MAX_NAME_LENGTH));
  const [block, facing] = isRecord(payload) ? [payload.block, payload.facing] : (parts?.slice(1) ?? [payload]);
  return [blockNamed(layout, block), isBlank(facing) ? undefined : blockNamed(layout, facing)];
}

function actionInForm(form: TrainForm): Action | undefined {
  const { action } = form;
  if (action === "") return undefined;
  return async ({ orders }) => {
    const { block } = form;
    if (block === undefined) throw badInput("block", "", "the form to choose one");
    if (action === "place") await orders.place(block, form.facing);
    else await Promise.all([orders.goto(block), orders.drive({ functions: form.functions })]);
  };
}

function changeInForm({ percent, direction, functions }: TrainForm): TrainChange | undefined {
  if (percent === undefined && direction === "" && Object.keys(functions).length === 0) return undefined;
  return {
    speed: percent === undefined ? undefined : speedAt(percent / 100),
    direction: direction || undefined,
    functions,
  };
}

function changeIn(given: Readonly<Record<string, unknown>>): TrainChange {
  const unknown = Object.keys(given).find((key) => key !== "functions" && !SETTING.test(key.replace(/^F/, "f")));
  if (unknown !== undefined) throw badInput("key", unknown, "speed, step, percent, direction, functions, or f0 to f68");
  const inPercent = [given.speed, given.percent].map(asWord).find((text) => text?.endsWith("%"));
  const change = readChange(inPercent ? { ...given, speed: undefined, percent: inPercent.slice(0, -1) } : given);
  return { speed: speedOf(change, 128), direction: change.direction, functions: change.functions };
}
