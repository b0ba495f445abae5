/** The small form that opens in a chip, to name an address or rename a thing. */
import { settingsAt } from "../../../../lib/buses";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import type { ThingKind } from "../../../../lib/layout/values";
import type { BusItem } from "../../../common/bus/item";
import { button, element, Hint } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";
import { addThing, layoutFor, renameThing, thingsOf } from "../common/layout-node";
import { nextItem } from "../common/learn-thing";
import { kindName } from "../common/thing-list";
import type { Dragged } from "./drag";
import { editFlows } from "./edits";

/** What an item of each kind may turn out to be, the likeliest first. LocoNet cannot tell a light from a turnout. */
const THING_KINDS_OF: Readonly<Partial<Record<string, readonly ThingKind[]>>> = {
  power: ["power"],
  sensor: ["sensor"],
  turnout: ["turnout", "light"],
  light: ["light", "turnout"],
  event: ["sensor", "turnout", "light"],
};

export function renamingForm(layout: string, id: string): JQuery {
  const name = thingsOf(layout).get(id)?.name ?? "";
  return nameForm(name, [], (typed) => editFlows(() => renameThing(layout, id, typed)));
}

export function canBeNamed({ kind }: BusItem): boolean {
  return THING_KINDS_OF[kind] !== undefined;
}

/** @param isFree whether an LCC event belongs to nothing yet, and so may be the second of this item's pair. */
export function namingForm(connection: string, item: BusItem, isFree: (event: BusItem) => boolean): JQuery {
  const kinds = THING_KINDS_OF[item.kind] ?? [];
  const choice = $("<select>", { "aria-label": translate("sidebar.kind") }).append(
    kinds.map((kind) => new Option(kindName(kind), kind)),
  );
  const name = item.name ?? (item.kind === "power" ? kindName("power") : "");
  return nameForm(name, kinds.length > 1 ? [choice] : [], async (typed, hint, signal) => {
    const kind = String(choice.val());
    let { offId } = item;
    while (item.id.includes(".") && offId === undefined) {
      hint.say(translate(`layout.form.learnOff.${kind}`));
      const listening = { connections: new Map([["", connection]]), signal, say: hint.say };
      const { item: heard } = await nextItem(["event"], listening, item.id);
      if (isFree(heard)) offId = heard.id;
    }
    editFlows(() => {
      const { layout, on } = layoutFor(connection);
      addThing(layout, { kind, name: typed, on, ...addressOf(on, { ...item, offId }) });
    });
  });
}

/** An item that is dragged before it is named gets a name such as "Sensor 19". A lone LCC event must be named first. */
export function draggedItem(connection: string, item: BusItem): Dragged | undefined {
  const { kind, id, name } = item;
  if (!canBeNamed(item) || (id.includes(".") && item.offId === undefined)) return undefined;
  return () => {
    const { layout, on } = layoutFor(connection);
    const free = thingsOf(layout).freeName(kind, name ?? `${kindName(kind)} ${id}`.trim());
    return { layout, thing: addThing(layout, { kind, name: free, on, ...addressOf(on, item) }) };
  };
}

function addressOf(on: string, { id, offId }: BusItem): SavedThing {
  return offId === undefined ? settingsAt(on, id) : { event: id, offEvent: offId };
}

/** The form closes when `save` succeeds, and shows why when it fails. */
function nameForm(
  name: string,
  choices: JQuery[],
  save: (typed: string, hint: Hint, signal: AbortSignal) => void | Promise<void>,
): JQuery {
  const label = translate("layout.form.name");
  const input = $("<input>", { type: "text", placeholder: label, "aria-label": label }).val(name);
  const hint = new Hint();
  let saving: AbortController | undefined;
  const submit = async (): Promise<void> => {
    saving?.abort();
    const { signal } = (saving = new AbortController());
    try {
      await save(String(input.val()), hint, signal);
      form.remove();
    } catch (error) {
      if (!signal.aborted) hint.fail(error);
    }
  };
  const form = element("div", "signalbox-naming").append(
    input,
    choices,
    button("check", translate("sidebar.saveName"), () => void submit(), { iconOnly: true }),
    button("times", translate("bus.cancel"), () => form.remove(), { iconOnly: true }),
    hint.root,
  );
  form.on("keydown", (event) => {
    // Node-RED would take these keys as meant for the canvas, or for a form that is open.
    event.stopPropagation();
    if (event.key === "Escape") form.remove();
    if (event.key === "Enter" && !$(event.target).is("button")) void submit();
  });
  // jQuery UI fires this event when jQuery removes an element.
  return form.on("remove", () => saving?.abort());
}
