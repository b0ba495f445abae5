import type { ThingsFile } from "../../../lib/layout/csv/columns";
import { mergeThings } from "../../../lib/layout/csv/merge";
import { writeThingsCsv } from "../../../lib/layout/csv/write";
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
    const { rows, all } = draft.things();
    saveFile("layout.csv", new Blob([writeThingsCsv(all.map(({ row }) => row))]));
    hint.say(rows.length > all.length ? words("csv.leftOut", { number: rows.length - all.length }) : "");
  };
  return [
    ...fileButton(words("csv.import"), ".csv,.tsv,.txt", (file) => void importFile(file).catch(hint.fail)),
    button("download", words("csv.export"), exportFile),
  ];
};
