import { readText } from "../../lib/core/values";
import { WIREBUG_LAYOUTS } from "../../lib/drivewire/wirebug/packets";
import { choice, custom } from "../common/fields";

export const fields = {
  /** The id of a `drivewire-server` node. Blank means the only one. */
  server: custom(readText, "", { refersTo: "drivewire-server" }),
  layout: choice(WIREBUG_LAYOUTS, "document"),
};
