import { readText } from "../../../../lib/core/values";
import type { Form } from "../../editor/form";
import { post } from "../../editor/requests";
import { addSuggestions, matching } from "../../editor/suggestions";
import type { FolderReport } from "../form-requests";

/** Looks into the folder that the form names now, which need not be deployed. */
export type LookInFolder = (more?: { subfolder?: string; check?: string[] }) => Promise<FolderReport>;

export function typedFolder(form: Form): string {
  return readText("folder", form.input("folder").val() ?? "");
}

export function folderLooker(form: Form, defaultFolder: string): LookInFolder {
  return (more) => post("disk-files", { folder: typedFolder(form) || defaultFolder, ...more });
}

/** Suggests the names in the subfolder that has been typed so far. Folders end in a slash, and choosing one opens it. */
export function suggestFiles(
  input: JQuery,
  list: (subfolder: string) => Promise<Pick<FolderReport, "files" | "folders">>,
): void {
  const namesIn = async (subfolder: string): Promise<string[]> => {
    const { files = [], folders = [] } = await list(subfolder);
    return [...files, ...folders.map((name) => `${name}/`)];
  };
  let listed: { subfolder: string; names: Promise<readonly string[]> } | undefined;
  input.on("focus", () => (listed = undefined));
  addSuggestions(input, async (typed) => {
    const subfolder = String(input.val()).replace(/[^/]*$/, "");
    if (listed?.subfolder !== subfolder) listed = { subfolder, names: namesIn(subfolder).catch(() => []) };
    const names = await listed.names;
    const open = (value: string) => (): void => {
      input.val(value).trigger("focus").trigger("click");
    };
    const values = names.map((name) => subfolder + name);
    return matching(
      values.map((value) => ({ value, choose: value.endsWith("/") ? open(value) : undefined })),
      typed,
    );
  });
}
