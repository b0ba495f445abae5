import { translate } from "../../common/editor/strings";

/** A string of the layout's form. */
export function words(key: string, values: Record<string, string | number> = {}): string {
  return translate(`layout.editor.${key}`, values);
}
