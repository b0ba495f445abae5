/** The frame of the layout's form: its tabs, over one draft. */
import { element } from "../../common/editor/elements";
import type { CustomWidget, Form } from "../../common/editor/form";
import { makeTabBar } from "../../common/editor/node-red";
import { connectionsOf } from "../../common/layout/connections";
import { checkTab } from "./check-tab";
import { thingsOf, versionToSave } from "./common/layout-node";
import { onEditorEvent } from "./common/node-form";
import { connectionsTab } from "./connections-tab";
import { Draft, type DraftValue } from "./draft";
import { plansTab } from "./drawing/plans-tab";
import { rehearseTab } from "./rehearsal/rehearse-tab";
import { thingsTab } from "./things-tab";
import { words } from "./words";

/** Each makes the content of a tab, when it is first shown. Its label is `layout.editor.tabs.<name>`. */
const TABS: Readonly<Record<string, (draft: Draft) => JQuery>> = {
  things: thingsTab,
  plans: plansTab,
  connections: connectionsTab,
  check: checkTab,
  rehearse: rehearseTab,
};

/** A setting that the tabs edit. While the form has no draft, it stays exactly as it was saved. */
export function draftWidget(setting: keyof DraftValue): CustomWidget {
  return (_cell, saved, form) => () => (form.root.data("draft") as Draft | undefined)?.value[setting] ?? saved;
}

export const versionWidget: CustomWidget = (_cell, saved, form) => () =>
  versionToSave(saved, (form.root.data("draft") as Draft | undefined)?.value.plans);

export function prepareLayoutForm(form: Form): void {
  // This release would misread such a layout, so the form shows why, and nothing that could change it.
  const refused = ["version", "things"].find((setting) => form.hasProblem(setting));
  if (refused) {
    form.root.addClass("signalbox-refused").append(element("div", "signalbox-hint", words("refused")));
    form.row(refused).addClass("signalbox-refusal");
    return;
  }
  const draft = new Draft(form);
  form.root.data("draft", draft).addClass("signalbox-layout-form");
  followConnections(draft);
  followNode(draft);
  addTabs(draft);
}

function addTabs(draft: Draft): void {
  const bar = $("<ul>");
  draft.form.root.append(element("div", "form-row signalbox-tabs").append(bar));
  const panes = new Map<string, JQuery>();
  const open = (name: string): void => {
    if (!panes.has(name)) {
      const pane = element("div", "signalbox-tab").attr({ "data-tab": name }).appendTo(draft.form.root);
      panes.set(name, pane.append(TABS[name]?.(draft) ?? []));
    }
    for (const [other, pane] of panes) pane.prop("hidden", other !== name);
  };
  // Node-RED's own inputs are in this tab, so it is made at once.
  open("connections");
  const onchange = ({ id }: { id: string }): void => open(id.replace("signalbox-tab-", ""));
  const tabs = makeTabBar(bar, onchange);
  for (const name of Object.keys(TABS)) tabs.addTab({ id: `signalbox-tab-${name}`, label: words(`tabs.${name}`) });
  draft.tabWanted.on((name) => tabs.activateTab(`signalbox-tab-${name}`));
  const isNew = draft.value.things.length === 0 && draft.connections().size === 0;
  tabs.activateTab(`signalbox-tab-${isNew ? "connections" : "things"}`);
}

function followConnections(draft: Draft): void {
  let seen: string | undefined;
  draft.form.onChange(({ clock }) => {
    const now = JSON.stringify([...draft.connections(), clock]);
    if (now !== seen) draft.changed.emit();
    seen = now;
  });
}

/** The sidebar can edit the layout while the form is open. Update must not undo that. */
function followNode(draft: Draft): void {
  const { form } = draft;
  let seen = thingsOf(form.node.id);
  onEditorEvent(form, "nodes:change", (node) => {
    if (node.id !== form.node.id || thingsOf(node.id) === seen) return;
    const before = seen;
    seen = thingsOf(node.id);
    for (const [on, id] of connectionsOf(node)) if (!draft.connections().has(on)) form.set(on, id);
    draft.follow(before, seen);
  });
}
