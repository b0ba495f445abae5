import { busOf } from "../../../lib/buses";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { nameKey } from "../../../lib/layout/settings/thing-names";
import { ensureOpen } from "../../common/bus/editor/connection";
import { button } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import { translate } from "../../common/editor/strings";
import type { Tool } from "./tool";

type ReadThing = SavedThing & { readonly kind: string; readonly name: string };

const say = (key: string, values?: Record<string, number>): string => translate(`dccex-connection.read.${key}`, values);

/** Adds the things that the layout's command stations define and the layout lacks. It changes none that it has. */
export const stationButton: Tool = ({ draft, hint }) => {
  const stations = (): [string, string][] => [...draft.connections()].filter(([on]) => busOf(on)?.listsThings);

  const withFreeNames = (things: readonly ReadThing[]): SavedThing[] => {
    const taken = new Set<string>();
    return things.map(({ kind, name: wanted, ...settings }) => {
      let name = wanted;
      for (let number = 2; draft.things().named(kind, name) ?? taken.has(`${kind}/${nameKey(name)}`); number++)
        name = `${wanted} (${number})`;
      taken.add(`${kind}/${nameKey(name)}`);
      return { id: RED.nodes.id(), kind, name, ...settings };
    });
  };

  const readAll = async (): Promise<void> => {
    hint.say(say("reading"));
    const found: ReadThing[] = [];
    for (const [on, id] of stations()) {
      const things = await post<ReadThing[]>("layout/station-things", { connection: await ensureOpen(id) });
      found.push(...things.map((thing) => ({ ...thing, on })));
    }
    // One of the station's turnouts may be a light here.
    const isKnown = (thing: ReadThing): boolean =>
      [thing.kind, ...(thing.kind === "turnout" ? ["light"] : [])].some((kind) =>
        draft.things().at({ ...thing, kind }),
      );
    const added = withFreeNames(found.filter((thing) => !isKnown(thing)));
    if (added.length > 0) draft.update({ things: [...draft.things().rows, ...added] });
    hint.say(
      found.length === 0 ? say("nothing") : say("done", { added: added.length, known: found.length - added.length }),
    );
  };

  const read = button("download", say("button"), () => {
    read.prop("disabled", true);
    void readAll()
      .catch(hint.fail)
      .finally(() => read.prop("disabled", false));
  });
  const showIfOffered = (): void => void read.toggle(stations().length > 0);
  draft.changed.on(showIfOffered);
  showIfOffered();
  return [read];
};
