/** What the monitor's page is told about the disk servers. */
import type { DriveInfo } from "../../lib/disk/drive";
import { KEPT_ACTIVITIES, KEPT_ERRORS, KEPT_FILE_CHANGES, type DiskHistory, type Run } from "../common/disk/history";
import type { DiskService } from "../common/disk/service";

/** A computer that has made a request this recently counts as active. */
const ACTIVE_MS = 10_000;

/** A deployed disk server. It has `disks`, or else the `problem` that kept it from starting. */
export interface Server {
  readonly id: string;
  readonly type: string;
  readonly name: string;
  /** Its place among the servers of all flows. It gives the order and the colour. */
  readonly rank: number;
  readonly disks: DiskService | undefined;
  readonly problem: string | undefined;
}

export type LinkView =
  /** `silent`: the port is open, and no computer has been heard on it. */
  | {
      readonly kind: "simulated" | "connecting" | "listening" | "connected" | "silent" | "active";
      readonly text: string;
    }
  | { readonly kind: "quiet"; readonly text: string; readonly heardAt: number }
  | { readonly kind: "down"; readonly text: string };

export interface DriveView extends DriveInfo {
  readonly reads: number;
  readonly writes: number;
  readonly isBusy: boolean;
  /** Goes up with each mount, eject, commit and discard. */
  readonly diskChanges: number;
}

export interface ServerView extends Pick<Server, "id" | "type" | "name" | "rank"> {
  /** Its `text` is the port's name, or the cause when it is down. */
  readonly link: LinkView;
  readonly warning?: string | undefined;
  /** It is 0 for a server that could not start. */
  readonly driveCount: number;
  readonly drives: readonly DriveView[];
  readonly errorCount: number;
  readonly chart: readonly number[];
}

export type RunView = Run & { readonly server: string };

export interface MonitorState {
  readonly servers: readonly ServerView[];
  readonly fileChanges: readonly RunView[];
  readonly activities: readonly RunView[];
  readonly errors: readonly RunView[];
  /** Goes up whenever the files on any disk may have changed. */
  readonly filesRevision: number;
}

export function describeServers(servers: readonly Server[]): Omit<MonitorState, "filesRevision"> {
  const latest = (runsOf: (history: DiskHistory) => Run[], limit: number): RunView[] =>
    servers
      .flatMap(({ id, disks }) => (disks ? runsOf(disks.history).map((run) => ({ ...run, server: id })) : []))
      .sort((a, b) => b.at - a.at)
      .slice(0, limit);
  return {
    servers: servers.map(describeServer),
    fileChanges: latest(({ fileChanges }) => fileChanges, KEPT_FILE_CHANGES),
    activities: latest(({ activities }) => activities, KEPT_ACTIVITIES),
    errors: latest(({ errors }) => errors, KEPT_ERRORS),
  };
}

function describeServer({ disks, problem = "", ...server }: Server): ServerView {
  if (!disks) {
    return { ...server, link: { kind: "down", text: problem }, driveCount: 0, drives: [], errorCount: 0, chart: [] };
  }
  const { drives, log, history } = disks;
  return {
    ...server,
    link: describeLink(disks),
    warning: disks.warning(),
    driveCount: drives.driveCount,
    drives: drives.snapshot().map((info) => {
      const { reads, writes } = history.countsOf(info.drive, info.file);
      return {
        ...info,
        reads,
        writes,
        isBusy: history.isBusy(info.drive),
        diskChanges: history.diskChanges(info.drive),
      };
    }),
    errorCount: log.counters().errors,
    chart: history.chart,
  };
}

function describeLink({ link: { state }, transport, history }: DiskService): LinkView {
  const text = state.label;
  if (state.phase === "down") return { kind: "down", text: state.error.message };
  if (state.phase === "listening") return { kind: "listening", text };
  if (state.phase !== "up") return { kind: "connecting", text };
  if (transport === "simulator") return { kind: "simulated", text };
  if (transport === "listen") return { kind: "connected", text };
  // A serial port, or a network bridge to one, opens just as well with no computer on its cable.
  if (history.heardAt === undefined) return { kind: "silent", text };
  return history.quietMs < ACTIVE_MS ? { kind: "active", text } : { kind: "quiet", text, heardAt: history.heardAt };
}
