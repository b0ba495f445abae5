/** Reads the locomotives of a roster, or of one locomotive's own file. */
import { LAST_FUNCTION } from "../core/dcc/functions";
import { childOf, elementsOf, type XmlElement } from "../core/xml";
import { numberOf, property, rowsOf } from "./file";

const HORN = 2;

export interface RosterEntry {
  readonly name: string;
  readonly address: number | undefined;
  /** Labels by the function's number. */
  readonly functions: Record<number, string>;
  readonly momentary: number[];
  /** People keep detector boards and accessory decoders in the roster too, for programming. */
  readonly isAccessory: boolean;
}

export function readRoster(root: XmlElement): RosterEntry[] {
  return [...rowsOf(root, "roster", "locomotive"), ...elementsOf(root, "locomotive")].map((locomotive) => {
    const address = childOf(locomotive, "locoaddress");
    const functions: Record<number, string> = {};
    const momentary: number[] = [];
    for (const label of rowsOf(locomotive, "functionlabels", "functionlabel")) {
      const number = numberOf(label, "num") ?? -1;
      if (!Number.isInteger(number) || number < 0 || number > LAST_FUNCTION) continue;
      if (label.text.trim() !== "") functions[number] = label.text.trim();
      if (label.attributes.lockable === "false") momentary.push(number);
    }
    // JMRI lets go of F2 on a phone, whatever the roster says of it.
    if (Object.keys(functions).length + momentary.length > 0 && !momentary.includes(HORN)) momentary.push(HORN);
    return {
      name: property(locomotive, "id"),
      address:
        numberOf(address, "number") ??
        numberOf(childOf(address, "dcclocoaddress"), "number") ??
        numberOf(locomotive, "dccAddress"),
      functions,
      momentary,
      isAccessory: /LOCONET|ACC/.test(property(locomotive, "decoderModes")),
    };
  });
}
