/** The words for a train's state, and the buttons for its orders. */
import type { VNode } from "vue";
import type { TrainCondition } from "../../../../lib/layout/values";
import type { ShownTrain, TrainOrder } from "../trains/shown-train";
import { OnceButton, StopButton } from "./once-button";

export const TRAIN_STATES: Readonly<Record<TrainCondition, string>> = {
  unplaced: "not placed",
  standing: "standing",
  "by-hand": "driven by hand",
  waiting: "waiting",
  running: "running",
  interrupted: "stopped on its way",
  lost: "lost",
};

export function whereIs({ block, destination }: ShownTrain): string {
  if (block === undefined) return "";
  if (destination === undefined) return `In ${block}`;
  return block === destination ? `In ${block}, its destination` : `In ${block}, going to ${destination}`;
}

export function dismissQuestion(block: string): { text: string; yes: string } {
  return { text: `Have you seen that ${block} is empty? Trains may then run into it.`, yes: "It is empty" };
}

export function orderButton(train: ShownTrain, order: TrainOrder, give: () => unknown): VNode {
  const { id, name, heldBlock = "" } = train;
  const key = `${order} ${id} ${heldBlock}`;
  switch (order) {
    case "stop":
      return <StopButton key={key} text="Stop" label={`Stop ${name}`} onClick={give} />;
    case "resume":
      return <OnceButton key={key} text="Resume" label={`Resume ${name}`} icon="play" look="primary" action={give} />;
    case "timetable":
      return <OnceButton key={key} text="Run timetable" icon="timetable" look="primary" action={give} />;
    case "clearWay":
      return <OnceButton key={key} text="Dismiss hold" question={dismissQuestion(heldBlock)} action={give} />;
    case "withdraw":
      return <OnceButton key={key} text="Cancel order" icon="cancel" action={give} />;
    case "remove": {
      const text = `Is ${name} really off the track? Other trains may then use its blocks.`;
      return <OnceButton key={key} text="Take off" icon="eject" question={{ text, yes: "It is off" }} action={give} />;
    }
  }
}
