import { translate } from "../../common/editor/strings";
import type { Place } from "../place";

export function say(key: string, values?: Record<string, string | number>): string {
  return translate(`loconet-setup.${key}`, values);
}

/** `BDL16 board 3` */
export function nameOf({ target, boardType = "PM4", deviceClass = 0, address = 0, subAddress = 1 }: Place): string {
  return say(`names.${target}`, { boardType, deviceClass, address, subAddress });
}
