/** Sets the way from one signal to another, over as many routes as lie between. */
import { SignalboxError } from "../../core/errors";
import type { Commander } from "../events/event";
import type { Layout } from "../layout";
import type { Piece, Plan } from "../plans/plan";
import { refusal, type Obstacle } from "../refusal";
import type { SignalPath } from "../settings/track-settings";
import type { Position } from "../values";

interface Chain {
  readonly paths: readonly SignalPath[];
  /** The first thing in its way. */
  readonly obstacle: Obstacle | undefined;
}

/** A way that a person asks for. */
export interface WantedWay {
  /** The id of the signal where it starts. */
  readonly from: string;
  /** Where it ends, in words. */
  readonly to: string;
  /** The paths from a signal, with those of the other heads on its mast. */
  readonly pathsFrom: (signal: string) => readonly SignalPath[];
  /** Which of the paths from this signal end there. */
  readonly endingThere: (signal: string) => readonly SignalPath[];
}

/** Nothing moves unless the whole way is free, and if one route then fails, the others are cancelled. */
export async function setWay(layout: Layout, wanted: WantedWay, by?: Commander): Promise<void> {
  const way = `from ${layout.get(wanted.from)?.name ?? wanted.from} to ${wanted.to}`;
  const chain = findChain(layout, wanted);
  if (!chain) throw new SignalboxError("not-found", `No route leads ${way}`);
  if (chain.obstacle) {
    const error = refusal(`The route ${way} was not set`, chain.obstacle);
    layout.events.refused(error, { thing: wanted.from, by });
    throw error;
  }
  const routes = chain.paths.flatMap(({ route }) => route ?? []);
  const unset = routes.filter((id) => layout.get(id)?.value !== true);
  try {
    await Promise.all(chain.paths.flatMap(commandsFor).map(([id, value]) => layout.set(id, value, { by })));
  } catch (error) {
    await Promise.allSettled(unset.map((id) => layout.set(id, false)));
    throw error;
  }
}

/** The plans with only those signals that stop trains, and that routes start and end at. */
export function withoutDistants(layout: Layout, plans: readonly Plan[]): Plan[] {
  const isKept = ({ type, thing }: Piece): boolean => {
    const signal = type === "signal" ? layout.settingsOf(thing ?? "") : undefined;
    return signal?.kind !== "signal" || signal.role !== "distant";
  };
  return plans.map((plan) => ({ ...plan, pieces: plan.pieces.filter(isKept) }));
}

/** Of the chains that pass the fewest signals, the first that is free. A longer way round is never taken unasked. */
function findChain(layout: Layout, { from, pathsFrom, endingThere }: WantedWay): Chain | undefined {
  const passed = new Set([from]);
  let reached = new Map<string, Chain>([[from, { paths: [], obstacle: undefined }]]);
  const longer = ({ paths, obstacle }: Chain, path: SignalPath): Chain => ({
    paths: [...paths, path],
    obstacle: obstacle ?? obstacleOn(layout, path),
  });
  while (reached.size > 0) {
    const whole = [...reached].flatMap(([signal, before]) => endingThere(signal).map((path) => longer(before, path)));
    if (whole.length > 0) return whole.find(({ obstacle }) => !obstacle) ?? whole[0];
    const further = new Map<string, Chain>();
    for (const [signal, before] of reached) {
      for (const path of pathsFrom(signal)) {
        if (path.next === undefined || passed.has(path.next)) continue;
        const [chain, rival] = [longer(before, path), further.get(path.next)];
        if (!rival || (rival.obstacle && !chain.obstacle)) further.set(path.next, chain);
      }
    }
    for (const signal of further.keys()) passed.add(signal);
    reached = further;
  }
  return undefined;
}

/** A path that names no route needs only its turnouts. */
function commandsFor({ route, turnouts }: SignalPath): [id: string, value: true | Position][] {
  return route === undefined ? [...turnouts] : [[route, true]];
}

function obstacleOn(layout: Layout, path: SignalPath): Obstacle | undefined {
  return commandsFor(path)
    .map(([id, value]) => layout.obstacleTo(id, value))
    .find(Boolean);
}
