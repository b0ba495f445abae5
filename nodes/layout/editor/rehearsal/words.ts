import { translate } from "../../../common/editor/strings";

/** A string of the tab Rehearse. */
export function words(key: string, values: Record<string, string | number> = {}): string {
  return translate(`rehearsal.${key}`, values);
}
