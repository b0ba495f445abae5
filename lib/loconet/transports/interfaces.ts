/** The serial interfaces and how each wants its port set. The editor reads this table too. */

export interface InterfacePreset {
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
  /** The interface is a command station whose programming track has messages of its own. */
  readonly programmer?: "intellibox";
}

const BUFFERED = { baudRate: 57600, flowControl: "rtscts" } as const;
const DIGITRAX_USB = { ...BUFFERED, mode: "interface" } as const;
const FAST_USB = { baudRate: 115200, flowControl: "none" } as const;
const INTELLIBOX_USB = { ...FAST_USB, programmer: "intellibox" } as const;

export const INTERFACES = {
  "locobuffer-usb": BUFFERED,
  "locobuffer-ng": BUFFERED,
  "locobuffer-ii": { ...BUFFERED, baudRate: 19200 },
  locobuffer: { ...BUFFERED, baudRate: 19200 },
  pr3: DIGITRAX_USB,
  "pr3-standalone": { ...BUFFERED, mode: "terminatedInterface" },
  pr4: DIGITRAX_USB,
  dcs240: DIGITRAX_USB,
  dcs52: DIGITRAX_USB,
  ms100: { baudRate: 16600, fallbackBaudRate: 16457, flowControl: "none", dtr: false },
  intellibox: { baudRate: 19200, flowControl: "rtscts", echoes: false, byteGapMs: 1 },
  "intellibox-ii": INTELLIBOX_USB,
  "ib-com": INTELLIBOX_USB,
  "uhlenbrock-63120": FAST_USB,
  dr5000: FAST_USB,
  generic: { baudRate: 57600, flowControl: "none" },
} as const satisfies Record<string, InterfacePreset>;

export type InterfaceName = keyof typeof INTERFACES;

export const INTERFACE_NAMES = Object.keys(INTERFACES) as InterfaceName[];

export const DEFAULT_PORTS = { lbserver: 1234, tcp: 5550, z21: 21105 } as const;
