/** Where the paths of a panel's signals run on its plans, and so which way a tap means. */
import { badInput } from "../../lib/core/errors";
import { isRecord } from "../../lib/core/values";
import { withoutDistants, type WantedWay } from "../../lib/layout/interlocking/route-chain";
import type { Layout } from "../../lib/layout/layout";
import { TrackGraph, type End } from "../../lib/layout/plans/graph";
import type { Piece, Plan } from "../../lib/layout/plans/plan";
import { readPath, type SignalPath } from "../../lib/layout/settings/track-settings";

/** A piece, by the id of its plan and its place in that plan's list. */
export interface PieceAddress {
  readonly plan: string;
  readonly piece: number;
}

/** A path of a signal that can be set. */
export interface Exit {
  /** Its place among the paths of the signal's mast. */
  readonly path: number;
  /** Where it ends, in words that tell it from the signal's other exits. */
  readonly words: string;
  /** The signal or block that it ends at. */
  readonly to: string | undefined;
  /** Its last piece, if it is drawn and ends at no signal. */
  readonly at: PieceAddress | undefined;
  readonly route: string | undefined;
}

export class PanelWays {
  readonly #layout: Layout;
  readonly #plans: readonly Plan[];
  /** By the id of each signal that stands at a joint, where its trains enter the track. */
  readonly #guarded = new Map<string, End>();
  /** By block, the routes that start there in a yard with no signals, each as a path. */
  readonly #yardPaths = new Map<string, SignalPath[]>();
  readonly #exits = new Map<string, Exit[]>();

  constructor(layout: Layout, plans: readonly Plan[]) {
    this.#layout = layout;
    this.#plans = plans;
    for (const thing of layout.allSettings()) {
      if (thing.kind === "route" && thing.from !== undefined && layout.settingsOf(thing.from)?.kind === "sensor") {
        const path = readPath({ route: thing.id, blocks: thing.blocks, turnouts: Object.fromEntries(thing.turnouts) });
        this.#yardPaths.set(thing.from, [...(this.#yardPaths.get(thing.from) ?? []), path]);
      }
    }
    for (const end of new TrackGraph(withoutDistants(layout, plans)).ends)
      for (const signal of end.signals) this.#guarded.set(signal, end);
  }

  /** The paths of all heads on the signal's mast, or the routes from a block. */
  readonly pathsFrom = (signal: string): readonly SignalPath[] =>
    this.#headsOf(signal).flatMap((head) => {
      const settings = this.#layout.settingsOf(head);
      return settings?.kind === "signal" && settings.role !== "distant"
        ? settings.paths
        : (this.#yardPaths.get(head) ?? []);
    });

  exitsOf(signal: string): Exit[] {
    const exits = this.#exits.get(signal) ?? this.#findExits(signal);
    this.#exits.set(signal, exits);
    return exits;
  }

  /** @param request names one of the signal's exits by `path`, a tapped piece by `at`, or a signal or block by `to`. */
  wanted(from: string, { path, at, to }: Readonly<Record<string, unknown>>): WantedWay {
    const way = { from, pathsFrom: this.pathsFrom };
    if (path !== undefined) {
      const exit = this.exitsOf(from).find((one) => one.path === path && one.to === to);
      if (!exit) throw badInput("the route", path, "one that the signal offers");
      return { ...way, to: exit.words, endingThere: () => this.pathsFrom(from).slice(exit.path, exit.path + 1) };
    }
    if (at !== undefined) {
      const piece = this.#pieceAt(at);
      const words = this.#nameOf(piece.block) ?? "that track";
      return { ...way, to: words, endingThere: (signal) => this.#pathsTo(piece, signal) };
    }
    const name = typeof to === "string" ? this.#nameOf(to) : undefined;
    if (name === undefined) throw badInput("the end of the route", to, "a signal or a block");
    const ends = this.#headsOf(String(to));
    const endsThere = ({ next, blocks }: SignalPath): boolean => ends.some((id) => id === next || id === blocks.at(-1));
    return { ...way, to: name, endingThere: (signal) => this.pathsFrom(signal).filter(endsThere) };
  }

  #headsOf(signal: string): readonly string[] {
    return this.#guarded.get(signal)?.signals ?? [signal];
  }

  #nameOf(id: string | undefined): string | undefined {
    return id === undefined ? undefined : this.#layout.get(id)?.name;
  }

  #piecesOf(plan: unknown): readonly Piece[] {
    return this.#plans.find(({ id }) => id === plan)?.pieces ?? [];
  }

  #pieceAt(at: unknown): Piece {
    const { plan, piece: index } = isRecord(at) ? at : {};
    const piece = typeof index === "number" ? this.#piecesOf(plan)[index] : undefined;
    if (!piece || piece.hidden) throw badInput("the end of the route", at, "a piece that this panel shows");
    return piece;
  }

  /** A tap on track that several paths share means only those that end in its block. */
  #pathsTo(tapped: Piece, signal: string): SignalPath[] {
    const paths = this.pathsFrom(signal);
    const endsInBlock = ({ blocks }: SignalPath): boolean => blocks.length > 0 && blocks.at(-1) === tapped.block;
    const over = paths.filter((path) => this.#trace(signal, path).some(({ piece }) => piece === tapped));
    if (over.length > 0) return over.length === 1 ? over : over.filter(endsInBlock);
    // A path that the drawing does not bear out can be told only by its last block.
    return paths.filter(
      (path) => endsInBlock(path) && !this.#trace(signal, path).some(({ piece }) => piece.block === tapped.block),
    );
  }

  /** Where a train on this path enters each piece, up to the next signal or as far as the path's turnouts tell. */
  #trace(signal: string, { turnouts }: SignalPath): End[] {
    const entered = new Set<End>();
    for (let end = this.#guarded.get(signal); end && !entered.has(end);) {
      entered.add(end);
      const [passage, other] = end.passages.filter((one) =>
        [...one.turnouts].every(([id, position]) => (turnouts.get(id) ?? position) === position),
      );
      end = other ? undefined : passage?.exit.joined;
      if (end?.signals.length) break;
    }
    return [...entered];
  }

  #findExits(signal: string): Exit[] {
    const paths = this.pathsFrom(signal);
    const endOf = ({ next, blocks }: SignalPath): string | undefined => next ?? blocks.at(-1);
    return paths.flatMap((path, index) => {
      if (path.route === undefined && path.turnouts.size === 0) return [];
      const to = endOf(path);
      const rivals = paths.filter((other) => other !== path && endOf(other) === to);
      const differences = [...path.turnouts]
        .filter(([id, position]) => rivals.some(({ turnouts }) => (turnouts.get(id) ?? position) !== position))
        .map(([id, position]) => `${this.#nameOf(id) ?? "a turnout"} ${position}`);
      const words = [this.#nameOf(to) ?? "the end of the track", ...differences].join(", ");
      const last = path.next === undefined ? this.#trace(signal, path).at(-1) : undefined;
      const at = last && { plan: last.plan.id, piece: this.#piecesOf(last.plan.id).indexOf(last.piece) };
      return [{ path: index, words, to, at, route: path.route }];
    });
  }
}
