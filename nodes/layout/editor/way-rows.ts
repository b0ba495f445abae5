/** The turnouts and blocks of a route, or of a signal's path. */
import { isRecord } from "../../../lib/core/values";
import { MAX_REFERENCES } from "../../../lib/layout/settings/ids";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { button, element, Hint } from "../../common/editor/elements";
import { valueChoices } from "./common/value-choices";
import type { SettingRows } from "./setting-rows";
import { readPositions } from "./trials";
import { words } from "./words";

/** A list of turnouts, each with a position. */
export function positionsPicker(rows: SettingRows, setting: string): JQuery {
  return rows.picker(setting, "turnout", {
    picks: Object.entries(rows.within(setting).saved).map(([thing, is]) => ({ thing, is })),
    values: (thing, is) => valueChoices(thing, is, ["closed", "thrown"]),
    onChange: (picks) => rows.set({ [setting]: Object.fromEntries(picks.map(({ thing, is }) => [thing, is])) }),
  });
}

export function wayRows(rows: SettingRows): JQuery[] {
  const hint = new Hint();
  const listed = (): SavedThing => (isRecord(rows.saved.turnouts) ? rows.saved.turnouts : {});
  const makePicker = (): JQuery => positionsPicker(rows, "turnouts");
  let picker = makePicker();

  /** Fills in the turnouts that are listed or, if none is, all that the layout has. */
  const takeAsTheyStand = async (): Promise<void> => {
    const { draft } = rows.edited;
    const ids = Object.keys(listed());
    const turnouts = draft
      .things()
      .all.filter(({ id, kind }) => kind === "turnout" && (ids.length === 0 || ids.includes(id)));
    if (turnouts.length > MAX_REFERENCES) throw new Error(words("asTheyStand.tooMany"));
    hint.say(words("asTheyStand.asking"));
    const positions = await readPositions(draft, turnouts);
    // The user may have gone on to another thing while the bus was asked.
    if (!picker[0]?.isConnected) return;
    rows.set({ turnouts: { ...listed(), ...positions } });
    const fresh = makePicker();
    picker.replaceWith(fresh);
    picker = fresh;
    const unknown = turnouts.filter(({ id }) => !Object.hasOwn(positions, id)).map(({ name }) => name);
    const done = words(ids.length === 0 ? "asTheyStand.all" : "asTheyStand.listed", {
      number: turnouts.length - unknown.length,
    });
    hint.say(unknown.length === 0 ? done : `${done} ${words("asTheyStand.unknown", { names: unknown.join(", ") })}`);
  };
  const take = button("magic", words("asTheyStand.button"), () => void takeAsTheyStand().catch(hint.fail));
  return [
    picker,
    element("div", "form-row signalbox-row").append(
      element("div", "").append(take.addClass("red-ui-button-small")),
      hint.root,
    ),
    rows.things("blocks", "sensor", { ordered: true }),
  ];
}
