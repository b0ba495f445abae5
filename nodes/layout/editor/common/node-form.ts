/** What the forms of all nodes with a `layout` setting share. */
import { isBlank } from "../../../../lib/core/values";
import { THING_KINDS, type ThingKind } from "../../../../lib/layout/values";
import { defineEditor, type EditorDefinition } from "../../../common/editor/define-editor";
import { element, Hint } from "../../../common/editor/elements";
import type { CustomWidget, EditedNode, Form } from "../../../common/editor/form";
import { shownFlow } from "../../../common/editor/node-red";
import { introduceSidebar, showSidebar } from "../../../common/editor/show-sidebar";
import { translate } from "../../../common/editor/strings";
import type { Saved } from "../../../common/fields";
import { ensureOpen } from "../../../common/bus/editor/connection";
import { connectButtons } from "./connect-buttons";
import { addThing, attachConnection, layoutNode, makeLayout, renameThing, thingsOf } from "./layout-node";
import { configNodes } from "../../../common/editor/config-nodes";
import { connectionsOf } from "../../../common/layout/connections";
import { ThingPicker, type Pick, type PickerOptions, type ThingSource } from "./thing-picker";
import { idsIn } from "./uses";

const NAMES_IN_LABEL = 2;

/** As `defineEditor`, for a node that cannot work without a layout: it gets one as it is dropped on the canvas. */
export function defineLayoutEditor(type: string, definition: Omit<EditorDefinition, "family">): void {
  defineEditor(type, {
    ...definition,
    family: "layout",
    added(node) {
      introduceSidebar();
      // An imported node is in the flow already, and stays as it was written.
      if (isBlank(node.layout) && !RED.nodes.node(node.id)) node.layout = usualLayout();
    },
    prepare(form) {
      addLayoutSetup(form);
      definition.prepare?.(form);
    },
  });
}

/** The only layout, made now if there is none. Among several the user must choose. */
export function usualLayout(): string {
  const [first, second] = configNodes("layout");
  if (!first) return makeLayout();
  return !second && [undefined, "", shownFlow()].includes(first.z as string) ? first.id : "";
}

/** Makes a layout if there is none, and offers a first connection to one that has none. */
export function addLayoutSetup(form: Form): void {
  if (isBlank(form.values().layout) && configNodes("layout").length === 0) {
    const id = makeLayout();
    form.input("layout").prepend(new Option(translate("layout.label"), id));
    form.set("layout", id);
  }
  const hint = new Hint();
  const attach = (makeConnection: () => string): void => {
    try {
      const connection = makeConnection();
      attachConnection(String(form.values().layout), connection);
      hint.say();
      // Opening it fills the sidebar. If it cannot be opened, Learn and Try say why.
      ensureOpen(connection).then(showSidebar, () => undefined);
    } catch (error) {
      hint.fail(error);
    }
  };
  const row = element("div", "form-row signalbox-row signalbox-first-connection").append(
    element("label", "", translate("layout.form.connect")),
    element("div", "signalbox-buttons").append(connectButtons(attach)),
    element("div", "signalbox-tip", translate("layout.form.connectTip")),
    hint.root,
  );
  form.row("layout").after(row);
  onEditorEvent(form, "nodes:change", ({ type }) => type === "layout" && form.refresh());
  form.onChange(({ layout }) => {
    const node = layoutNode(layout);
    const isOnMqtt = (): boolean => thingsOf(layout).all.some(({ row: { on } }) => on === "mqtt");
    row.prop("hidden", !node || node.simulate === true || connectionsOf(node).size > 0 || isOnMqtt());
  });
}

/** Listens to one of Node-RED's events about nodes while the form is open. */
export function onEditorEvent(form: Form, event: string, listener: (node: EditedNode) => unknown): void {
  RED.events.on(event, listener as () => void);
  // Node-RED's Delete button closes a form without telling the node, but jQuery UI fires this for any removed element.
  form.root.on("remove", () => RED.events.off(event, listener as () => void));
}

export interface WidgetOptions extends Partial<Omit<PickerOptions, "kinds" | "picks" | "onChange" | "ordered">> {
  readonly kinds?: (saved: Saved) => readonly ThingKind[];
  readonly ordered?: (saved: Saved) => boolean;
}

/** For a setting that lists the ids of things of the form's `layout`. */
export function thingsWidget(options: WidgetOptions = {}): CustomWidget {
  return (cell, value, form) => {
    const picks = idsIn(value).map((thing) => ({ thing }));
    const picker = addPicker(cell, form, picks, options);
    return () => picker.picks.map(({ thing }) => thing);
  };
}

/** For a setting that holds the id of one thing, of one of these kinds. */
export function oneThing(...kinds: ThingKind[]): CustomWidget {
  return (cell, value, form) => {
    const picks = idsIn(value).map((thing) => ({ thing }));
    const picker = addPicker(cell, form, picks, { kinds: () => kinds, single: true });
    return () => picker.picks[0]?.thing ?? "";
  };
}

export function addPicker(cell: JQuery, form: Form, picks: readonly Pick[], options: WidgetOptions): ThingPicker {
  // The form's values cannot be read until all its widgets are made.
  let saved: Saved = form.node;
  const source: ThingSource = {
    things: () => thingsOf(saved.layout),
    connections: () => connectionsOf(layoutNode(saved.layout)),
    add: (thing) => addThing(saved.layout, thing),
    rename: (id, name) => renameThing(saved.layout, id, name),
  };
  const picker = new ThingPicker(source, {
    ...options,
    picks,
    kinds: () => options.kinds?.(saved) ?? THING_KINDS,
    ordered: () => options.ordered?.(saved) ?? false,
    onChange: () => form.refresh(),
  });
  let drawn: unknown[] = [];
  form.onChange((now) => {
    saved = now;
    const state = [source.things(), options.kinds?.(saved).join(), options.ordered?.(saved)];
    if (state.some((part, index) => part !== drawn[index])) picker.draw();
    drawn = state;
  });
  onEditorEvent(form, "nodes:change", ({ id }) => id === saved.layout && form.refresh());
  cell.append(picker.root);
  return picker;
}

/** For `checks`: marks a node that lists a thing which its layout no longer has. */
export function checkThingsExist(list: unknown, { layout }: Saved): void {
  const things = thingsOf(layout);
  if (layoutNode(layout) && idsIn(list).some((id) => !things.get(id))) throw new Error(translate("layout.form.gone"));
}

/** For `label`: "Platform 1, Platform 2 +3". */
export function thingsLabel({ layout, things }: Saved): string {
  return shortList(idsIn(things), (id) => thingsOf(layout).get(id)?.name ?? translate("layout.form.deleted"), ", ");
}

export function shortList<T>(items: readonly T[], wordsFor: (item: T) => string, separator: string): string {
  const more = items.length > NAMES_IN_LABEL ? ` +${items.length - NAMES_IN_LABEL}` : "";
  return items.slice(0, NAMES_IN_LABEL).map(wordsFor).join(separator) + more;
}
