/** Finds the ways over the drawn track, such as those from one signal to the next. */
import { MAX_REFERENCES } from "../settings/ids";
import { MAX_PATHS } from "../settings/track-settings";
import type { Position } from "../values";
import type { End, Passage } from "./graph";

/** Track with many turnouts and no signals has more ways than anyone could look over. */
const MAX_STEPS = 20_000;

export type Positions = ReadonlyMap<string, Position>;

/** A run of passages, from where a train is given permission to where that permission ends. */
export interface Way {
  readonly passages: readonly Passage[];
  readonly turnouts: Positions;
  /** In the order of travel. */
  readonly blocks: readonly string[];
  /** The heads of the signal that it ends at, from the top. A way to a buffer or a loose end has none. */
  readonly ahead: readonly string[];
}

interface Search {
  /** Only the ways that agree with these are wanted. */
  readonly given?: Positions;
  /** Whether a way ends with this passage, though no signal follows. */
  readonly endsWith?: (passage: Passage) => boolean;
}

/** Each way for a train that enters here, the straightest first. Gives `undefined` if there are too many. */
export function waysFrom(start: End, { given = new Map(), endsWith }: Search = {}): Way[] | undefined {
  const ways: Way[] = [];
  const open = [{ end: start, passages: [] as Passage[], turnouts: new Map() as Positions }];
  let steps = 0;
  for (let way = open.pop(); way; way = open.pop()) {
    const { passages: before, turnouts: needed } = way;
    for (const passage of way.end.passages) {
      if (!agree(passage.turnouts, needed) || !agree(passage.turnouts, given) || before.includes(passage)) continue;
      const passages = [...before, passage];
      const turnouts = passage.turnouts.size === 0 ? needed : new Map([...needed, ...passage.turnouts]);
      const end = passage.exit.joined;
      if (end && end.signals.length === 0 && !endsWith?.(passage)) open.push({ end, passages, turnouts });
      else ways.push({ passages, turnouts, blocks: blocksOf(start, passages), ahead: end?.signals ?? [] });
    }
    if (++steps > MAX_STEPS || ways.length > MAX_PATHS || needed.size >= MAX_REFERENCES - 1) return undefined;
  }
  if (ways.some(({ blocks }) => blocks.length > MAX_REFERENCES)) return undefined;
  return ways.sort((one, other) => thrownOn(one) - thrownOn(other));
}

/** Whether no turnout is needed both ways. */
export function agree(one: Positions, other: Positions): boolean {
  for (const [id, position] of one) if ((other.get(id) ?? position) !== position) return false;
  return true;
}

export function thrownOn({ turnouts }: Way): number {
  return [...turnouts.values()].filter((position) => position === "thrown").length;
}

/** The signal that the way ends at, or else its last block. */
export function endOf({ ahead, blocks }: Way): string | undefined {
  return ahead[0] ?? blocks.at(-1);
}

/** The block that a train is in before it enters here. */
export function blockBehind({ joined }: End): string | undefined {
  return joined?.passages[0]?.block;
}

/** A signal in the middle of a block cannot wait for that block to clear, since the train that it holds is there. */
function blocksOf(start: End, passages: readonly Passage[]): string[] {
  const behind = blockBehind(start);
  const blocks = passages.flatMap(({ fouls, block }) => [fouls, block]).filter((block) => block !== undefined);
  const firstNew = blocks.findIndex((block) => block !== behind);
  return firstNew < 0 ? [] : [...new Set(blocks.slice(firstNew))];
}
