import { badInput, show } from "../core/errors";

export type Warn = (text: string) => void;

interface Expected {
  /** What the object is: `train-command`. */
  readonly what: string;
  readonly fields: readonly string[];
  /** Passed over in silence, such as what an input node adds to a message. */
  readonly ignored?: readonly string[];
  /** The command says nothing unless it has one of these. */
  readonly needsOneOf?: readonly string[];
}

/**
 * A field that nothing reads is most likely misspelt. A command that is empty without that field is refused. Otherwise
 * the command goes ahead with a warning, since a flow may well carry data of its own in the same object.
 */
export function checkFields(given: Readonly<Record<string, unknown>>, expected: Expected, warn: Warn): void {
  const { what, fields, ignored = [], needsOneOf = [] } = expected;
  const unknown = Object.keys(given).find((name) => !fields.includes(name) && !ignored.includes(name));
  if (unknown === undefined) return;
  if (needsOneOf.length > 0 && needsOneOf.every((name) => given[name] === undefined)) {
    throw badInput(`${what} field`, unknown, fields.join(", "));
  }
  const known = fields.length > 0 ? `only ${fields.join(", ")}` : "no fields";
  warn(`The field ${show(unknown)} is ignored: ${what} takes ${known}`);
}
