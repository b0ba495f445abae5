/** What the endpoints and the editor both know of a LocoNet device. */
import type { BoardType } from "../../lib/loconet/messages/rows/boards";
import type { SvIdentity, Target, TrackMode } from "../../lib/loconet/programming/request";

/** The part of a programming request that says which device is meant. */
export interface Place extends Partial<SvIdentity> {
  readonly target: Target;
  readonly mode?: TrackMode;
  readonly boardType?: BoardType;
  readonly deviceClass?: number;
  readonly address?: number;
  readonly subAddress?: number;
}

export interface FoundDevices {
  readonly modules: Place[];
  /** These answer with their product and version, but give no address to set them up by. */
  readonly digitrax: { readonly name: string; readonly serial: number; readonly version: string }[];
}
