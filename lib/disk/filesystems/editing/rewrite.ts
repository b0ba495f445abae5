import { fileError } from "../../file-errors";
import { runAsync } from "../../file-work";
import { ImageCopy } from "../../images/image-copy";
import { openToRewrite, type HeldDrive } from "../../sharing";
import type { Edit } from "./edits";

/**
 * Changes all the sectors that `plan` gives, or none. The computer is served from the old disk meanwhile, so `check` is
 * asked before and at the last moment, and must throw if the computer has used it.
 */
export async function rewrite(
  { drive, drives, rules, pauseRequests }: HeldDrive,
  check: () => void,
  plan: (diskBytes: number) => Promise<Edit>,
): Promise<Edit> {
  const { file, bytes } = await runAsync(drive.inspect());
  const { medium, path } = openToRewrite(drives, drive);
  check();
  const copy = await ImageCopy.begin(medium, file, path);
  // A directory that the computer wrote to meanwhile may look damaged, and then the check has the better reason.
  const edit = await plan(bytes).finally(check);
  try {
    await copy.write(edit.sectors, rules);
    await pauseRequests(async () => {
      check();
      openToRewrite(drives, drive);
      const holders = [...drives.values()].filter((other) => other.path === path);
      // Windows will not replace a file that is open.
      await Promise.all(holders.map((holder) => holder.release()));
      await copy.finish().finally(() => Promise.all(holders.map((holder) => runAsync(holder.inspect()))));
    });
    return edit;
  } catch (error) {
    await copy.remove().catch(() => undefined);
    throw fileError("change", file, error);
  }
}
