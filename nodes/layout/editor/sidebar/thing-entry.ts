/** How a running thing of the layout looks in the sidebar, and what its buttons do. */
import { isMoving } from "../../../../lib/core/dcc/speeds";
import { isTrainState, type TrainState } from "../../../../lib/layout/values";
import { translate } from "../../../common/editor/strings";
import { valueName } from "../common/value-choices";
import type { ThingStatus } from "../../../sidebar/feed";
import type { ChipAction, Entry } from "./chip";
import { confirmFirst } from "../../../common/editor/notices";

export interface ThingCommands {
  readonly set: (value: string) => void;
  readonly release: () => void;
}

export type ThingLook = Pick<Entry, "on" | "state" | "value" | "note" | "isBroken" | "operate" | "action">;

const UNLIT: readonly unknown[] = [false, 0, "closed", "off", "idle"];

export function lookOf(thing: ThingStatus, commands: ThingCommands): ThingLook {
  const { value, why, lockedBy, hold, problem } = thing;
  const locks = lockedBy && translate("sidebar.lockedBy", { routes: lockedBy.join(", ") });
  return {
    on: value === null ? undefined : isTrainState(value) ? isMoving(value.speed) : !UNLIT.includes(value),
    state: stateOf(thing),
    value: isTrainState(value) ? undefined : String(value),
    note: [problem, why, hold, locks].filter(Boolean).join(". "),
    isBroken: problem !== undefined,
    operate: thing.switchable ? operationOf(thing, commands) : undefined,
    action: thing.switchable || lockedBy || hold ? actionOf(thing, commands) : undefined,
  };
}

function stateOf({ kind, value, aspectName }: ThingStatus): string {
  if (aspectName !== undefined) return aspectName;
  if (value === null) return translate("sidebar.unknown");
  if (isTrainState(value)) return [motionOf(value), value.block].filter(Boolean).join(", ");
  return typeof value === "number" ? `${Math.round(value)}%` : valueName(kind, value);
}

function motionOf({ percent, direction }: TrainState): string {
  if (percent === null) return translate("sidebar.train.free");
  return translate(`sidebar.train.${percent === 0 ? "stopped" : String(direction)}`, { percent });
}

function operationOf({ kind, name, value }: ThingStatus, { set }: ThingCommands): (() => void) | undefined {
  if (kind === "signal" || kind === "locomotive") return undefined;
  if (kind !== "power") return () => set("toggle");
  // Power that is unknown may be on, so a click switches it off.
  if (value === "on" || value === null) return () => set("off");
  return () => confirmFirst(translate("sidebar.askPower", { name }), translate("sidebar.powerOn"), () => set("on"));
}

function actionOf(thing: ThingStatus, { set, release }: ThingCommands): ChipAction | undefined {
  const { kind, name, value, why, lockedBy, hold, held } = thing;
  if (kind === "signal") {
    if (held) return { icon: "play", label: translate("sidebar.unhold"), run: () => set("release") };
    return { icon: "hand-paper-o", label: translate("sidebar.hold"), run: () => set("hold") };
  }
  const asking = (icon: string, word: string, run: () => void): ChipAction => {
    const label = translate(`sidebar.${word}`);
    return { icon, label, run: () => confirmFirst(translate(`sidebar.${word}Question`, { name }), label, run) };
  };
  if (isTrainState(value)) {
    if (isMoving(value.speed)) return { icon: "stop", label: translate("sidebar.train.stop"), run: () => set("stop") };
    return value.block === null ? undefined : asking("eject", "train.remove", () => set("remove"));
  }
  if (hold) return asking("eraser", "dismissHold", release);
  const routes = kind === "route" && (value !== false || why) ? [name] : lockedBy;
  if (!routes) return undefined;
  const [question, label] = [
    translate("sidebar.askRelease", { routes: routes.join(", ") }),
    translate("sidebar.release"),
  ];
  return { icon: "lock", label, run: () => confirmFirst(question, label, release) };
}
