/** What is wrong with each row of the draft. It asks the same readers as the running layout does. */
import { busOf } from "../../../lib/buses";
import { toError } from "../../../lib/core/errors";
import { readThings } from "../../../lib/layout/settings/read-things";
import type { ThingSettings } from "../../../lib/layout/settings/thing-settings";
import { readPlace } from "../../../lib/mqtt/address";
import { translate } from "../../common/editor/strings";
import { connectionName } from "./common/thing-list";
import type { Draft } from "./draft";
import { words } from "./words";

/** By row. A row that is in order has no entry. */
export function findProblems(draft: Draft): Map<unknown, string> {
  const [things, connections, { clock }] = [draft.things(), draft.connections(), draft.form.values()];
  const outputs = new Map<string, ThingSettings>();
  const check = (thing: ThingSettings): string | undefined => {
    const { id, kind, name, on, saved } = thing;
    if (on !== undefined && on !== "mqtt" && !connections.has(on)) {
      return words("problems.noConnection", { connection: connectionName(on) });
    }
    let rival: ThingSettings | undefined;
    try {
      // A thing that is not on MQTT may be shared there, under topics of its own.
      readPlace(thing, () => "");
      rival = claimOutputs(thing, outputs);
    } catch (error) {
      return toError(error).message;
    }
    if (things.named(kind, name)?.id !== id) return translate("layout.form.nameTaken", { kind, name });
    const first = things.at(saved);
    if (first && first.id !== id && kind !== "signal") return words("problems.samePlace", { name: first.name });
    if (rival) return words("problems.sharedOutput", { kind: rival.kind, name: rival.name });
    return thing.kind === "light" && thing.times.length > 0 && !clock ? words("problems.noClock") : undefined;
  };
  const problems = new Map<unknown, string>();
  const running = things.derived.things;
  for (const [index, { settings, identity, problem }] of readThings(running).entries()) {
    // The row's name stands beside its problem, so the cause alone is enough.
    const text = problem ? toError(problem.cause ?? problem).message : check(settings);
    if (text !== undefined) problems.set((identity && things.get(identity.id)?.row) ?? running[index], text);
  }
  return problems;
}

/**
 * Notes each address that the thing commands, and gives an earlier thing that commands one of them too. An SE8C head
 * takes two. Throws if the thing's address is wrong.
 */
function claimOutputs(thing: ThingSettings, outputs: Map<string, ThingSettings>): ThingSettings | undefined {
  const bus = busOf(thing.on);
  const places = (bus?.placesOf(thing) ?? []).map((place) => `${String(thing.on)}/${place}`);
  if (!["turnout", "light", "signal"].includes(thing.kind)) return undefined;
  // A light may be meant to follow the events of a turnout or a signal.
  if (thing.kind === "light" && bus?.addressing === "events") return undefined;
  const rival = places.map((place) => outputs.get(place)).find(Boolean);
  for (const place of places) if (!outputs.has(place)) outputs.set(place, thing);
  return rival;
}
