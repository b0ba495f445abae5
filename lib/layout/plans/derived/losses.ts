/** What an edit of the plans or the things takes away, so that it can be named before it is made. */
import { identify } from "../../settings/read-things";
import { hasChoices, isChoicesRow, type DrawnWay } from "./choices";
import type { Derived } from "./result";

export interface Loss {
  readonly was: DrawnWay;
  /** Whether what the user chose for the way no longer applies to it. */
  readonly losesChoices: boolean;
}

/** The drawn ways whose route, or whose choices, the edit ends. */
export function lossesOf(before: Derived, after: Derived): Loss[] {
  const [routesBefore, routesAfter] = [routesIn(before), routesIn(after)];
  return [...before.ways.values()].flatMap((was) => {
    const now = after.ways.get(was.id);
    // Of two ways between the same ends, the one that is left would take over the id and the choices of the other.
    const isAnother = now && !isSame(was, now) && before.waysOf.get(was.from)?.some((other) => isSame(other, now));
    const isGone = !now || isAnother === true;
    const losesChoices = isGone && hasChoices(was.row);
    const losesRoute = routesBefore.has(was.id) && (isGone || !routesAfter.has(was.id));
    return losesChoices || losesRoute ? [{ was, losesChoices }] : [];
  });
}

function routesIn({ things }: Derived): Set<string | undefined> {
  return new Set(things.filter(isChoicesRow).map((row) => identify(row)?.id));
}

function isSame(one: DrawnWay, other: DrawnWay): boolean {
  const thrown = ({ way }: DrawnWay): string =>
    JSON.stringify([...way.turnouts].filter(([, position]) => position === "thrown"));
  return one.to === other.to && thrown(one) === thrown(other);
}
