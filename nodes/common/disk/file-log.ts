import type { Activity, ActivityLog } from "../../../lib/disk/activity";
import type { FileChange } from "../../../lib/disk/filesystems/file-changes";
import { fileChangeWords } from "../../../lib/disk/filesystems/file-words";
import type { EventLog } from "../../../lib/log/event-log";

/** Copies a server's file events into the log that it shares with the layout. */
export function logFileChanges(activities: ActivityLog, log: EventLog): void {
  activities.recorded.on((activity) => {
    if (activity.op !== "file") return;
    const { change, drive, file, inside, bytes, from, folder } = activity as Activity & FileChange;
    const details = { change, drive, inside, bytes, from, folder };
    const text = `${fileChangeWords(details)} on ${file}`;
    const thing = { id: file, kind: "disk", name: file };
    log.add({ time: new Date().toISOString(), area: "disks", type: "file", text, thing, ...details });
  });
}
