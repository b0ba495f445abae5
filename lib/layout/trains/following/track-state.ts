/** What trains ask about the turnouts and signals as they stand now. */
import type { ThingSettings } from "../../settings/thing-settings";
import type { SignalPath } from "../../settings/track-settings";
import type { Surroundings } from "../../things/thing";
import type { Hop, Leg, Turnouts } from "./track-map";

/** None of the turnouts is known to lie the other way. */
export function mayStand(layout: Surroundings, turnouts: Turnouts): boolean {
  return [...turnouts].every(([id, position]) =>
    [position, "moving", null, undefined].includes(layout.thing(id)?.value as string | null | undefined),
  );
}

/** The moves that a train on this leg can make into a next block, as the turnouts stand. */
export function hopsAhead(layout: Surroundings, leg: Leg | undefined): Hop[] {
  const lined = (leg?.branches ?? []).filter(({ turnouts }) => mayStand(layout, turnouts));
  return lined.flatMap(({ hops }) => hops.filter(({ turnouts }) => mayStand(layout, turnouts)));
}

/** The paths of all of a signal's heads. A head whose settings are wrong has none. */
export function pathsOf(layout: Surroundings, heads: readonly string[]): SignalPath[] {
  return heads.flatMap((head) => {
    const settings: object | undefined = layout.thing(head)?.settings;
    return settings && "paths" in settings ? (settings.paths as readonly SignalPath[]) : [];
  });
}

/** A thing of another kind has none, and nor has one whose settings are wrong. */
export function settingsOf<K extends ThingSettings["kind"]>(
  layout: Surroundings,
  kind: K,
  id: string | undefined,
): Extract<ThingSettings, { kind: K }> | undefined {
  const settings = layout.thing(id ?? "")?.settings;
  return settings?.kind === kind && "saved" in settings ? (settings as Extract<ThingSettings, { kind: K }>) : undefined;
}

export function nameOf(layout: Surroundings, id: string): string {
  return layout.thing(id)?.name ?? id;
}
