import { shallowReactive, shallowRef, type ShallowRef } from "vue";
import type { Value } from "../../../lib/layout/values";
import type { ShownThing } from "../feed";

/** The page's copy of the layout's things. Each is reactive by itself, so a change redraws only what has read it. */
export class Things {
  /** Every aspect that a signal has shown, for the key. */
  readonly aspects = shallowReactive(new Set<Value>());
  /** By the name of each locomotive whose place is known, the name of its block. */
  readonly trains = shallowReactive(new Map<string, string>());
  readonly #byId = new Map<string | undefined, ShallowRef<ShownThing>>();
  readonly #names = new Map<string | undefined, string>();
  readonly #ids = new Map<string, string>();

  update(things: readonly ShownThing[]): void {
    for (const thing of things) {
      const { id, kind, name, value, block } = thing;
      const known = this.#byId.get(id);
      if (known) known.value = thing;
      else this.#byId.set(id, shallowRef(thing));
      this.#names.set(id, name);
      this.#ids.set(`${kind}/${name}`, id);
      if (kind === "signal") this.aspects.add(value);
      if (block !== undefined) this.trains.set(name, block);
      else if (kind === "locomotive") this.trains.delete(name);
    }
  }

  get(id: string | undefined): ShownThing | undefined {
    return this.#byId.get(id)?.value;
  }

  /** Unlike `get`, this does not make its reader draw again when the thing changes. */
  nameOf(id: string | undefined): string | undefined {
    return this.#names.get(id);
  }

  named(kind: ShownThing["kind"], name: string): ShownThing | undefined {
    return this.get(this.#ids.get(`${kind}/${name}`));
  }

  trainsIn(block: string): string[] {
    return [...this.trains].filter(([, where]) => where === block).map(([train]) => train);
  }
}

/** "West home: stop". A detector is occupied or clear. */
export function titleOf({ name, value, words, isDetector }: ShownThing): string {
  return `${name}: ${isDetector && typeof value === "boolean" ? (value ? "occupied" : "clear") : words}`;
}
