import type { BusKind, NameEntry } from "../../../../lib/names/entry";
import type { FoundEventNames } from "../../../../lib/names/from-nodes";
import type { ImportedNames } from "../../../../lib/names/imported-names";
import { mergeNames, readNames } from "../../../../lib/names/names";
import { button, element, fileButton, Hint } from "../../editor/elements";
import type { CustomWidget } from "../../editor/form";
import { post, upload } from "../../editor/requests";
import { translate } from "../../editor/strings";
import { openUndeployed } from "./connection";
import { InvertedWarning } from "./inverted-warning";
import { NamesTable } from "./names-table";

/** The `names` setting of a connection: a table, and the ways to fill it. */
export function namesWidget(bus: BusKind): CustomWidget {
  return (cell, saved, form) => {
    const table = new NamesTable(bus, saved, () => form.refresh());
    const { root: report, say, fail } = new Hint();
    const take = (entries: readonly NameEntry[], notes: readonly string[]): void => {
      const old = readNames(table.rows).entries;
      const merged = mergeNames(old, entries);
      const replaced = old.length + entries.length - merged.length;
      table.replace(merged);
      form.setTip("names", "");
      const headline = translate(replaced > 0 ? "bus.names.replaced" : "bus.names.imported", {
        n: entries.length,
        replaced,
      });
      say(headline).append(notes.map((note) => element("li", "", note)));
    };

    const importFile = async (file: File): Promise<void> => {
      say(translate("bus.names.reading"));
      const { groups, notes } = await upload<ImportedNames>("layout/names", file);
      const ours = groups.filter((group) => group.bus === bus);
      const allNotes = ours.length < groups.length ? [translate(`bus.names.otherBus.${bus}`), ...notes] : notes;
      if (ours.length <= 1) {
        take(ours[0]?.entries ?? [], allNotes);
        return;
      }
      const choices = ours.map(({ system, entries }) =>
        button("", translate("bus.names.system", { system, n: entries.length }), () => {
          Promise.resolve()
            .then(() => take(entries, allNotes))
            .catch(fail);
        }),
      );
      say(translate("bus.names.whichSystem")).append(element("div", "signalbox-buttons").append(choices));
    };
    const readNodes = async (): Promise<void> => {
      say(translate("bus.names.asking"));
      await openUndeployed(form.node, { ...form.values(), names: [] });
      const { entries, notes } = await post<FoundEventNames>("layout/event-names", { connection: form.node.id });
      // A board's name never replaces one that the user typed or imported.
      const known = readNames(table.rows);
      take(
        entries.filter(({ event }) => !known.meaningOf(event)),
        notes,
      );
    };

    cell.addClass("signalbox-buttons").append(
      ...fileButton(translate("bus.names.import"), ".xml,.csv,.tsv,.txt", (file) => void importFile(file).catch(fail)),
      bus === "openlcb" ? button("sitemap", translate("bus.names.fromNodes"), () => void readNodes().catch(fail)) : [],
      button("plus", translate("bus.names.add"), () => table.add()),
      table.search,
    );
    const inverted = new InvertedWarning();
    form.onChange(({ names }) => inverted.show(names as NameEntry[]));
    form.row("names").append(inverted.root, report.addClass("signalbox-report"), table.root);
    return () => table.rows;
  };
}
