import { clockField } from "../fast-clock-source/source";
import { widgetFields } from "../common/widget/settings";

const { group, ...others } = widgetFields;

export const fields = { group, clock: clockField, ...others };
