/** Imports a file of JMRI's, after showing what it will change. */
import type { ImportedLayout } from "../../../lib/jmri/import-layout";
import { mergeImport, type Merged } from "../../../lib/jmri/merge";
import { button, element, fileButton } from "../../common/editor/elements";
import { upload } from "../../common/editor/requests";
import { breaksOf } from "./breaks";
import { connectionName, kindName } from "./common/thing-list";
import { earlierAnswers, questionRows, type Answers } from "./jmri-questions";
import { listOf, type Tool } from "./tool";
import { words } from "./words";

const OUTCOMES = ["added", "changed", "same"] as const;

export const jmriButton: Tool = ({ draft, hint }) => {
  const merge = (imported: ImportedLayout): Merged =>
    mergeImport(draft.value, imported, (thing) => draft.things().at(thing)?.id);

  const missingConnections = ({ things }: ImportedLayout): string[] =>
    [...new Set(things.map(({ on }) => on))]
      .filter((on) => typeof on === "string" && on !== "mqtt" && !draft.connections().has(on))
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

  const start = async (file: File): Promise<void> => {
    hint.say(words("csv.reading"));
    const imported = await read(file, {});
    const earlier = earlierAnswers(imported.questions, draft.value.things);
    preview(file, earlier ?? {}, earlier ? await read(file, earlier) : imported);
  };

  const preview = (file: File, answers: Answers, imported: ImportedLayout): void => {
    const answer = (changed: Answers): void => {
      // What is shown is out of date until the file has been read again.
      hint.root.find(":input").prop("disabled", true);
      const all = { ...answers, ...changed };
      read(file, all).then((again) => {
        const place = hint.root.scrollTop() ?? 0;
        preview(file, all, again);
        hint.root.scrollTop(place);
      }, hint.fail);
    };
    const questions = questionRows(imported.questions, answers, [...draft.connections().keys()], answer);
    const { things, plans, outcomes } = merge(imported);
    const redraws = outcomes.some(({ kind, outcome }) => kind === "plan" && outcome === "changed");
    const notes = [
      ...missingConnections(imported),
      ...breaksOf(draft, { things, plans }),
      ...(redraws ? [words("jmri.redraws")] : []),
      ...imported.notes,
    ];
    const buttons = element("div", "signalbox-import-buttons").append(
      button("check", words("jmri.accept"), () => accept(imported)).prop("disabled", outcomes.length === 0),
      button("times", words("jmri.cancel"), () => void hint.say()),
    );
    hint
      .say(words("jmri.preview", { file: file.name }))
      .append(
        element("div", "signalbox-questions").append(questions),
        element("div", "signalbox-import").append(element("div", "").append(tableOf(outcomes), buttons), listOf(notes)),
      );
  };

  return fileButton(words("jmri.import"), ".xml,.csv", (file) => void start(file).catch(hint.fail));
};

function read(file: File, { eventNames = new File([], ""), ...answers }: Answers): Promise<ImportedLayout> {
  const given = new Blob([JSON.stringify(answers)]);
  const lengths = { answers: given.size, eventNames: eventNames.size };
  return upload("layout/jmri-file", new File([given, eventNames, file], file.name), lengths);
}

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
