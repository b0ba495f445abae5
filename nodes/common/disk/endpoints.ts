import { isRecord, readText } from "../../../lib/core/values";
import type { Host } from "../host";
import { addEndpoint } from "../add-endpoint";

/** Lists the folder typed in the form. That can be any folder, so the endpoint needs the right to deploy. */
export function addDiskEndpoints(host: Host): void {
  addEndpoint(host, "post", "disk-files", async ({ body }) => {
    const [{ ServedFolder }, { folderPath }] = await Promise.all([
      import("../../../lib/disk/folder.js"),
      import("./folder-path.js"),
    ]);
    const typed = readText("folder", isRecord(body) ? body.folder : undefined);
    const folder = new ServedFolder(folderPath(host.userFolder, typed));
    // A folder that is not there yet is an answer, not a failure.
    if (!(await folder.existsAsync())) return { path: folder.path };
    const files = (await folder.list()).filter(({ isFolder }) => !isFolder);
    return { path: folder.path, files: files.map(({ name }) => name) };
  });
}
