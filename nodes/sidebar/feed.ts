/** What the sidebar is sent each time it asks for news. */
import type { BusName } from "../../lib/buses";
import type { ReplayPosition } from "../../lib/capture/progress";
import type { Alarm } from "../../lib/layout/events/event";
import type { ThingReport } from "../../lib/layout/values";
import type { TrafficPage } from "./traffic-log";
import type { BusItem } from "../common/bus/item";
import type { LinkState } from "../../lib/link/link";

/** A sidebar that has not asked for this long counts as closed. */
export const SIDEBAR_IDLE_MS = 5000;

/** What has become of a list since the sidebar last asked. */
export interface ChangedRows<Row> {
  /** The rows replace the list, and are not just those that changed. */
  readonly whole: boolean;
  readonly rows: readonly Row[];
  /** The keys of the rows that have left the list. */
  readonly gone: readonly string[];
}

export interface ThingStatus extends Pick<ThingReport, "id" | "kind" | "name" | "value"> {
  readonly why: string | undefined;
  readonly lockedBy: readonly string[] | undefined;
  readonly aspectName: string | undefined;
  /** Why a block counts as occupied though its detector reports nothing. */
  readonly hold: string | undefined;
  /** The thing is a signal that someone holds at stop. */
  readonly held: boolean;
  readonly switchable: boolean;
  /** What is wrong with its settings. */
  readonly problem: string | undefined;
}

export interface LayoutStatus {
  readonly id: string;
  readonly name: string;
  /** The problems that belong to no single thing. */
  readonly problems: readonly string[];
  readonly simulated?: boolean;
  readonly alarms?: readonly Alarm[];
  readonly changes: ChangedRows<ThingStatus>;
}

export interface ItemList {
  readonly things: readonly BusItem[];
  /** How many more there are, which a filter would bring up. */
  readonly more: number;
}

export interface RecordingStatus {
  readonly file: string;
  readonly running: boolean;
  readonly messages: number;
  /** Why the recording ended by itself. */
  readonly problem?: string | undefined;
}

export interface ConnectionStatus extends ItemList {
  readonly id: string;
  readonly name: string;
  readonly bus: BusName;
  readonly phase: LinkState["phase"];
  /** The peer, or what is wrong. */
  readonly detail: string;
  /** How many messages went by while a sidebar was open. The sidebar works out the rate from it. */
  readonly messages?: number | undefined;
  readonly damaged?: number | undefined;
  readonly recording?: RecordingStatus | undefined;
  readonly replay?: ReplayPosition | undefined;
  /** For a request with a `cursor`, which gets no `things`. */
  readonly changes?: ChangedRows<BusItem> | undefined;
}

export interface Feed {
  readonly connections: readonly ConnectionStatus[];
  /** Empty for a request with no `cursor`. */
  readonly layouts: readonly LayoutStatus[];
  readonly traffic: TrafficPage;
  /** The `cursor` of the next request. The first has a blank one. */
  readonly cursor: string;
}
