import { toError } from "../../../lib/core/errors";
import type { ImportedNames } from "../../../lib/names/collector";
import type { BusKind, NameEntry } from "../../../lib/names/entry";
import { mergeNames, readNames } from "../../../lib/names/names";
import type { FoundEventNames } from "../../../lib/names/from-nodes";
import type { CustomWidget, Form } from "../../common/editor/form";
import { openUndeployed } from "./connection-of";
import { InvertedWarning } from "./inverted";
import { NamesTable } from "./names-table";
import { button, element, fileButton, layoutAction, text } from "./parts";
import { upload } from "./transfer";

/** The `names` setting of a connection: a table, and the ways to fill it. */
export function namesWidget(bus: BusKind): CustomWidget {
  return (cell, saved, form) => {
    const table = new NamesTable(bus, saved, () => form.refresh());
    const report = element("div", "signalbox-hint signalbox-report").attr({ role: "status" });
    const say = (headline: string, notes: readonly string[] = []): JQuery =>
      report
        .removeClass("signalbox-problem")
        .text(headline)
        .append(notes.map((note) => element("li", "", note)));
    const fail = (error: unknown): void => void say(toError(error).message).addClass("signalbox-problem");
    const present = (): readonly NameEntry[] => readNames(table.rows).entries;
    const take = (entries: readonly NameEntry[], notes: readonly string[]): void => {
      const old = present();
      const merged = mergeNames(old, entries);
      const replaced = old.length + entries.length - merged.length;
      table.replace(merged);
      form.setTip("names", "");
      say(text(replaced > 0 ? "names.replaced" : "names.imported", { n: entries.length, replaced }), notes);
    };

    const importFile = async (file: File): Promise<void> => {
      say(text("names.reading"));
      const { groups, notes } = await upload<ImportedNames>("names", file);
      const ours = groups.filter((group) => group.bus === bus);
      const allNotes = ours.length < groups.length ? [text(`names.otherBus.${bus}`), ...notes] : notes;
      if (ours.length <= 1) {
        take(ours[0]?.entries ?? [], allNotes);
        return;
      }
      const choices = ours.map(({ system, entries }) =>
        button("", text("names.system", { system, n: entries.length }), () => {
          Promise.resolve()
            .then(() => take(entries, allNotes))
            .catch(fail);
        }),
      );
      say(text("names.whichSystem")).append(element("div", "signalbox-buttons").append(choices));
    };
    const readNodes = async (): Promise<void> => {
      say(text("names.asking"));
      const { entries, notes } = await eventNamesOf(form);
      // A name that the user typed or imported is worth more than a board's.
      const known = readNames(table.rows);
      take(
        entries.filter(({ event }) => !known.meaningOf(event)),
        notes,
      );
    };

    cell.addClass("signalbox-buttons").append(
      ...fileButton(text("names.import"), ".xml,.csv,.tsv,.txt", (file) => void importFile(file).catch(fail)),
      bus === "openlcb" ? button("sitemap", text("names.fromNodes"), () => void readNodes().catch(fail)) : [],
      button("plus", text("names.add"), () => table.add()),
      table.search,
    );
    const inverted = new InvertedWarning();
    form.onChange(({ names }) => inverted.show(names as NameEntry[]));
    form.row("names").append(inverted.root, report, table.root);
    return () => table.rows;
  };
}

async function eventNamesOf(form: Form): Promise<FoundEventNames> {
  await openUndeployed(form.node, { ...form.values(), names: [] });
  return layoutAction("event-names", { connection: form.node.id });
}
