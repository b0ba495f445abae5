import { toError } from "../../../../lib/core/errors";
import { readText } from "../../../../lib/core/values";
import type { Form } from "../../editor/form";
import { download, get, upload } from "../../editor/requests";
import { translate } from "../../editor/strings";
import type { MountsReport } from "../form-requests";
import type { FolderListing } from "../images";
import { MAX_UPLOAD_BYTES } from "../settings";
import { suggestFiles, typedFolder, type LookInFolder } from "./folder";

const LIMIT = { megabytes: MAX_UPLOAD_BYTES / 1024 ** 2 };

/** Adds a row to the form that copies images to and from the running server's folder. */
export function addTransfers(form: Form, look: LookInFolder, uploaded: () => void): void {
  const server = form.node.id;
  const text = (key: string, values = {}): string => translate(`disk.form.images.${key}`, values);
  const button = (key: string, click: () => void): JQuery =>
    $("<button>", { type: "button", class: "red-ui-button" }).text(text(key)).on("click", click);
  const tip = $("<div>", { class: "signalbox-tip", role: "status" }).text(text("tip", LIMIT));
  const problem = $("<div>", { class: "signalbox-problem", role: "alert" });
  const question = $("<div>", { class: "signalbox-in-force", hidden: true });
  const name = $("<input>", { type: "text", placeholder: text("choose"), "aria-label": text("choose") });
  const picker = $<HTMLInputElement>("<input>", { type: "file", hidden: true });

  /** The server works on the folder that was deployed, and the form on the one that it shows. */
  async function checkFolder(): Promise<void> {
    const { folder } = (await get<MountsReport | undefined>("disk-mounts", { server })) ?? {};
    if (folder !== undefined && readText("folder", folder) !== typedFolder(form)) throw new Error(text("deployFirst"));
  }

  /** Runs one step, and shows what it gives, or why it failed. */
  function run(step: () => Promise<string>): void {
    question.prop("hidden", true);
    problem.text("");
    checkFolder()
      .then(step)
      .then(
        (outcome) => tip.text(outcome),
        (error: unknown) => {
          tip.text("");
          problem.text(toError(error).message);
        },
      );
  }

  async function send(file: File, replace: boolean): Promise<string> {
    tip.text(text("sending"));
    const stored = await upload<{ file: string }>("disk-image", file, { server, replace });
    uploaded();
    return `${text("uploaded")} ${stored.file}`;
  }

  async function sendOrAsk(file: File): Promise<string> {
    if (file.size > MAX_UPLOAD_BYTES) throw new Error(text("tooLarge", LIMIT));
    const { missing } = await look({ check: [file.name] });
    if (missing.length > 0) return send(file, false);
    const replace = button("replace", () => run(() => send(file, true)));
    const keep = button("keep", () => question.prop("hidden", true));
    const line = $("<div>").append($("<span>").text(`${file.name} ${text("exists")}`), replace, keep);
    question.empty().append(line).prop("hidden", false);
    return "";
  }

  async function fetchImage(): Promise<string> {
    const file = String(name.val()).trim();
    if (file === "") throw new Error(text("chooseFirst"));
    await download("disk-image", file, { server });
    const { missing } = await look({ check: [`${file}.overlay`] });
    return `${text("downloaded")} ${file}${missing.length > 0 ? "" : `. ${text("withoutChanges")}`}`;
  }

  picker.on("change", ({ target }) => {
    const file = target.files?.[0];
    if (file) run(() => sendOrAsk(file));
    // Otherwise choosing the same file again would not count as a change.
    target.value = "";
  });
  const controls = $("<div>", { class: "signalbox-control" }).append(
    button("upload", () => picker.trigger("click")),
    picker,
    name,
    button("download", () => run(fetchImage)),
  );
  $("<div>", { class: "form-row signalbox-row", "data-field": "images" })
    .append($("<label>").text(text("label")), controls, question, problem, tip)
    .insertAfter(form.row("drives"));
  suggestFiles(name, async (subfolder) => {
    const { images, folders } = await get<FolderListing>("disk-images", { server, subfolder });
    return { files: images.map((image) => image.name), folders };
  });
}
