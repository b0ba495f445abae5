/** What stands between the things of a layout and safe running, though each of them can be used. */
import { isBlank, isRecord } from "../../../core/values";
import { identify } from "../../settings/read-things";
import { isChosen } from "./choices";
import { ignoresDrawing } from "../derive";
import type { Derived } from "./result";
import { differencesOf, shortfallOf } from "./in-words";
import { pathRows } from "./own-paths";

export interface Concern {
  /** The id of the thing. */
  readonly thing: string;
  readonly text: string;
  /** Taking the drawing's version of this signal would end it. */
  readonly isDifference?: boolean;
}

export function concernsOf(derived: Derived): Concern[] {
  const things = derived.things.filter(isRecord);
  const isReal = things.some(({ kind, on }) => (kind === "sensor" || kind === "turnout") && !isBlank(on));
  const stretches = things.flatMap((row) => [row, ...pathRows(row)]);
  const reliedOn = new Set(
    stretches.flatMap(({ blocks, guard, turnouts }) => [blocks, guard, Object.keys(turnouts ?? {})].flat()),
  );
  // Two motors move together, so the guard of either holds both.
  const guarded = new Set<unknown>(things.filter(({ guard }) => isChosen(guard)).map(({ id }) => id));
  for (const { id, secondMotor } of things)
    if (!isBlank(secondMotor) && (guarded.has(id) || guarded.has(secondMotor))) guarded.add(id).add(secondMotor);
  return things.flatMap((row): Concern[] => {
    const { id: thing, kind } = identify(row) ?? {};
    if (thing === undefined) return [];
    const isMakeBelieve = isReal && isBlank(row.on) && reliedOn.has(thing);
    const isDrawn = derived.survey.signals.has(thing) && !ignoresDrawing(row);
    const texts = [
      kind === "sensor" &&
        isMakeBelieve &&
        "It is a virtual block, which stays clear under a real train. Give it its detector.",
      kind === "turnout" &&
        isMakeBelieve &&
        "It is virtual, so routes count it as set though nothing moves. Give it its address.",
      kind === "turnout" &&
        !guarded.has(row.id) &&
        "No detector guards it, so it can be moved under a train. Draw it in a block, or give it a guard.",
      kind === "signal" &&
        !isDrawn &&
        !isChosen(row.paths) &&
        (derived.survey.signals.has(thing)
          ? 'It stays at stop: it has no paths. To take them from its plan, untick "It differs from the drawing on purpose".'
          : "It stays at stop: it has no paths, and takes none from a plan."),
      kind === "signal" && shortfallOf(derived, thing),
    ];
    return [
      ...texts.filter((text) => typeof text === "string").map((text) => ({ thing, text })),
      ...differencesOf(derived, thing).map((text) => ({ thing, text, isDifference: true })),
    ];
  });
}
