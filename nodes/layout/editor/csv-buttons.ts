import type { ThingsFile } from "../../../lib/layout/csv/columns";
import { mergeThings } from "../../../lib/layout/csv/merge";
import { writeThingsCsv } from "../../../lib/layout/csv/write";
import { isChoicesRow } from "../../../lib/layout/plans/choices";
import { button, fileButton } from "../../common/editor/elements";
import { saveFile, upload } from "../../common/editor/requests";
import { listOf, type Tool } from "./tool";
import { words } from "./words";

export const csvButtons: Tool = ({ draft, hint }) => {
  const importFile = async (file: File): Promise<void> => {
    hint.say(words("csv.reading"));
    const read = await upload<ThingsFile>("layout/things-file", file);
    const options = { newId: () => RED.nodes.id(), connections: [...draft.connections().keys()] };
    const { things, added, updated, notes } = mergeThings(draft.value.things, read, options);
    draft.update({ things });
    hint.say(words("csv.imported", { added, updated })).append(listOf(notes));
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
