import { choice, optional } from "../common/fields";
import { layoutField } from "../common/layout/fields";
import { widgetFields } from "../common/widget/settings";

const { group, readOnly, ...others } = widgetFields;

export const fields = {
  group,
  area: choice(["", "layout", "disks"], ""),
  layout: optional({ ...layoutField, when: ({ area }) => area === "layout" }),
  // The log has no controls that change anything.
  readOnly: { ...readOnly, when: (): boolean => false },
  ...others,
};
