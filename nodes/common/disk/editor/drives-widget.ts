import { toError } from "../../../../lib/core/errors";
import { asOnOff, isRecord, readText } from "../../../../lib/core/values";
import { nameParts, readMounts } from "../../../../lib/disk/mount";
import type { CustomWidget, Form } from "../../editor/form";
import { post } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { addSuggestions, matching } from "../../editor/suggestions";
import type { DiskKind } from "../settings";

const MODES = ["write", "readOnly", "overlay"] as const;

type Row = Record<string, unknown>;

/** A row for each drive: its number, its image file, and what happens to writes. */
export function drivesWidget({ driveCount, defaultFolder }: DiskKind): CustomWidget {
  return (cell, value, form) => {
    // An environment variable stands for the whole list.
    if (typeof value === "string" && value !== "") {
      const input = $("<input>", { type: "text" }).val(value).appendTo(cell);
      return () => input.val();
    }
    const files = watchFolder(form, defaultFolder);
    const list = $("<ol>").appendTo(cell);
    // A removed row stays in the list while it fades out.
    const rows = (): Row[] => list.children(":not(.red-ui-editableList-item-deleting)").toArray().map(readRow);
    const addDrive = (): void => {
      const taken = new Set(rows().map(({ drive }) => drive));
      let drive = 0;
      while (taken.has(drive) && drive < driveCount - 1) drive++;
      list.editableList("addItem", { drive });
      list.find("[name=file]").last().trigger("focus").trigger("click");
      form.refresh();
    };
    const ownAddButton = {
      addButton: false,
      buttons: [{ label: translate("disk.form.add"), icon: "fa fa-plus", click: addDrive }],
    };
    list.editableList<Row>({
      ...ownAddButton,
      height: "auto",
      removable: true,
      addItem: (row, _index, saved) => drawRow(row, saved, files),
      removeItem: () => form.refresh(),
    });
    list.editableList("addItems", Array.isArray(value) ? value.filter(isRecord) : []);
    return rows;
  };
}

/** The form refuses a file outside the folder. The running node is more lenient: it leaves that drive empty. */
export function checkDrives(value: unknown): void {
  for (const { file } of readMounts(value)) nameParts(file);
}

function drawRow(row: JQuery, saved: Row, files: () => Promise<string[]>): void {
  const control = (tag: string, name: string): JQuery =>
    $(tag).attr({ name, title: translate(`disk.form.${name}`), "aria-label": translate(`disk.form.${name}`) });
  const box = (name: string): JQuery =>
    control('<input type="text" spellcheck="false">', name).val((saved[name] as string | undefined) ?? "");
  const file = box("file").attr("placeholder", translate("disk.form.file"));
  const mode = control("<select>", "mode")
    .append(MODES.map((value) => new Option(translate(`disk.form.modes.${value}`), value)))
    .val(MODES.find((name) => asOnOff(saved[name])) ?? "write");
  row.addClass("signalbox-drive").append(box("drive").attr("inputmode", "numeric"), file, mode);
  const asSuggestion = (value: string): { value: string } => ({ value });
  addSuggestions(file, async (typed) => matching((await files()).map(asSuggestion), typed));
}

function readRow(row: HTMLElement): Row {
  const read = (name: string): string => readText(name, $(row).find(`[name=${name}]`).val());
  const [drive, mode] = [read("drive"), read("mode")];
  return {
    drive: /^\d+$/.test(drive) ? Number(drive) : drive,
    file: read("file"),
    readOnly: mode === "readOnly",
    ...(mode === "overlay" && { overlay: true }),
  };
}

/** Lists the folder when the form opens and whenever the folder is changed, and says under it what was found. */
function watchFolder(form: Form, defaultFolder: string): () => Promise<string[]> {
  const typedFolder = (): string => readText("folder", form.input("folder").val() ?? "");
  const look = async (): Promise<string[]> => {
    const typed = typedFolder();
    const say = (tip: string): void => {
      if (typed === typedFolder()) form.setTip("folder", tip);
    };
    try {
      const { path, files } = await post<{ path: string; files?: string[] }>("disk-files", {
        folder: typed || defaultFolder,
      });
      const missing = typed ? "noFolder" : "willBeMade";
      say(`${path} ${translate(`disk.form.${files ? "files" : missing}`, { n: files?.length ?? 0 })}`);
      return files ?? [];
    } catch (error) {
      say(toError(error).message);
      return [];
    }
  };
  let files = look();
  form.input("folder").on("change", () => void (files = look()));
  return () => files;
}
