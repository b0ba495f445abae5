import { SERVER_TYPES } from "../common/disk/settings";
import type { CustomWidget, EditedNode } from "../common/editor/form";
import { flowOf } from "../common/editor/node-red";
import { translate } from "../common/editor/strings";
import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { fields } from "./settings";

/** The name and tab of each disk server, by its id. */
function serverNames(): Map<string, string> {
  const names = new Map<string, string>();
  RED.nodes.eachNode((node) => {
    const { id, type, name } = node as EditedNode & { name?: string };
    const tab = flowOf(node as EditedNode)?.label;
    if (SERVER_TYPES.includes(type)) names.set(id, `${name || translate(`${type}.label`)}${tab ? ` (${tab})` : ""}`);
    return true;
  });
  return names;
}

const serverList: CustomWidget = (cell, value) => {
  const chosen = Array.isArray(value) ? value.map(String) : [];
  const names = serverNames();
  // Dropping a deleted server unseen could empty the list, and so put every server on the page.
  for (const id of chosen) if (!names.has(id)) names.set(id, translate("ui-disk-monitor.form.deleted"));
  const list = $("<div>", { class: "signalbox-servers" }).appendTo(cell);
  for (const [id, name] of names) {
    const box = $("<input>", { type: "checkbox", value: id }).prop("checked", chosen.includes(id));
    $("<label>").append(box, $("<span>").text(name)).appendTo(list);
  }
  if (names.size === 0) list.text(translate("ui-disk-monitor.form.none"));
  return () => Array.from(list.find<HTMLInputElement>("input:checked"), (box) => box.value);
};

defineWidgetEditor("ui-disk-monitor", { family: "disk", fields, widgets: { servers: serverList } });
