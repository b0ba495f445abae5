import { EVENT_TYPES } from "../../lib/layout/events/event";
import { element } from "../common/editor/elements";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import {
  checkThingsExist,
  defineLayoutEditor,
  oneThing,
  shortList,
  thingsLabel,
} from "../layout/editor/common/node-form";
import { fields } from "./settings";

const typesWidget: CustomWidget = (cell, value, form) => {
  const chosen = new Set<unknown>([value].flat());
  const lines = EVENT_TYPES.map((type) => {
    const box = $("<input>", { type: "checkbox", checked: chosen.has(type) }).on("change", () => {
      if (!chosen.delete(type)) chosen.add(type);
      form.refresh();
    });
    return element("label", "").append(box, element("span", "", translate(`layout-event.types.${type}`)));
  });
  element("div", "signalbox-event-types").append(lines).appendTo(cell);
  return () => EVENT_TYPES.filter((type) => chosen.has(type));
};

defineLayoutEditor("layout-event", {
  fields,
  outputs: 1,
  widgets: {
    events: typesWidget,
    train: oneThing("locomotive"),
    thing: oneThing("sensor", "turnout", "route", "signal", "light", "power"),
  },
  checks: { train: checkThingsExist, thing: checkThingsExist },
  label({ layout, send, events, train, thing }) {
    const types = send === "alarms" ? translate("layout-event.anyAlarm") : shortList([events].flat(), String, ", ");
    const parts = [thingsLabel({ layout, things: train }), types, thingsLabel({ layout, things: thing })];
    return parts.filter(Boolean).join(" ");
  },
});
