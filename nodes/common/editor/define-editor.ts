import { text, withDefaults, type Fields, type Saved } from "../fields";
import { addSidebarButton, introduceSidebar } from "./show-sidebar";
import { findProblem, Form, type EditedNode, type FormRules } from "./form";
import { translate, translateFirst } from "./strings";
import { addSerialPortPicker } from "./serial-port-picker";
import { fieldText, formTemplate } from "./template";

export interface EditorDefinition extends FormRules {
  /** The palette section, which also gives the colour. */
  readonly family: "loconet" | "openlcb" | "clock" | "disk" | "layout" | "config";
  readonly inputs?: 0 | 1;
  readonly outputs?: number;
  /** The label of a node with no name. Where it is missing or blank, the label in the palette is used. */
  readonly label?: (saved: Saved, node: EditedNode) => string | undefined;
  /** Runs when the form opens, to add buttons and behaviour. */
  readonly prepare?: (form: Form) => void;
  /** A config node that does its job with no other node, so that Deploy must not call it unused. */
  readonly worksAlone?: boolean;
  /** Runs when the node is dropped on the canvas or imported. */
  readonly added?: (node: EditedNode) => void;
}

/** By node id. Node-RED calls our hooks with the node alone, so they find its open form here. */
const openForms = new Map<string, Form>();

export function openFormOf(id: string): Form | undefined {
  return openForms.get(id);
}

/** What Node-RED is told of each type. `scripts/build-editor.mjs` registers it, with its colour, icon and ports. */
export const definitions = new Map<string, Saved & { readonly defaults: Record<string, object> }>();

/** Defines a node type, with a form made from its fields. Its icon is `icons/<type>.svg`. */
export function defineEditor(type: string, definition: EditorDefinition): void {
  const { family, inputs = 0, outputs = 0 } = definition;
  const isConfig = family === "config";
  const isOnLayout = family === "loconet" || family === "openlcb";
  const rules: FormRules = { ...definition, fields: { ...definition.fields, name: text() } };
  const paletteLabel = translateFirst([`${type}.label`]) ?? type;
  const close = (node: EditedNode): void => {
    openForms.get(node.id)?.close();
    openForms.delete(node.id);
  };
  const onCanvas = isConfig
    ? { hasUsers: !definition.worksAlone }
    : {
        family,
        inputs,
        outputs,
        align: outputs === 0 ? "right" : "left",
        outputLabels: (index: number) => translateFirst([`${type}.outputs.${index + 1}`]),
      };
  $(`script[data-template-name="${type}"]`).text(formTemplate(type, rules.fields, isConfig));
  definitions.set(type, {
    ...onCanvas,
    category: isConfig ? "config" : translate(`common.category.${family}`),
    paletteLabel,
    defaults: defaults(type, rules),
    label(this: EditedNode): string {
      if (typeof this.name === "string" && this.name !== "") return this.name;
      return definition.label?.(withDefaults(rules.fields, this), this) || paletteLabel;
    },
    labelStyle(this: EditedNode): string {
      return this.name ? "node_label_italic" : "";
    },
    onadd(this: EditedNode): void {
      if (isOnLayout) introduceSidebar();
      definition.added?.(this);
    },
    oneditprepare(this: EditedNode): void {
      const form = new Form(this, rules, isConfig);
      openForms.set(this.id, form);
      addCommonBehaviour(form, rules.fields);
      if (isOnLayout) addSidebarButton(form);
      definition.prepare?.(form);
      form.refresh();
    },
    oneditsave(this: EditedNode): void {
      openForms.get(this.id)?.save();
      close(this);
    },
    oneditcancel(this: EditedNode): void {
      close(this);
    },
    oneditdelete(this: EditedNode): void {
      close(this);
    },
  });
}

function defaults(type: string, rules: FormRules): Record<string, object> {
  const entries = Object.entries(rules.fields).map(([name, field]): [string, object] => {
    const { widget } = field;
    const label = fieldText(type, name, field, "label");
    // Node-RED shows the text that a validator returns only if the function declares two parameters.
    function validate(this: EditedNode, value: unknown, options: { label?: string }): true | string {
      const saved = openForms.get(this.id)?.values() ?? withDefaults(rules.fields, { ...this, [name]: value });
      const problem = findProblem(rules, name, saved);
      if (problem !== undefined || widget.kind !== "config" || !saved[name]) return problem ?? true;
      const config = RED.nodes.node(saved[name] as string) as { valid?: boolean } | null;
      const fault = config ? config.valid === false && "invalid-config" : "missing-config";
      return fault ? RED._(`validator.errors.${fault}`, { prop: options.label ?? name }) : true;
    }
    const value = field.inNewNodes ?? field.default;
    // Node-RED follows the id in any property with a type. The brackets keep it from adding a config node selector.
    const reference = widget.kind === "config" ? widget.type : field.refersTo && `${field.refersTo}[]`;
    return [name, { value, label, validate, type: reference }];
  });
  return Object.fromEntries(entries);
}

function addCommonBehaviour(form: Form, fields: Fields): void {
  const saved = form.values();
  for (const [name, { widget, when }] of Object.entries(fields)) {
    if (widget.kind === "serial-port") addSerialPortPicker(form, name);
    if (widget.kind === "config" && widget.required && saved[name] === "" && when?.(saved) !== false) {
      chooseOnlyConfig(form, name, widget.type);
    }
  }
  if ("transport" in fields && "host" in fields) {
    form.onChange(({ transport }) =>
      form.setTip("host", transport === "listen" ? translate("common.form.listenTip") : ""),
    );
  }
}

/** Selects the config node if there is just one, as on most layouts. */
function chooseOnlyConfig(form: Form, name: string, type: string): void {
  const offered = form
    .input(name)
    .children()
    .toArray()
    .map((option) => option.getAttribute("value") ?? "");
  const [only, ...others] = offered.filter((id) => (RED.nodes.node(id) as EditedNode | null)?.type === type);
  if (only !== undefined && others.length === 0) form.set(name, only);
}
