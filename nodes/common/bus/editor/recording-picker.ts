import type { BusKind } from "../../../../lib/names/entry";
import { fileButton, Hint } from "../../editor/elements";
import type { Form } from "../../editor/form";
import { get, upload } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { addSuggestions } from "../../editor/suggestions";

const FIELD = "recording";

/** The recordings on this computer, newest first, without those that Record made on the other bus. */
export async function listRecordings(bus: BusKind): Promise<{ file: string; size: string }[]> {
  const otherBus = bus === "loconet" ? "openlcb-" : "loconet-";
  return (await get<{ file: string; bytes: number }[]>("layout/recordings"))
    .filter(({ file }) => !file.startsWith(otherBus))
    .map(({ file, bytes }) => ({ file, size: `${Math.ceil(bytes / 1000)} kB` }));
}

/** Suggests the recordings on this computer, and adds a button to upload one from elsewhere. */
export function addRecordingPicker(form: Form, bus: BusKind): void {
  const hint = new Hint();
  const add = (file: File): void => {
    hint.say();
    upload<{ file: string }>("layout/recording", file).then((kept) => form.set(FIELD, kept.file), hint.fail);
  };
  form.control(FIELD).append(fileButton(translate("bus.upload"), ".txt", add));
  form.row(FIELD).append(hint.root);
  addSuggestions(form.input(FIELD), async (typed) =>
    (await listRecordings(bus))
      .filter(({ file }) => file.includes(typed))
      .map(({ file, size }) => ({ value: file, detail: size })),
  );
}
