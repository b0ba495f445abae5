import { keepApart, onArrival } from "../../editor/copies";
import { defineEditor, type EditorDefinition } from "../../editor/define-editor";
import type { EditedNode } from "../../editor/form";
import { translate } from "../../editor/strings";
import { GROUP_TYPE } from "../settings";

/** `defineEditor` for a node whose fields include `widgetFields`. */
export function defineWidgetEditor(type: string, definition: EditorDefinition): void {
  defineEditor(type, {
    ...definition,
    checks: { ...definition.checks, group: checkGroup },
    prepare(form) {
      form.input("group").prop("disabled", !hasDashboard());
      definition.prepare?.(form);
    },
  });
  onArrival(type, keepPageApart);
}

/** Of two dashboard pages with the same path, only one can be reached. */
function keepPageApart(widget: EditedNode): void {
  const find = (id: unknown): EditedNode | undefined => RED.nodes.node(String(id)) as EditedNode | undefined;
  const page = find(find(widget.group)?.page);
  if (!page?.changed) return;
  if (keepApart(page, "path", (path, number) => `${path}-${number}`))
    keepApart(page, "name", (name, number) => `${name} ${number}`);
}

function hasDashboard(): boolean {
  return Boolean(RED.nodes.getType(GROUP_TYPE));
}

function checkGroup(id: unknown): void {
  if (!hasDashboard()) throw new Error(translate("widget.problems.noDashboard"));
  if (id === "") throw new Error(translate("widget.problems.noGroup"));
}
