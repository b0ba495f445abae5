import { badInput } from "../../lib/core/errors";
import { fromJson, isBlank } from "../../lib/core/values";
import { SERVER_TYPES } from "../common/disk/settings";
import { custom } from "../common/fields";
import { widgetFields } from "../common/widget/settings";

/** As base64 it must fit in one message of the dashboard, which drops a page that sends more than a million bytes. */
export const MAX_PUT_BYTES = 512 * 1024;

const { group, ...others } = widgetFields;

function readIds(what: string, value: unknown): string[] {
  const ids = isBlank(value) ? [] : fromJson(value);
  if (Array.isArray(ids) && ids.every((id) => typeof id === "string")) return ids;
  throw badInput(what, value, "the form to tick the servers");
}

export const fields = {
  group,
  /** The ids of the disk servers to show. With none, it shows them all. */
  servers: custom(readIds, [], { refersTo: `(${SERVER_TYPES.join("|")})` }),
  ...others,
};
