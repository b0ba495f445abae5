/** Imports a file of JMRI's, after showing what it will change. */
import type { ImportedLayout } from "../../../lib/jmri/import-layout";
import { mergeImport, type Merged } from "../../../lib/jmri/merge";
import { button, element, fileButton } from "../../common/editor/elements";
import { upload } from "../../common/editor/requests";
import { connectionName, kindName } from "./common/thing-list";
import { listOf, type Tool } from "./tool";
import { words } from "./words";

const OUTCOMES = ["added", "changed", "same"] as const;

export const jmriButton: Tool = ({ draft, hint }) => {
  const merge = (imported: ImportedLayout): Merged =>
    mergeImport(draft.value, imported, (thing) => draft.things().at(thing)?.id);

  const missingConnections = ({ things }: ImportedLayout): string[] =>
    [...new Set(things.map(({ on }) => on))]
      .filter((on) => typeof on === "string" && !draft.connections().has(on))
      .map((on) => words("jmri.noConnection", { connection: connectionName(on) }));

  const accept = (imported: ImportedLayout): void => {
    try {
      // The form can be edited while the preview is shown, so the merge is made afresh.
      const { things, plans, outcomes } = merge(imported);
      draft.update({ things, plans });
      const [added = 0, changed = 0] = OUTCOMES.map(
        (wanted) => outcomes.filter(({ outcome }) => outcome === wanted).length,
      );
      hint.say(words("jmri.imported", { added, changed })).append(listOf(missingConnections(imported)));
    } catch (error) {
      hint.fail(error);
    }
  };

  const preview = async (file: File): Promise<void> => {
    hint.say(words("csv.reading"));
    const imported = await upload<ImportedLayout>("layout/jmri-file", file);
    const { outcomes } = merge(imported);
    const redraws = outcomes.some(({ kind, outcome }) => kind === "plan" && outcome === "changed");
    const notes = [...missingConnections(imported), ...(redraws ? [words("jmri.redraws")] : []), ...imported.notes];
    const buttons = element("div", "signalbox-import-buttons").append(
      button("check", words("jmri.accept"), () => accept(imported)).prop("disabled", outcomes.length === 0),
      button("times", words("jmri.cancel"), () => void hint.say()),
    );
    hint
      .say(words("jmri.preview", { file: file.name }))
      .append(
        element("div", "signalbox-import").append(element("div", "").append(tableOf(outcomes), buttons), listOf(notes)),
      );
  };

  return fileButton(words("jmri.import"), ".xml,.csv", (file) => void preview(file).catch(hint.fail));
};

function tableOf(outcomes: Merged["outcomes"]): JQuery {
  const row = (tag: string, cells: readonly string[]): JQuery =>
    $("<tr>").append(cells.map((cell) => $(`<${tag}>`).text(cell)));
  const rows = [...new Set(outcomes.map(({ kind }) => kind))].map((kind) => {
    const counts = OUTCOMES.map(
      (outcome) => outcomes.filter((one) => one.kind === kind && one.outcome === outcome).length,
    );
    return row("td", [kind === "plan" ? words("jmri.plan") : kindName(kind), ...counts.map(String)]);
  });
  return $("<table>").append(row("th", ["", ...OUTCOMES.map((outcome) => words(`jmri.outcomes.${outcome}`))]), rows);
}
