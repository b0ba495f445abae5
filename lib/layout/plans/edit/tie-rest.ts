/** Gives all that is untied on a plan new virtual things, so that a drawing can be tried at once. */
import type { Identity } from "../../settings/read-things";
import { nameKey } from "../../settings/thing-names";
import type { ThingKind } from "../../values";
import { endsOf } from "../geometry";
import { TrackGraph, type End } from "../graph";
import type { Piece, Plan, TIES } from "../plan";

const THROWN_END = 2;

export interface Naming {
  readonly newId: () => string;
  /** The name of the new thing of this kind with this number, such as "Block 3". */
  readonly nameOf: (kind: ThingKind, number: number) => string;
}

/** The other turnout of a crossover: the one whose thrown end meets this one's. */
export function partnerOf(graph: TrackGraph, piece: Piece): Piece | undefined {
  const end = graph.endsOf(piece)[THROWN_END];
  return end?.joined && isCrossover(end, end.joined) ? end.joined.piece : undefined;
}

/** A new block ends at each signal, between turnouts and plain track, and in the middle of a crossover. */
export function tieRest(plan: Plan, things: readonly Identity[], naming: Naming): { plan: Plan; added: Identity[] } {
  const graph = new TrackGraph([plan]);
  const kinds = new Map<string | undefined, ThingKind>(things.map(({ id, kind }) => [id, kind]));
  const names = new Set(things.map(({ kind, name }) => `${kind}/${nameKey(name)}`));
  const numbers = new Map<ThingKind, number>();
  const tied = new Map(plan.pieces.map((piece) => [piece, piece]));
  const added: Identity[] = [];

  function make(kind: ThingKind): string {
    let number = (numbers.get(kind) ?? 0) + 1;
    while (names.has(`${kind}/${nameKey(naming.nameOf(kind, number))}`)) number++;
    numbers.set(kind, number);
    const id = naming.newId();
    added.push({ id, kind, name: naming.nameOf(kind, number) });
    kinds.set(id, kind);
    return id;
  }

  function tie(piece: Piece, setting: (typeof TIES)[number], kind: ThingKind, sharing = (): Piece[] => [piece]): void {
    const isTied = (one: Piece): boolean => kinds.get(tied.get(one)?.[setting]) === kind;
    if (isTied(piece)) return;
    const group = sharing();
    const id = tied.get(group.find(isTied) ?? piece)?.[setting];
    const chosen = id !== undefined && kinds.get(id) === kind ? id : make(kind);
    for (const one of group) if (!isTied(one)) tied.set(one, { ...(tied.get(one) ?? one), [setting]: chosen });
  }

  const signalled = new Set(plan.pieces.map((piece) => graph.guardedBy(piece)));
  const leftToRight = plan.pieces.toSorted((one, other) => leftOf(one) - leftOf(other));
  for (const piece of leftToRight) {
    if (endsOf(piece).length > 0) tie(piece, "block", "sensor", () => sectionOf(graph, piece, signalled));
    if (piece.type === "signal") tie(piece, "thing", "signal");
    if (piece.type === "turnout") tie(piece, "turnout", "turnout", () => [piece, partnerOf(graph, piece) ?? piece]);
    if (piece.type === "slip") for (const setting of ["turnout", "turnout2"] as const) tie(piece, setting, "turnout");
  }
  return { plan: { ...plan, pieces: [...tied.values()] }, added };
}

function sectionOf(graph: TrackGraph, start: Piece, signalled: ReadonlySet<End | undefined>): Piece[] {
  const isPlain = (piece: Piece): boolean => endsOf(piece).length <= 2;
  const section = new Set([start]);
  for (const piece of section) {
    for (const end of graph.endsOf(piece)) {
      const { joined } = end;
      if (!joined || signalled.has(end) || signalled.has(joined) || isCrossover(end, joined)) continue;
      if (isPlain(piece) === isPlain(joined.piece)) section.add(joined.piece);
    }
  }
  return [...section];
}

function isCrossover(...ends: End[]): boolean {
  return ends.every(({ piece, index }) => piece.type === "turnout" && index === THROWN_END);
}

function leftOf({ points }: Piece): number {
  return Math.min(...points.map(([x]) => x));
}
