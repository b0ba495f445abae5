import { BUS_NAMES, type BusName } from "../../../../lib/buses";
import { fileButton, Hint } from "../../editor/elements";
import type { Form } from "../../editor/form";
import { get, upload } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { addSuggestions } from "../../editor/suggestions";

const FIELD = "recording";

/** The recordings on this computer, newest first, without those that Record made on another bus. */
export async function listRecordings(bus: BusName): Promise<{ file: string; size: string }[]> {
  return (await get<{ file: string; bytes: number }[]>("layout/recordings"))
    .filter(({ file }) => !BUS_NAMES.some((other) => other !== bus && file.startsWith(`${other}-`)))
    .map(({ file, bytes }) => ({ file, size: `${Math.ceil(bytes / 1000)} kB` }));
}

/** Suggests the recordings on this computer, and adds a button to upload one from elsewhere. */
export function addRecordingPicker(form: Form, bus: BusName): void {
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
