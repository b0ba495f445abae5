/** Reads the locomotives of a roster, or of one locomotive's own file. */
import { LAST_SHORT_ADDRESS } from "../core/dcc/addresses";
import { LAST_FUNCTION } from "../core/dcc/functions";
import { childOf, elementsOf, type XmlElement } from "../core/xml";
import { numberOf, property, rowsOf } from "./file";

const HORN = 2;

export interface RosterEntry {
  readonly name: string;
  readonly address: number | undefined;
  /** Set if its address would reach another decoder here, or no decoder at all: the reason. */
  readonly mismatch: string | undefined;
  readonly hasLostFunctions: boolean;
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
    const labels = rowsOf(locomotive, "functionlabels", "functionlabel");
    for (const label of labels) {
      const number = numberOf(label, "num") ?? -1;
      if (!Number.isInteger(number) || number < 0 || number > LAST_FUNCTION) continue;
      if (label.text.trim() !== "") functions[number] = label.text.trim();
      if (label.attributes.lockable === "false") momentary.push(number);
    }
    // JMRI lets go of F2 on a phone, whatever the roster says of it.
    if (Object.keys(functions).length + momentary.length > 0 && !momentary.includes(HORN)) momentary.push(HORN);
    const old = childOf(address, "dcclocoaddress");
    const number = numberOf(address, "number") ?? numberOf(old, "number") ?? numberOf(locomotive, "dccAddress");
    return {
      name: property(locomotive, "id"),
      address: number,
      mismatch: addressMismatch(number ?? 0, property(address, "protocol"), property(old, "longaddress")),
      hasLostFunctions: labels.some(
        (label) => Number(numberOf(label, "num")) > LAST_FUNCTION && label.text.trim() !== "",
      ),
      functions,
      momentary,
      isAccessory: /LOCONET|ACC/.test(property(locomotive, "decoderModes")),
    };
  });
}

/**
 * Here a locomotive is a DCC decoder, whose address is short up to 127 and long above that.
 * @param protocol such as `dcc_long`, "DCC Long" or `motorola`. It is blank in older files.
 * @param isLong "yes", "no" or blank.
 */
export function addressMismatch(address: number, protocol: string, isLong: string): string | undefined {
  if (protocol !== "" && !/^dcc/i.test(protocol)) return "another protocol than DCC";
  const length =
    /long|short/i.exec(protocol)?.[0] ?? (isLong === "" ? "" : /^(?:y|true|1)/i.test(isLong) ? "long" : "short");
  if (/long/i.test(length) && address <= LAST_SHORT_ADDRESS) return "a long address below 128";
  return /short/i.test(length) && address > LAST_SHORT_ADDRESS ? "a short address above 127" : undefined;
}
