/** What a flow tells a timetable, and what it hears from one. */
import { badInput } from "../../core/errors";
import { asOnOff } from "../../core/values";
import { isToggle } from "../../layout/read-value";
import type { TimetableStatus } from "../../layout/timetables/status";
import type { Timetable } from "../../layout/timetables/timetable";
import { commandWord } from "../command-word";
import type { Message } from "../message";
import { isFound } from "./commands";

const WORDS = new Map([
  ["start", true],
  ["stop", false],
]);

export function commandTimetable(timetable: Timetable, msg: Message): void {
  const { payload } = msg;
  if (payload === null) return;
  const word = commandWord(payload);
  const isOn = isToggle(payload) ? !timetable.isOn : (WORDS.get(word) ?? asOnOff(payload));
  if (isOn === undefined && word !== "restart") throw badInput("payload", payload, "on, off, toggle or restart");
  if (isOn === false) timetable.stop();
  // A state that was only learnt by asking may stop a train, but never start one.
  else if (isFound(msg)) return;
  else if (isOn) timetable.start();
  else timetable.restart();
}

export function timetableMessage(status: TimetableStatus, send: "status" | "text"): Message {
  const topic = `timetable/${status.train}`;
  return send === "text"
    ? { topic, payload: status.text, timetable: { ...status } }
    : { topic, payload: { ...status } };
}
