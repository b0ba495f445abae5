/** A signal head that is worked by turnout addresses, on any bus. The editor runs this file too. */
import { ACCESSORIES } from "../../core/dcc/addresses";
import { badInput } from "../../core/errors";
import { isBlank, readInteger } from "../../core/values";
import { readPosition } from "../read-value";
import type { SignalSettings } from "../settings/thing-settings";
import { ASPECTS, type Aspect, type Position } from "../values";

/** Enough for an address for each aspect that one head has. */
export const MAX_HEAD_ADDRESSES = 6;
/** How many of them one aspect may set. */
export const MAX_STEPS = 3;

/** An aspect sends nothing to an address with `none`, as where the head shows whatever was commanded last. */
export type HeadPosition = Position | "none";

export interface TurnoutHead {
  readonly addresses: readonly number[];
  /** For each aspect that the head has, the position of each address. */
  readonly positions: ReadonlyMap<Aspect, readonly HeadPosition[]>;
}

export interface Step {
  readonly address: number;
  readonly position: Position;
}

/** The addresses are those in `addresses`, or else count up from `address`. */
export function readTurnoutHead({ saved, aspects }: Pick<SignalSettings, "saved" | "aspects">): TurnoutHead {
  const count = positionList(aspects.get("stop")).length;
  if (count < 1 || count > MAX_HEAD_ADDRESSES) {
    throw badInput("stop aspect", aspects.get("stop"), `a position for each of 1 to ${MAX_HEAD_ADDRESSES} addresses`);
  }
  const positions = new Map<Aspect, HeadPosition[]>();
  for (const [aspect, given] of aspects) {
    const list = positionList(given).map((one) => (one === "none" ? one : readPosition(`position for ${aspect}`, one)));
    if (list.length !== count) throw badInput(`${aspect} aspect`, given, `${count} positions`);
    const { length: steps } = list.filter((one) => one !== "none");
    if (steps < 1 || steps > MAX_STEPS) {
      throw badInput(`${aspect} aspect`, given, `a position for 1 to ${MAX_STEPS} addresses, and none for the others`);
    }
    positions.set(aspect, list);
  }
  if (isBlank(saved.addresses) || (Array.isArray(saved.addresses) && saved.addresses.length === 0)) {
    const first = readInteger("address", saved.address, { min: 1, max: ACCESSORIES.max - count + 1 });
    return { addresses: Array.from({ length: count }, (_, index) => first + index), positions };
  }
  const given: unknown[] = Array.isArray(saved.addresses) ? saved.addresses : [];
  const addresses = given.map((address) => readInteger("address", address, ACCESSORIES));
  if (addresses.length !== count || new Set(addresses).size !== count) {
    throw badInput("addresses", saved.addresses, `${count} different addresses`);
  }
  return { addresses, positions };
}

/** A spreadsheet gives the position of a head with one address as a word. */
export function positionList(saved: unknown): readonly unknown[] {
  if (Array.isArray(saved)) return saved;
  return typeof saved === "string" ? [saved] : [];
}

/**
 * The commands that show an aspect. Between them the head shows a mixture of old and new, so they come in the order
 * that least often looks like an aspect better than both.
 * @param from is what the head was last told to show, if anything. It counts most, but the head may show any other.
 */
export function stepsTo({ addresses, positions }: TurnoutHead, aspect: Aspect, from?: Aspect): Step[] {
  const wanted = positions.get(aspect);
  if (!wanted) throw badInput("aspect", aspect, `one that the head has: ${[...positions.keys()].join(", ")}`);
  const rank = (one: Aspect): number => ASPECTS.indexOf(one);
  const risk = (order: readonly number[]): number => {
    let total = 0;
    for (const [start, before] of positions) {
      for (let done = 1; done < order.length; done++) {
        const mixture = before.map((old, index) => (order.slice(0, done).includes(index) ? wanted[index] : old)).join();
        const shown = [...positions].find(([, list]) => list.join() === mixture)?.[0];
        if (shown && rank(shown) > Math.max(rank(start), rank(aspect))) total += start === from ? 100 : 1;
      }
    }
    return total;
  };
  const used = [...addresses.keys()].filter((index) => wanted[index] !== "none");
  const [best = []] = orders(used).sort((one, other) => risk(one) - risk(other));
  return best.map((index) => ({
    address: addresses[index] ?? 0,
    position: wanted[index] === "thrown" ? "thrown" : "closed",
  }));
}

function orders(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}
