import { translate } from "../../../common/editor/strings";

/** A string of the track editor. */
export function words(key: string, values: Record<string, string | number> = {}): string {
  return translate(`drawing.${key}`, values);
}
