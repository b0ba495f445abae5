import type { BusKind } from "../../../../lib/names/entry";
import { fileButton, Hint } from "../../editor/elements";
import type { Form } from "../../editor/form";
import { get, upload } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { addSuggestions } from "../../editor/suggestions";

const FIELD = "recording";

/** Suggests the recordings on this computer, and adds a button to upload one from elsewhere. */
export function addRecordingPicker(form: Form, bus: BusKind): void {
  const otherBus = bus === "loconet" ? "openlcb-" : "loconet-";
  const hint = new Hint();
  const add = (file: File): void => {
    hint.say();
    upload<{ file: string }>("layout/recording", file).then((kept) => form.set(FIELD, kept.file), hint.fail);
  };
  form.control(FIELD).append(fileButton(translate("bus.upload"), ".txt", add));
  form.row(FIELD).append(hint.root);
  addSuggestions(form.input(FIELD), async (typed) =>
    (await get<{ file: string; bytes: number }[]>("layout/recordings"))
      .filter(({ file }) => file.includes(typed) && !file.startsWith(otherBus))
      .map(({ file, bytes }) => ({ value: file, detail: `${Math.ceil(bytes / 1000)} kB` })),
  );
}
