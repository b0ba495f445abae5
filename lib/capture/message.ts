export interface CapturedMessage {
  /** Since the recording began. */
  readonly ms: number;
  /** Sent by the connection that recorded it. */
  readonly own: boolean;
  /** Hex bytes on LocoNet (`B2 09 50 14`), a GridConnect frame on LCC. */
  readonly wire: string;
}
