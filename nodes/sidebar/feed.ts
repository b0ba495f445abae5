/** What the sidebar is sent each time it asks for news. */
import type { ReplayPosition } from "../../lib/capture/progress";
import type { BusKind } from "../../lib/names/entry";
import type { TrafficPage } from "./traffic-log";
import type { BusItem } from "../common/bus/item";
import type { LinkState } from "../../lib/link/link";

export interface ItemList {
  readonly things: readonly BusItem[];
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

export interface ConnectionStatus extends ItemList {
  readonly id: string;
  readonly name: string;
  readonly bus: BusKind;
  readonly phase: LinkState["phase"];
  /** The peer, or what is wrong. */
  readonly detail: string;
  /** How many messages went by while a sidebar was open. The sidebar works out the rate from it. */
  readonly messages?: number | undefined;
  readonly damaged?: number | undefined;
  readonly recording?: RecordingStatus | undefined;
  readonly replay?: ReplayPosition | undefined;
}

export interface Feed {
  readonly connections: readonly ConnectionStatus[];
  readonly traffic: TrafficPage;
}
