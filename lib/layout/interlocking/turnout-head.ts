/** A signal head that is worked by two or three turnout addresses, on any bus. The editor runs this file too. */
import { badInput } from "../../core/errors";
import { isBlank, readInteger } from "../../core/values";
import { readPosition } from "../read-value";
import type { SignalSettings } from "../settings/thing-settings";
import { ASPECTS, type Aspect, type Position } from "../values";

const ADDRESSES = { min: 1, max: 2048 };

export interface TurnoutHead {
  readonly addresses: readonly number[];
  /** For each aspect that the head has, the position of each address. */
  readonly positions: ReadonlyMap<Aspect, readonly Position[]>;
}

export interface Step {
  readonly address: number;
  readonly position: Position;
}

/** The addresses are those in `addresses`, or else count up from `address`. */
export function readTurnoutHead({ saved, aspects }: Pick<SignalSettings, "saved" | "aspects">): TurnoutHead {
  const atStop = aspects.get("stop");
  const count = Array.isArray(atStop) ? atStop.length : 0;
  if (count < 2 || count > 3) throw badInput("stop aspect", atStop, "a position for each of two or three addresses");
  const positions = new Map<Aspect, Position[]>();
  for (const [aspect, list] of aspects) {
    if (!Array.isArray(list) || list.length !== count) throw badInput(`${aspect} aspect`, list, `${count} positions`);
    positions.set(
      aspect,
      list.map((position) => readPosition(`position for ${aspect}`, position)),
    );
  }
  if (isBlank(saved.addresses) || (Array.isArray(saved.addresses) && saved.addresses.length === 0)) {
    const first = readInteger("address", saved.address, { min: 1, max: ADDRESSES.max - count + 1 });
    return { addresses: Array.from({ length: count }, (_, index) => first + index), positions };
  }
  const given: unknown[] = Array.isArray(saved.addresses) ? saved.addresses : [];
  const addresses = given.map((address) => readInteger("address", address, ADDRESSES));
  if (addresses.length !== count || new Set(addresses).size !== count) {
    throw badInput("addresses", saved.addresses, `${count} different addresses`);
  }
  return { addresses, positions };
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
        const mixture = before.map((old, index) => (order.indexOf(index) < done ? wanted[index] : old)).join();
        const shown = [...positions].find(([, list]) => list.join() === mixture)?.[0];
        if (shown && rank(shown) > Math.max(rank(start), rank(aspect))) total += start === from ? 100 : 1;
      }
    }
    return total;
  };
  const [best = []] = orders([...addresses.keys()]).sort((one, other) => risk(one) - risk(other));
  return best.map((index) => ({ address: addresses[index] ?? 0, position: wanted[index] ?? "closed" }));
}

function orders(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}
