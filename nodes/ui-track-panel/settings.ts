import { readOptionalId } from "../../lib/layout/settings/ids";
import { custom } from "../common/fields";
import { layoutField } from "../common/layout/fields";
import { widgetFields } from "../common/widget/settings";

const { group, ...others } = widgetFields;

/** The id of a plan. Blank stands for the layout's first. */
const plan = custom((what, value) => readOptionalId(what, value) ?? "", "");

export const fields = { group, layout: layoutField, plan, ...others };
