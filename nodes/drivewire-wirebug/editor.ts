import { readText } from "../../lib/core/values";
import { defineEditor } from "../common/editor/define-editor";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import { fields } from "./settings";

function servers(): { id: string; label: string }[] {
  const found: { id: string; label: string }[] = [];
  RED.nodes.eachNode((node) => {
    const { id, type, name } = node as { id: string; type: string; name?: string };
    if (type === "drivewire-server")
      found.push({ id, label: name || `${translate("drivewire-server.label")} (${id})` });
    return true;
  });
  return found;
}

const serverList: CustomWidget = (cell, value) => {
  const chosen = readText("server", value);
  const choices = [{ id: "", label: translate("drivewire-wirebug.form.only") }, ...servers()];
  if (!choices.some(({ id }) => id === chosen)) choices.push({ id: chosen, label: chosen });
  const list = $("<select>").append(choices.map(({ id, label }) => new Option(label, id, false, id === chosen)));
  cell.append(list);
  return () => list.val();
};

defineEditor("drivewire-wirebug", {
  family: "disk",
  fields,
  inputs: 1,
  outputs: 2,
  widgets: { server: serverList },
});
