/** Which other things a thing refers to. The editor runs this file too. */
import type { ThingKind } from "../values";
import type { ThingSettings } from "./thing-settings";

export interface Reference {
  /** The setting that holds it, in words. */
  readonly role: string;
  readonly id: string;
  /** The kind that the other thing must be. */
  readonly kind: ThingKind;
}

export function referencesOf(thing: ThingSettings): Reference[] {
  switch (thing.kind) {
    case "sensor":
      return [
        ...mentions("one-way direction", "sensor", [thing.onlyTowards]),
        ...mentions("stop sensor", "sensor", [thing.stopSensor, thing.otherStopSensor]),
        ...mentions("stop direction", "sensor", [thing.stopTowards]),
      ];
    case "locomotive":
      return mentions("block to keep out of", "sensor", thing.keepsOutOf ?? []);
    case "turnout": {
      const { guard, feedback } = thing;
      const feedbackSensors = typeof feedback === "object" ? [feedback.thrown, feedback.closed] : [];
      return [
        ...mentions("guard", "sensor", guard),
        ...mentions("feedback", "sensor", feedbackSensors),
        ...mentions("second motor", "turnout", [thing.secondMotor]),
      ];
    }
    case "route":
      return [
        ...mentions("turnout", "turnout", thing.turnouts.keys()),
        ...mentions("block", "sensor", thing.blocks),
        ...mentions("button", "sensor", [thing.button]),
      ];
    case "signal":
      return thing.paths.flatMap((path) => [
        ...mentions("path's turnout", "turnout", path.turnouts.keys()),
        ...mentions("path's block", "sensor", path.blocks),
        ...mentions("path's route", "route", [path.route]),
        ...mentions("path's active sensor", "sensor", path.active),
        ...mentions("next signal", "signal", [path.next, path.nextHead]),
      ]);
    default:
      return [];
  }
}

function mentions(role: string, kind: ThingKind, ids: Iterable<string | undefined>): Reference[] {
  return [...ids].filter((id) => id !== undefined).map((id) => ({ role, id, kind }));
}
