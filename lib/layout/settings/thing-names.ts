/** How names are spelt and matched. The editor runs this file too. */
import { badInput, printable, show, SignalboxError } from "../../core/errors";
import { isBlank, readText } from "../../core/values";

export const MAX_NAME_LENGTH = 200;

export function readThingName(value: unknown): string {
  const name = isBlank(value) ? "" : tidy(readText("name", value));
  if (name === "" || name.length > MAX_NAME_LENGTH) throw badInput("name", value, `1 to ${MAX_NAME_LENGTH} characters`);
  return name;
}

/** Names match whatever their letter case, spacing or way of writing an accent. */
export function nameKey(name: string): string {
  return tidy(name).toLowerCase();
}

interface Named {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
}

/** Finds things by what people type. */
export class NameIndex {
  readonly #byName = new Map<string, Named[]>();

  constructor(things: readonly Named[]) {
    for (const thing of things) {
      const namesakes = this.#byName.get(nameKey(thing.name));
      if (namesakes) namesakes.push(thing);
      else this.#byName.set(nameKey(thing.name), [thing]);
    }
  }

  /** Takes `kind/name`, as in the topics of reports, or a name alone. A name may hold slashes itself. */
  find(text: string): Named {
    const [kind = "", ...rest] = text.split("/");
    const ofKind = this.#byName.get(nameKey(rest.join("/")))?.filter((thing) => thing.kind === nameKey(kind)) ?? [];
    const found = ofKind.length > 0 ? ofKind : (this.#byName.get(nameKey(text)) ?? []);
    const [first, second] = found;
    if (!first) throw new SignalboxError("not-found", `Nothing in the layout is named ${show(text)}`);
    if (!second) return first;
    const cure = first.kind === second.kind ? "rename one" : `write ${show(`${first.kind}/${first.name}`)}`;
    throw new SignalboxError("bad-input", `${found.length} things are named ${show(text)}: ${cure}`);
  }
}

function tidy(text: string): string {
  // Normalising takes quadratic time in a run of accents. What is cut here is too long for a name anyway.
  const start = text.trim().slice(0, 5 * MAX_NAME_LENGTH);
  return printable(start)
    .normalize("NFC")
    .replace(/\s{2,}|[^\S ]/g, " ")
    .trim();
}
