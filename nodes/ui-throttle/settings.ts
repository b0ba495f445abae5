import { layoutField, thingsField } from "../common/layout/fields";
import { widgetFields } from "../common/widget/settings";

const { group, ...others } = widgetFields;

export const fields = { group, layout: layoutField, things: thingsField, ...others };
