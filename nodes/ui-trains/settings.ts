import { layoutField } from "../common/layout/fields";
import { widgetFields } from "../common/widget/settings";

const { group, ...others } = widgetFields;

export const fields = { group, layout: layoutField, ...others };
