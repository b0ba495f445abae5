/** The editor runs this file too. */
import type { SerialOptions } from "../../link/serial";
import type { DialectName } from "./dialects";

export interface Adapter extends Omit<SerialOptions, "path"> {
  readonly dialect: DialectName;
}

export const ADAPTER_NAMES = ["gridconnect", "sprog", "tch", "merg", "slcan"] as const;
export type AdapterName = (typeof ADAPTER_NAMES)[number];

/** How each kind of serial adapter is spoken to, with its usual baud rate. */
export const ADAPTERS: Readonly<Record<AdapterName, Adapter>> = {
  gridconnect: { dialect: "gridconnect", baudRate: 57_600 },
  sprog: { dialect: "gridconnect", baudRate: 460_800, flowControl: "rtscts" },
  tch: { dialect: "tch", baudRate: 230_400, stopBits: 2, flowControl: "xonxoff" },
  merg: { dialect: "merg", baudRate: 115_200 },
  slcan: { dialect: "slcan", baudRate: 115_200 },
};

export const HUB_PORT = 12021;
