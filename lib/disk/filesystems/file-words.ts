/** The monitor's page runs this file too. */
import type { FileChange } from "./file-changes";

/** `Saved DIARY.TXT`, for the monitor and the log. */
export function fileChangeWords({ change, inside, from, folder }: Partial<FileChange>): string {
  const name = folder ? `the folder ${inside}` : inside;
  if (change === "renamed") return `Renamed ${from} to ${inside}`;
  if (change === "created") return `${folder ? "Made" : "Saved"} ${name}`;
  return `${change === "deleted" ? "Deleted" : "Changed"} ${name}`;
}
