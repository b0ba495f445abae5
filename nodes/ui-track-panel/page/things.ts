import { shallowReactive, shallowRef, type ShallowRef } from "vue";
import type { ShownThing } from "../feed";
import type { PanelTrain } from "../trains";

/** The page's copy of the layout's things. Each is reactive by itself, so a change redraws only what has read it. */
export class Things {
  /** Every look that a signal has had, for the key. */
  readonly aspects = shallowReactive(new Set<string>());
  /** Every locomotive, by its id. Each changes here only when more than its speed has. */
  readonly #trains = shallowReactive(new Map<string, PanelTrain>());
  /** The ids of the things that switch track power. */
  readonly powers = new Set<string | undefined>();
  /** Unlike `roster`, this does not make its reader draw again when a train moves. */
  hasTrains = false;
  readonly #byId = new Map<string | undefined, ShallowRef<ShownThing>>();
  readonly #names = new Map<string | undefined, string>();
  readonly #ids = new Map<string, string>();

  update(things: readonly ShownThing[]): void {
    for (const thing of things) {
      const { id, kind, name, train } = thing;
      const known = this.#byId.get(id);
      if (known) known.value = thing;
      else this.#byId.set(id, shallowRef(thing));
      this.#names.set(id, name);
      this.#ids.set(`${kind}/${name}`, id);
      if (train) this.hasTrains = true;
      if (kind === "power") this.powers.add(id);
      if (kind === "signal") this.aspects.add(lampsOf(thing));
      if (thing.role === "distant") this.aspects.add(thing.role);
      if (train && JSON.stringify(train) !== JSON.stringify(this.#trains.get(id))) this.#trains.set(id, train);
    }
  }

  get roster(): PanelTrain[] {
    return [...this.#trains.values()];
  }

  /** Those that are placed. */
  get trains(): PanelTrain[] {
    return this.roster.filter(({ at }) => at !== undefined);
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
}

/** "West home: stop". A detector is occupied, held or clear. */
export function titleOf({ name, value, words, isDetector, held }: ShownThing): string {
  return `${name}: ${isDetector && typeof value === "boolean" ? (value ? "occupied" : held ? "held" : "clear") : words}`;
}

/** How a signal's head is drawn. */
export function lampsOf({ value, role, isHeld }: ShownThing): string {
  if (typeof value !== "string") return "unknown";
  if (value === "stop") return isHeld ? "held" : value;
  return role === "shunting" ? "shunt" : value;
}
