import { element } from "../../editor/elements";
import { translateFirst } from "../../editor/strings";
import type { BusItem } from "../item";

export function lamp({ kind, on }: BusItem): JQuery {
  return element("span", "signalbox-lamp").attr({ "data-kind": kind, "data-on": String(on) });
}

export function kindLabel(kind: string): string {
  return translateFirst([`bus.kinds.${kind}`]) ?? kind;
}
