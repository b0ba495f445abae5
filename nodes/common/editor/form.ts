import { toError } from "../../../lib/core/errors";
import { Emitter } from "../../../lib/core/emitter";
import { readField, withDefaults, type Fields, type Saved } from "../fields";
import { inputId } from "./template";

/** A node as the editor holds it. */
export type EditedNode = Record<string, unknown> & { readonly id: string; readonly type: string };

/** Fills `cell` with controls for `value`, and returns a function that reads them. */
export type CustomWidget = (cell: JQuery, value: unknown, form: Form) => () => unknown;

export interface FormRules {
  readonly fields: Fields;
  readonly widgets?: Readonly<Record<string, CustomWidget>>;
  /** Further checks that only the editor can make. Each throws to refuse. */
  readonly checks?: Readonly<Record<string, (value: unknown, saved: Saved) => void>>;
}

const ENVIRONMENT_VARIABLE = /^\$(?:\{\w+\}|\(\w+\))$/;
/** What Node-RED's config node selector holds when nothing is chosen. */
const NO_CONFIG = "_ADD_";

/** Why a field's value is wrong, if it is. */
export function findProblem({ fields, checks }: FormRules, name: string, saved: Saved): string | undefined {
  const field = fields[name];
  const value = saved[name];
  if (!field || field.when?.(saved) === false) return undefined;
  if (typeof value === "string" && ENVIRONMENT_VARIABLE.test(value)) return undefined;
  try {
    readField(name, field, saved);
    checks?.[name]?.(value, saved);
    return undefined;
  } catch (error) {
    return toError(error).message;
  }
}

/** An open edit dialog. */
export class Form {
  readonly node: EditedNode;
  readonly root: JQuery;
  readonly #rules: FormRules;
  readonly #isConfig: boolean;
  readonly #readers = new Map<string, () => unknown>();
  readonly #changed = new Emitter<Saved>();
  readonly #closed = new Emitter();
  readonly #asOpened: Saved;

  constructor(node: EditedNode, rules: FormRules, isConfig: boolean) {
    this.node = node;
    this.root = $(`.signalbox-form[data-type="${node.type}"]`).last();
    this.#rules = rules;
    this.#isConfig = isConfig;
    if (this.isNew) {
      // Node-RED leaves out of a new config node each starting value that is false, 0 or blank.
      for (const [name, { inNewNodes }] of Object.entries(rules.fields)) node[name] ??= inNewNodes;
    }
    const saved = withDefaults(rules.fields, node);
    for (const name of Object.keys(rules.fields)) this.#readers.set(name, this.#mount(name, saved[name]));
    this.#asOpened = this.values();
    this.root.on("input change", () => this.refresh());
  }

  /** A config node that is being added, and is not in the flow yet. */
  get isNew(): boolean {
    return this.#isConfig && !RED.nodes.node(this.node.id);
  }

  row(name: string): JQuery {
    return this.root.find(`.signalbox-row[data-field="${name}"]`);
  }

  /** The flex box that holds the input. Buttons appended here sit beside it. */
  control(name: string): JQuery {
    return this.row(name).children(".signalbox-control");
  }

  input(name: string): JQuery {
    return this.root.find(`#${inputId(this.#isConfig, name)}`);
  }

  values(): Saved {
    return Object.fromEntries([...this.#readers].map(([name, read]) => [name, read()]));
  }

  set(name: string, value: string): void {
    this.input(name).val(value).trigger("change");
  }

  hasProblem(name: string): boolean {
    return findProblem(this.#rules, name, this.values()) !== undefined;
  }

  setTip(name: string, text: string): void {
    this.row(name).children(".signalbox-tip").first().text(text);
  }

  /** Called once when the form is ready, and after each edit. */
  onChange(listener: (saved: Saved) => void): void {
    this.#changed.on(listener);
  }

  onClose(listener: () => void): void {
    this.#closed.on(listener);
  }

  /** Shows the fields that apply, and explains each wrong value beside it. */
  refresh(): void {
    const saved = this.values();
    const more = this.root.find(".signalbox-more");
    let anyAdvanced = false;
    for (const [name, field] of Object.entries(this.#rules.fields)) {
      const shown = field.when?.(saved) ?? true;
      const problem = findProblem(this.#rules, name, saved);
      this.row(name)
        .prop("hidden", !shown)
        .children(".signalbox-problem")
        .text(problem ?? "");
      if (field.placeholder) this.input(name).attr("placeholder", field.placeholder(saved));
      if (field.advanced && problem) more.prop("open", true);
      anyAdvanced ||= shown && field.advanced === true;
    }
    more.prop("hidden", !anyAdvanced);
    this.#changed.emit(saved);
  }

  /** Saves only what the user edited, so that opening a form and pressing Done changes nothing in the flow. */
  save(): void {
    for (const [name, value] of Object.entries(this.values())) {
      // After this, Node-RED saves every input that it can find by its id, so an unchanged input loses its id.
      if (JSON.stringify(value) === JSON.stringify(this.#asOpened[name])) this.input(name).removeAttr("id");
      else if (this.#rules.fields[name]?.widget.kind === "custom") this.node[name] = value;
    }
  }

  close(): void {
    this.#closed.emit();
  }

  /** Puts the value into the field's input, and returns a function that reads it back. */
  #mount(name: string, value: unknown): () => unknown {
    const input = this.input(name);
    switch (this.#rules.fields[name]?.widget.kind) {
      case "custom":
        return this.#rules.widgets?.[name]?.(this.control(name), structuredClone(value), this) ?? (() => value);
      case "checkbox":
        input.prop("checked", value === true);
        return () => input.is(":checked");
      case "config":
        return () => (input.val() === NO_CONFIG ? "" : (input.val() ?? ""));
      case "select":
        input.val(String(value));
        // Keep a value that is not in the list, such as an environment variable or a choice from a later release.
        if (input.prop("selectedIndex") === -1) input.append(new Option(String(value), String(value), true, true));
        return () => input.val();
      default:
        input.val(String(value));
        return () => input.val();
    }
  }
}
