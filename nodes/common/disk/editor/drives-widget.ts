import { toError } from "../../../../lib/core/errors";
import { asOnOff, isRecord, readText } from "../../../../lib/core/values";
import { nameParts, readMounts } from "../../../../lib/disk/mount";
import type { CustomWidget, Form } from "../../editor/form";
import { callEndpoint, translate } from "../../editor/red";
import type { DiskKind } from "../settings";

const SUGGESTIONS_ID = "signalbox-disk-files";
const MODES = ["write", "readOnly", "overlay"] as const;

type Row = Record<string, unknown>;

/** A line a drive: its number, its file, with the folder's files as suggestions, and what happens to writes. */
export function drivesWidget({ driveCount, defaultFolder }: DiskKind): CustomWidget {
  return (cell, value, form) => {
    // An environment variable stands for the whole list.
    if (typeof value === "string" && value !== "") {
      const input = $("<input>", { type: "text" }).val(value).appendTo(cell);
      return () => input.val();
    }
    const list = $("<div>");
    const readers = new Set<() => Row>();
    const rows = (): Row[] => Array.from(readers, (read) => read());
    const add = (saved: Row): JQuery => {
      const { line, read } = driveLine(saved, () => {
        readers.delete(read);
        form.refresh();
      });
      readers.add(read);
      return line.appendTo(list);
    };
    const addButton = $("<button>", { type: "button", class: "red-ui-button red-ui-button-small" })
      .append($("<i>", { class: "fa fa-plus" }), document.createTextNode(` ${translate("disk.form.add")}`))
      .on("click", () => {
        const taken = new Set(rows().map(({ drive }) => drive));
        let drive = 0;
        while (taken.has(drive) && drive < driveCount - 1) drive++;
        add({ drive }).children("[list]").trigger("focus");
        form.refresh();
      });
    for (const saved of Array.isArray(value) ? value.filter(isRecord) : []) add(saved);
    $("<div>", { class: "signalbox-drives" }).append(list, addButton, suggestions(form, defaultFolder)).appendTo(cell);
    return rows;
  };
}

/** The form refuses a name outside the folder, where the running node only leaves that drive not ready. */
export function checkDrives(value: unknown): void {
  for (const { file } of readMounts(value)) nameParts(file);
}

function driveLine(saved: Row, removed: () => void): { line: JQuery; read: () => Row } {
  const labelled = (part: string): object => ({
    title: translate(`disk.form.${part}`),
    "aria-label": translate(`disk.form.${part}`),
  });
  const asText = (value: unknown): string =>
    typeof value === "string" || typeof value === "number" ? String(value) : "";
  const drive = $("<input>", { type: "text", inputmode: "numeric", ...labelled("drive") }).val(asText(saved.drive));
  const file = $("<input>", { type: "text", spellcheck: "false", list: SUGGESTIONS_ID, ...labelled("file") })
    .attr("placeholder", translate("disk.form.file"))
    .val(asText(saved.file));
  const mode = $("<select>", labelled("mode"))
    .append(MODES.map((value) => $("<option>", { value }).text(translate(`disk.form.modes.${value}`))))
    .val(MODES.find((name) => asOnOff(saved[name])) ?? "write");
  const remove = $("<button>", { type: "button", class: "red-ui-button red-ui-button-small", ...labelled("remove") })
    .append($("<i>", { class: "fa fa-remove" }))
    .on("click", () => {
      line.remove();
      removed();
    });
  const line = $("<div>", { class: "signalbox-drive" }).append(drive, file, mode, remove);
  const read = (): Row => {
    const number = readText("drive", drive.val());
    return {
      drive: /^\d+$/.test(number) ? Number(number) : number,
      file: readText("file", file.val()),
      readOnly: mode.val() === "readOnly",
      ...(mode.val() === "overlay" && { overlay: true }),
    };
  };
  return { line, read };
}

/** Looks in the folder when the form opens and when the folder is changed, and says under it what was found. */
function suggestions(form: Form, defaultFolder: string): JQuery {
  const list = $("<datalist>", { id: SUGGESTIONS_ID });
  let latest = 0;
  const look = async (): Promise<void> => {
    const turn = ++latest;
    const typed = readText("folder", form.input("folder").val() ?? "");
    let files: string[] = [];
    let tip: string;
    try {
      const found = await callEndpoint<{ path: string; files?: string[] }>("disk-files", {
        folder: typed || defaultFolder,
      });
      files = found.files ?? [];
      const missing = typed ? "noFolder" : "willBeMade";
      tip = `${found.path} ${translate(`disk.form.${found.files ? "files" : missing}`, { n: files.length })}`;
    } catch (error) {
      tip = toError(error).message;
    }
    if (turn !== latest) return;
    list.empty().append(files.map((value) => $("<option>", { value })));
    form.setTip("folder", tip);
  };
  form.input("folder").on("change", () => void look());
  void look();
  return list;
}
