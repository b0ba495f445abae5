import { toError } from "../../../../lib/core/errors";
import { asOnOff, isRecord, readText } from "../../../../lib/core/values";
import { nameParts, readMounts, type Mount } from "../../../../lib/disk/mount";
import type { CustomWidget, Form } from "../../editor/form";
import { translate } from "../../editor/strings";
import type { DiskKind } from "../settings";
import { folderLooker, suggestFiles, typedFolder, type LookInFolder } from "./folder";
import { showMountsInForce } from "./mounts-in-force";
import { addTransfers } from "./transfers";

const MODES = ["write", "readOnly", "overlay"] as const;

type Row = Record<string, unknown>;

/** A row for each drive: its number, its image file, and what happens to writes. */
export function drivesWidget({ driveCount, defaultFolder }: DiskKind): CustomWidget {
  return (cell, value, form) => {
    const look = folderLooker(form, defaultFolder);
    const check = (): void => void checkFolder(form, look);
    form.input("folder").add(cell).on("change", check);
    addTransfers(form, look, check);
    // An environment variable stands for the whole list.
    if (typeof value === "string" && value !== "") {
      const input = $("<input>", { type: "text" }).val(value).appendTo(cell);
      check();
      return () => input.val();
    }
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
      addItem: (row, _index, saved) => drawRow(row, saved, look),
      removeItem: () => form.refresh(),
    });
    list.editableList("addItems", Array.isArray(value) ? value.filter(isRecord) : []);
    // The list draws its rows a moment later.
    setTimeout(check);
    showMountsInForce(form, () => mountsIn(rows()));
    return rows;
  };
}

/** The form refuses a file outside the folder. The running node is more lenient: it leaves that drive empty. */
export function checkDrives(value: unknown): void {
  for (const { file } of readMounts(value)) nameParts(file);
}

function drawRow(row: JQuery, saved: Row, look: LookInFolder): void {
  const control = (tag: string, name: string): JQuery =>
    $(tag).attr({ name, title: translate(`disk.form.${name}`), "aria-label": translate(`disk.form.${name}`) });
  const box = (name: string): JQuery =>
    control('<input type="text" spellcheck="false">', name).val((saved[name] as string | undefined) ?? "");
  const file = box("file").attr("placeholder", translate("disk.form.file"));
  const mode = control("<select>", "mode")
    .append(MODES.map((value) => new Option(translate(`disk.form.modes.${value}`), value)))
    .val(MODES.find((name) => asOnOff(saved[name])) ?? "write");
  row.addClass("signalbox-drive").append(box("drive").attr("inputmode", "numeric"), file, mode);
  row.append($("<div>", { class: "signalbox-missing" }));
  suggestFiles(file, (subfolder) => look({ subfolder }));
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

/** The rows that name a drive and a file. */
function mountsIn(rows: readonly Row[]): Mount[] {
  return rows.filter(({ drive, file }) => typeof drive === "number" && file !== "") as unknown as Mount[];
}

/** Says under the folder what is in it, and under each row whether its file is missing. */
async function checkFolder(form: Form, look: LookInFolder): Promise<void> {
  const typed = typedFolder(form);
  const rows = form.row("drives").find(".signalbox-drive").toArray();
  const check = rows.map((row) => String(readRow(row).file));
  let tip: string;
  try {
    const { path, files, missing } = await look({ check: check.filter((name) => name !== "") });
    const n = files?.length ?? 0;
    tip = `${path} ${translate(`disk.form.${files ? "files" : typed ? "noFolder" : "willBeMade"}`, { n })}`;
    for (const row of typed === typedFolder(form) ? rows : []) {
      const isMissing = missing.includes(String(readRow(row).file));
      $(row)
        .find(".signalbox-missing")
        .text(isMissing ? translate("disk.form.missing") : "");
    }
  } catch (error) {
    tip = toError(error).message;
  }
  if (typed === typedFolder(form)) form.setTip("folder", tip);
}
