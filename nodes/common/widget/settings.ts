/** The settings that every dashboard widget has. This file runs in the browser too. */
import { readText } from "../../../lib/core/values";
import { decimal, flag, integer, text, type Field, type Settings } from "../fields";

export const GROUP_TYPE = "ui-group";

const strings = "widget";
const advanced = true;
/** Columns or rows of the group's grid. With 0 the widget is as wide as its group, and as high as it needs. */
const SIZE = { min: 0, max: 1000 };

/** Blank is allowed here, so that the widget can say whether the group or the whole dashboard is missing. */
const group: Field<string> = {
  strings,
  widget: { kind: "config", type: GROUP_TYPE, required: true },
  default: "",
  read: readText,
};

/** Dashboard's own sidebar and layout editor read and write `group`, `width`, `height` and `order`. */
export const widgetFields = {
  group,
  readOnly: flag(false, { strings }),
  width: integer(SIZE, 0, { strings, advanced }),
  height: integer(SIZE, 0, { strings, advanced }),
  className: text("", { strings, advanced }),
  order: decimal({ min: -Number.MAX_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER }, 0, { strings, when: () => false }),
};

export type WidgetSettings = Settings<typeof widgetFields>;
