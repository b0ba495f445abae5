/** The serial interfaces and how each wants its port set. The editor reads this table too. */

export interface InterfacePreset {
  /** The product's name, as on its case. */
  readonly label: string;
  readonly baudRate: number;
  /** Tried when the port refuses `baudRate`. */
  readonly fallbackBaudRate?: number;
  readonly flowControl: "none" | "rtscts";
  /** Raised unless false. RTS is always raised. */
  readonly dtr?: false;
  /** The mode that a Digitrax USB port is put in on opening, since it may have been left as a programmer. */
  readonly mode?: "interface" | "terminatedInterface";
  /** False where sent messages do not come back. */
  readonly echoes?: false;
  /** The interface has no room for a burst: it needs time to drop CTS after each byte. */
  readonly byteGapMs?: number;
}

const BUFFERED = { baudRate: 57600, flowControl: "rtscts" } as const;
const DIGITRAX_USB = { ...BUFFERED, mode: "interface" } as const;
const FAST_USB = { baudRate: 115200, flowControl: "none" } as const;

export const INTERFACES = {
  "locobuffer-usb": { label: "LocoBuffer-USB", ...BUFFERED },
  "locobuffer-ng": { label: "LocoBuffer-NG", ...BUFFERED },
  "locobuffer-ii": { label: "LocoBuffer-II", ...BUFFERED, baudRate: 19200 },
  locobuffer: { label: "LocoBuffer", ...BUFFERED, baudRate: 19200 },
  pr3: { label: "Digitrax PR3", ...DIGITRAX_USB },
  "pr3-standalone": { label: "Digitrax PR3, no command station", ...BUFFERED, mode: "terminatedInterface" },
  pr4: { label: "Digitrax PR4", ...DIGITRAX_USB },
  dcs240: { label: "Digitrax DCS240 USB", ...DIGITRAX_USB },
  dcs52: { label: "Digitrax DCS52 USB", ...DIGITRAX_USB },
  ms100: { label: "Digitrax MS100", baudRate: 16600, fallbackBaudRate: 16457, flowControl: "none", dtr: false },
  intellibox: { label: "Intellibox I", baudRate: 19200, flowControl: "rtscts", echoes: false, byteGapMs: 1 },
  "intellibox-ii": { label: "Intellibox II", ...FAST_USB },
  "ib-com": { label: "IB-COM", ...FAST_USB },
  "uhlenbrock-63120": { label: "Uhlenbrock 63120", ...FAST_USB },
  dr5000: { label: "DR5000 USB", ...FAST_USB },
  generic: { label: "Other, no flow control", baudRate: 57600, flowControl: "none" },
} as const satisfies Record<string, InterfacePreset>;

export type InterfaceName = keyof typeof INTERFACES;

export const INTERFACE_NAMES = Object.keys(INTERFACES) as InterfaceName[];

export const DEFAULT_PORTS = { lbserver: 1234, tcp: 5550, z21: 21105 } as const;
