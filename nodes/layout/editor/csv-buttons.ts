import { listChanges, type ThingChange } from "../../../lib/layout/csv/changes";
import type { ThingsFile } from "../../../lib/layout/csv/columns";
import { mergeThings, type Merged } from "../../../lib/layout/csv/merge";
import { writeThingsCsv } from "../../../lib/layout/csv/write";
import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { button, element, fileButton } from "../../common/editor/elements";
import { saveFile, upload } from "../../common/editor/requests";
import { kindName } from "./common/thing-list";
import { listOf, type Tool } from "./tool";
import { words } from "./words";

export const csvButtons: Tool = ({ draft, hint }) => {
  const merge = (read: ThingsFile): Merged =>
    mergeThings(draft.value.things, read, {
      newId: () => RED.nodes.id(),
      connections: [...draft.connections().keys()],
    });
  const accept = (read: ThingsFile): void => {
    try {
      // The form can be edited while the preview is shown, so the merge is made afresh.
      const { things, added, updated, notes } = merge(read);
      draft.update({ things });
      hint.say(words("csv.imported", { added, updated })).append(listOf(notes));
    } catch (error) {
      hint.fail(error);
    }
  };
  const importFile = async (file: File): Promise<void> => {
    hint.say(words("csv.reading"));
    const read = await upload<ThingsFile>("layout/things-file", file);
    const { things, added, updated, notes } = merge(read);
    const buttons = element("div", "signalbox-import-buttons").append(
      button("check", words("jmri.accept"), () => accept(read)).prop("disabled", added + updated === 0),
      button("times", words("jmri.cancel"), () => void hint.say()),
    );
    const lines = [...notes, ...listChanges(draft.value.things, things).map(changeInWords)];
    hint
      .say(words("csv.preview", { file: file.name, added, updated }))
      .append(element("div", "signalbox-import").append(element("div", "").append(buttons), listOf(lines)));
  };
  const exportFile = (): void => {
    const { rows, derived } = draft.things();
    // What was chosen for a drawn route belongs to the plans, which a spreadsheet does not hold.
    const written = [...derived.rows.values()].map(({ row }) => row).filter((row) => !isChoicesRow(row));
    const number = rows.length - derived.rows.size;
    saveFile("layout.csv", new Blob([writeThingsCsv(written)]));
    hint.say(number > 0 ? words("csv.leftOut", { number }) : "");
  };
  return [
    ...fileButton(words("csv.import"), ".csv,.tsv,.txt", (file) => void importFile(file).catch(hint.fail)),
    button("download", words("csv.export"), exportFile),
  ];
};

function changeInWords({ kind, name, cells }: ThingChange): string {
  const shown = (cell: string): string => cell || words("csv.blank");
  const changes = cells?.map(({ heading, before, after }) => `${heading} ${shown(before)} → ${shown(after)}`);
  return `${kindName(kind)} “${name}”: ${changes?.join("; ") ?? words("csv.new")}`;
}
