import type { Commander } from "../../../lib/layout/events/event";
import type { Layout } from "../../../lib/layout/layout";
import type { PageHandler } from "./show-widget";

/** The actions behind the buttons of `page/alarm-list.tsx`. Each takes an alarm's id. */
export function alarmActions({ alarms }: Layout, by: Commander): Record<"endAlarm" | "dismissAlarm", PageHandler> {
  return { endAlarm: (id) => alarms.act(id, by), dismissAlarm: (id) => alarms.dismiss(id, by) };
}
