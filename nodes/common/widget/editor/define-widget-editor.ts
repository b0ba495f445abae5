import { defineEditor, type EditorDefinition } from "../../editor/define-editor";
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
}

function hasDashboard(): boolean {
  return Boolean(RED.nodes.getType(GROUP_TYPE));
}

function checkGroup(id: unknown): void {
  if (!hasDashboard()) throw new Error(translate("widget.problems.noDashboard"));
  if (id === "") throw new Error(translate("widget.problems.noGroup"));
}
