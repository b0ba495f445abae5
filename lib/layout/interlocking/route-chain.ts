/** Sets the way from one signal to another, over as many routes as lie between. */
import { SignalboxError } from "../../core/errors";
import type { Layout } from "../layout";
import { refusal, type Obstacle } from "../refusal";
import type { SignalPath } from "../settings/track-settings";
import type { Position } from "../values";

interface Chain {
  readonly paths: readonly SignalPath[];
  /** The first thing in its way. */
  readonly obstacle: Obstacle | undefined;
}

/**
 * Nothing moves unless the whole way is free, and if one route then fails, the others are cancelled.
 * @param to the id of a signal, or of the last block of a path.
 */
export async function setWay(layout: Layout, from: string, to: string): Promise<void> {
  const way = `from ${layout.get(from)?.name ?? from} to ${layout.get(to)?.name ?? to}`;
  const chain = findChain(layout, from, to);
  if (!chain) throw new SignalboxError("not-found", `No route leads ${way}`);
  if (chain.obstacle) throw refusal(`The route ${way} was not set`, chain.obstacle);
  const routes = chain.paths.flatMap(({ route }) => route ?? []);
  const unset = routes.filter((id) => layout.get(id)?.value !== true);
  try {
    await Promise.all(chain.paths.flatMap(commandsFor).map(([id, value]) => layout.set(id, value)));
  } catch (error) {
    await Promise.allSettled(unset.map((id) => layout.set(id, false)));
    throw error;
  }
}

export function pathsOf(layout: Layout, signal: string): readonly SignalPath[] {
  const settings = layout.settingsOf(signal);
  return settings?.kind === "signal" ? settings.paths : [];
}

/** Of the chains that pass the fewest signals, the first that is free. A longer way round is never taken unasked. */
function findChain(layout: Layout, from: string, to: string): Chain | undefined {
  const passed = new Set([from]);
  let reached = new Map<string, Chain>([[from, { paths: [], obstacle: undefined }]]);
  while (reached.size > 0) {
    const further = new Map<string, Chain>();
    for (const [signal, before] of reached) {
      for (const path of pathsOf(layout, signal)) {
        const end = path.blocks.at(-1) === to ? to : path.next;
        if (end === undefined || passed.has(end)) continue;
        const chain = { paths: [...before.paths, path], obstacle: before.obstacle ?? obstacleOn(layout, path) };
        const rival = further.get(end);
        if (!rival || (rival.obstacle && !chain.obstacle)) further.set(end, chain);
      }
    }
    if (further.has(to)) return further.get(to);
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
