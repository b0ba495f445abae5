/** What is wrong with each row of the draft. It asks the same readers as the running layout does. */
import { busOf } from "../../../lib/buses";
import { toError } from "../../../lib/core/errors";
import { readThings } from "../../../lib/layout/settings/read-things";
import type { ThingSettings } from "../../../lib/layout/settings/thing-settings";
import { translate } from "../../common/editor/strings";
import { connectionName } from "./common/thing-list";
import type { Draft } from "./draft";
import { words } from "./words";

/** By row. A row that is in order has no entry. */
export function findProblems(draft: Draft): Map<unknown, string> {
  const [things, connections, { clock }] = [draft.things(), draft.connections(), draft.form.values()];
  const check = (thing: ThingSettings): string | undefined => {
    const { id, kind, name, on, saved } = thing;
    if (on !== undefined && on !== "mqtt" && !connections.has(on)) {
      return words("problems.noConnection", { connection: connectionName(on) });
    }
    try {
      busOf(on)?.placesOf(thing);
    } catch (error) {
      return toError(error).message;
    }
    if (things.named(kind, name)?.id !== id) return translate("layout.form.nameTaken", { kind, name });
    const first = things.at(saved);
    if (first && first.id !== id && kind !== "signal") return words("problems.samePlace", { name: first.name });
    return thing.kind === "light" && thing.times.length > 0 && !clock ? words("problems.noClock") : undefined;
  };
  const problems = new Map<unknown, string>();
  for (const [index, { settings, problem }] of readThings(things.rows).entries()) {
    // The row's name stands beside its problem, so the cause alone is enough.
    const text = problem ? toError(problem.cause ?? problem).message : check(settings);
    if (text !== undefined) problems.set(things.rows[index], text);
  }
  return problems;
}
