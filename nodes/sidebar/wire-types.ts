/** What the layout routes answer. The editor uses these types too. */
import type { BusKind } from "../../lib/names/entry";
import type { TrafficPage } from "./traffic-log";
import type { Thing } from "./views/view";
import type { LinkState } from "../../lib/link/link";

export interface ThingList {
  readonly things: readonly Thing[];
  /** How many more there are, which a filter would bring up. */
  readonly more: number;
}

export interface RecordingStatus {
  readonly file: string;
  readonly running: boolean;
  readonly messages: number;
  /** Why it ended by itself. */
  readonly problem?: string | undefined;
}

export interface ConnectionStatus extends ThingList {
  readonly id: string;
  readonly name: string;
  readonly bus: BusKind;
  readonly phase: LinkState["phase"];
  /** The peer, or what is wrong. */
  readonly detail: string;
  /** How many went by while a sidebar was open, from which it works out the rate. */
  readonly messages?: number | undefined;
  readonly damaged?: number | undefined;
  readonly recording?: RecordingStatus | undefined;
}

export interface Feed {
  readonly connections: readonly ConnectionStatus[];
  readonly traffic: TrafficPage;
}

export interface RecordingFile {
  readonly file: string;
  readonly bytes: number;
}
