import { toError } from "../../../lib/core/errors";
import type { BusKind } from "../../../lib/names/entry";
import type { Form } from "../../common/editor/form";
import type { RecordingFile } from "../wire-types";
import { fileButton, layoutRoute, text } from "./parts";
import { addSuggestions } from "./suggestions";
import { upload } from "./transfer";

const FIELD = "recording";

/** Offers the recordings on this computer, and takes one from elsewhere. */
export function addRecordingPicker(form: Form, bus: BusKind): void {
  const otherBus = bus === "loconet" ? "openlcb-" : "loconet-";
  const add = (file: File): void => {
    upload<{ file: string }>("recording", file).then(
      (kept) => form.set(FIELD, kept.file),
      (error: unknown) => form.row(FIELD).children(".signalbox-problem").text(toError(error).message),
    );
  };
  form.control(FIELD).append(fileButton(text("recording.upload"), ".txt", add));
  addSuggestions(
    form.input(FIELD),
    async (typed) =>
      (await layoutRoute<RecordingFile[]>("recordings"))
        .filter(({ file }) => file.includes(typed) && !file.startsWith(otherBus))
        .map(({ file, bytes }) => ({ kind: FIELD, id: "", name: file, state: `${Math.ceil(bytes / 1000)} kB` })),
    ({ name = "" }) => form.set(FIELD, name),
  );
}
