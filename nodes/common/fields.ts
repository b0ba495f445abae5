/**
 * A node's settings, declared once. The runtime reads a saved flow with them and the editor builds and checks its
 * form with them, so the two cannot disagree. This file runs in the browser too.
 */
import { badInput } from "../../lib/core/errors";
import {
  asOnOff,
  isBlank,
  readChoice,
  readInteger,
  readNumber,
  readOnOff,
  readText,
  type Range,
} from "../../lib/core/values";

/** A node's properties as the flow or the open form has them, with defaults in place of missing ones. */
export type Saved = Readonly<Record<string, unknown>>;

export type Widget =
  | { readonly kind: "text" | "checkbox" | "serial-port" | "custom" }
  | { readonly kind: "select"; readonly choices: readonly string[] }
  | { readonly kind: "config"; readonly type: string; readonly required: boolean };

export interface FieldOptions {
  /** The field is shown and checked only while this holds. */
  readonly when?: (saved: Saved) => boolean;
  /** Names the value in errors. Without it `baudRate` is called "baud rate". */
  readonly what?: string;
  /** A label that is the same in every language, such as the name of a bus. */
  readonly label?: string;
  /** Grey text that depends on other fields. Fixed text belongs in the locale file. */
  readonly placeholder?: (saved: Saved) => string;
  /** The shared locale group that holds its strings, where the node's own file has none. */
  readonly strings?: string;
  /** Folded away under "More settings". */
  readonly advanced?: boolean;
  /**
   * The value that a node starts with when it is added in the editor, if that is not the default. The default is what
   * a saved flow means by leaving the property out, so it can never change.
   */
  readonly inNewNodes?: string | number | boolean;
  /** The type of the node whose id this field holds, so that pasting both nodes gives the field the copy's id. */
  readonly refersTo?: string;
}

export interface Field<T> extends FieldOptions {
  readonly widget: Widget;
  readonly default: unknown;
  readonly read: Reader<T>;
}

export type Reader<T> = (what: string, value: unknown, saved: Saved) => T;
export type Fields = Readonly<Record<string, Field<unknown>>>;
export type Settings<F extends Fields> = { readonly [Name in keyof F]: ReturnType<F[Name]["read"]> };

/** Points at a config node that provides `Service`. Pass it to `node.use`. */
export interface ConfigRef<Service> {
  readonly id: string;
  readonly type: string;
  /** Never set: it only carries the type. */
  readonly service?: Service;
}

/** A text box whose text `read` checks and converts. Left blank, it reads as `fallback`. */
export function parsed<T>(read: Reader<T>, fallback: string | number = "", options: FieldOptions = {}): Field<T> {
  return {
    ...options,
    widget: { kind: "text" },
    default: fallback,
    read: (what, value, saved) => read(what, isBlank(value) ? fallback : value, saved),
  };
}

/** Trimmed text, which may be empty. */
export function text(fallback = "", options: FieldOptions = {}): Field<string> {
  return parsed(readText, fallback, options);
}

export function integer(range: Range, fallback: number | "" = "", options: FieldOptions = {}): Field<number> {
  return parsed((what, value) => readInteger(what, value, range), fallback, options);
}

export function decimal(range: Range, fallback: number | "" = "", options: FieldOptions = {}): Field<number> {
  return parsed((what, value) => readNumber(what, value, range), fallback, options);
}

export function flag(fallback: boolean, options: FieldOptions = {}): Field<boolean> {
  const read: Reader<boolean> = (what, value) => (isBlank(value) ? fallback : readOnOff(what, value));
  return { ...options, widget: { kind: "checkbox" }, default: fallback, read };
}

export function choice<const C extends string>(
  choices: readonly C[],
  fallback: NoInfer<C>,
  options: FieldOptions = {},
): Field<C> {
  const blank = choices.find((candidate) => candidate === "") ?? fallback;
  const read: Reader<C> = (what, value) => (isBlank(value) ? blank : readChoice(what, value, choices));
  return { ...options, widget: { kind: "select", choices }, default: fallback, read };
}

export function configNode<Service>(type: string, options: FieldOptions = {}): Field<ConfigRef<Service>> {
  const read: Reader<ConfigRef<Service>> = (what, id) => {
    if (typeof id !== "string" || id === "") throw badInput(what, undefined, "the form to choose one");
    return { id, type };
  };
  return { ...options, widget: { kind: "config", type, required: true }, default: "", read };
}

/** A value such as a list, whose widget the node's editor script supplies. */
export function custom<T>(read: Reader<T>, fallback: unknown, options: FieldOptions = {}): Field<T> {
  return { ...options, widget: { kind: "custom" }, default: fallback, read };
}

/** Blank reads as `undefined`. */
export function optional<T>(field: Field<T>): Field<T | undefined> {
  return {
    ...field,
    widget: field.widget.kind === "config" ? { ...field.widget, required: false } : field.widget,
    read: (what, value, saved) => (isBlank(value) ? undefined : field.read(what, value, saved)),
  };
}

export function without<F extends Fields, Name extends keyof F>(fields: F, ...names: Name[]): Omit<F, Name> {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name as Name))) as Omit<F, Name>;
}

export function withDefaults(fields: Fields, properties: object): Saved {
  const saved: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(fields)) {
    const value = (properties as Saved)[name] ?? field.default;
    const word = typeof value === "string" ? value.trim().toLowerCase() : undefined;
    // An environment variable may give " TCP" or "False", but `when` expects exactly "tcp" or false.
    if (field.widget.kind === "select")
      saved[name] = field.widget.choices.find((c) => c.toLowerCase() === word) ?? value;
    else if (field.widget.kind === "checkbox") saved[name] = asOnOff(value) ?? value;
    else saved[name] = value;
  }
  return saved;
}

export function readField<T>(name: string, field: Field<T>, saved: Saved): T {
  return field.read(field.what ?? name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`), saved[name], saved);
}

/** Throws at the first wrong value. A field that the form hides is read only when used, so an old value does no harm. */
export function readSettings<F extends Fields>(fields: F, properties: object): Settings<F> {
  const saved = withDefaults(fields, properties);
  const settings: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(fields)) {
    if (field.when?.(saved) ?? true) settings[name] = readField(name, field, saved);
    else Object.defineProperty(settings, name, { get: () => readField(name, field, saved) });
  }
  return settings as Settings<F>;
}
