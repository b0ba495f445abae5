import { shallowReactive, shallowRef, type ShallowRef } from "vue";
import type { ShownThing } from "../feed";

/** The page's copy of the layout's things. Each is reactive by itself, so a change redraws only what has read it. */
export class Things {
  /** Every look that a signal has had, for the key. */
  readonly aspects = shallowReactive(new Set<string>());
  /** By the name of each locomotive whose place is known, the name of its block. */
  readonly trains = shallowReactive(new Map<string, string>());
  readonly #byId = new Map<string | undefined, ShallowRef<ShownThing>>();
  readonly #names = new Map<string | undefined, string>();
  readonly #ids = new Map<string, string>();

  update(things: readonly ShownThing[]): void {
    for (const thing of things) {
      const { id, kind, name, block } = thing;
      const known = this.#byId.get(id);
      if (known) known.value = thing;
      else this.#byId.set(id, shallowRef(thing));
      this.#names.set(id, name);
      this.#ids.set(`${kind}/${name}`, id);
      if (kind === "signal") this.aspects.add(lampsOf(thing));
      if (thing.role === "distant") this.aspects.add(thing.role);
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

/** How a signal's head is drawn. */
export function lampsOf({ value, role, isHeld }: ShownThing): string {
  if (typeof value !== "string") return "unknown";
  if (value === "stop") return isHeld ? "held" : value;
  return role === "shunting" ? "shunt" : value;
}
