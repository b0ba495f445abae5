import { checkCancelled } from "../core/cancel";
import { LAST_FUNCTION } from "../core/dcc/functions";
import { printable } from "../core/errors";
import type { SavedThing } from "../layout/settings/thing-settings";
import type { DccExBus } from "./bus";
import { decode, type Reply } from "./messages/replies";

/** The turnouts, sensors and roster that the station defines, as things that have no `id` and no `on` yet. */
export async function readInventory(bus: DccExBus, signal?: AbortSignal): Promise<SavedThing[]> {
  const ask = async <K extends Reply["kind"]>(command: string, kind: K): Promise<(Reply & { kind: K })[]> => {
    const replies = (await bus.send(command, { check: () => checkCancelled(signal) })).map(decode);
    return replies.filter((reply): reply is Reply & { kind: K } => reply.kind === kind);
  };
  const things: SavedThing[] = [];
  // One at a time, since a long answer overruns the station's buffer.
  for (const id of (await ask("<JT>", "turnoutList")).flatMap(({ ids }) => ids)) {
    const [entry] = await ask(`<JT ${id}>`, "turnoutName");
    things.push({ kind: "turnout", name: tidy(entry?.name) || `Turnout ${id}`, stationId: id });
  }
  for (const id of new Set((await ask("<Q>", "sensor")).map(({ id }) => id)))
    things.push({ kind: "sensor", name: `Sensor ${id}`, address: id });
  // Entry 0 is no locomotive. It holds the function labels for those that have none.
  for (const id of (await ask("<JR>", "rosterList")).flatMap(({ ids }) => ids).filter(Boolean)) {
    const [entry] = await ask(`<JR ${id}>`, "rosterEntry");
    const name = tidy(entry?.name) || `Locomotive ${id}`;
    things.push({ kind: "locomotive", name, address: id, ...functionsIn(entry?.labels ?? []) });
  }
  return things;
}

/** A star marks a function that is on only while its button is held. */
function functionsIn(labels: readonly string[]): SavedThing {
  const named = [
    ...labels
      .slice(0, LAST_FUNCTION + 1)
      .map(tidy)
      .entries(),
  ].filter(([, label]) => /[^*]/.test(label));
  const momentary = named.flatMap(([number, label]) => (label.startsWith("*") ? [number] : []));
  const functions = Object.fromEntries(named.map(([number, label]) => [number, label.replace(/^\*/, "")]));
  return { ...(named.length > 0 && { functions }), ...(momentary.length > 0 && { momentary }) };
}

function tidy(name = ""): string {
  return printable(name).trim();
}
