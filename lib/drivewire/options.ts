/** The choices that a DriveWire server offers. The editor runs this file too. */

export const SERIAL_MODES = ["lines", "bytes"] as const;
export type SerialMode = (typeof SERIAL_MODES)[number];

export const READ_ORDERS = ["data-first", "checksum-first"] as const;
export type ReadOrder = (typeof READ_ORDERS)[number];

export interface DriveWireSettings {
  /** Finds HDB-DOS's BASIC drives in drives of their own, not one after another in a single image. */
  readonly hdbdos: boolean;
  /** Silence after which half a request is dropped. */
  readonly silenceMs: number;
  /** Silence after which a print job counts as finished. */
  readonly printQuietMs: number;
  /** Whether virtual serial data is handed on a line at a time, or as it comes. */
  readonly serialMode: SerialMode;
  /** The reply to the plain READ request, on which servers disagree. */
  readonly readOrder: ReadOrder;
}

export const DEFAULT_SETTINGS: DriveWireSettings = {
  hdbdos: false,
  silenceMs: 250,
  printQuietMs: 5000,
  serialMode: "lines",
  readOrder: "data-first",
};
