/** Finds the ways from one signal to the next. */
import { SignalboxError } from "../../core/errors";
import { MAX_REFERENCES } from "../settings/ids";
import { MAX_PATHS } from "../settings/track-settings";
import type { Position } from "../values";
import type { End, Passage } from "./graph";

/** Track with many turnouts and no signals has more ways than anyone could look over. */
const MAX_STEPS = 20_000;

export interface Way {
  readonly passages: readonly Passage[];
  readonly turnouts: ReadonlyMap<string, Position>;
  /** In the order of travel. */
  readonly blocks: readonly string[];
  /** The signal that it ends at. A way to a buffer or a loose end has none. */
  readonly next: string | undefined;
}

/** Each way for a train that enters here, the straightest first. Throws if there are too many. */
export function waysFrom(start: End): Way[] {
  const ways: Way[] = [];
  const open = [{ end: start, passages: [] as Passage[], turnouts: new Map<string, Position>() }];
  let steps = 0;
  for (let way = open.pop(); way; way = open.pop()) {
    const { passages: before, turnouts: needed } = way;
    for (const passage of way.end.passages) {
      const disagrees = [...passage.turnouts].some(([id, position]) => (needed.get(id) ?? position) !== position);
      if (disagrees || before.includes(passage)) continue;
      const passages = [...before, passage];
      const turnouts = new Map([...needed, ...passage.turnouts]);
      const end = passage.exit.joined;
      if (end && end.signals.length === 0) open.push({ end, passages, turnouts });
      else ways.push({ passages, turnouts, blocks: blocksOf(start, passages), next: end?.signals[0] });
    }
    if (++steps > MAX_STEPS || ways.length > MAX_PATHS || needed.size >= MAX_REFERENCES) throw tooMany();
  }
  if (ways.some(({ blocks }) => blocks.length > MAX_REFERENCES)) throw tooMany();
  const thrown = ({ turnouts }: Way): number => [...turnouts.values()].filter((value) => value === "thrown").length;
  return ways.sort((one, other) => thrown(one) - thrown(other));
}

/** A signal in the middle of a block cannot wait for that block to clear, since the train that it holds is there. */
function blocksOf(start: End, passages: readonly Passage[]): string[] {
  const behind = start.joined?.passages[0]?.block;
  const blocks = passages.flatMap(({ fouls, block }) => [fouls, block]).filter((block) => block !== undefined);
  const firstNew = blocks.findIndex((block) => block !== behind);
  return firstNew < 0 ? [] : [...new Set(blocks.slice(firstNew))];
}

function tooMany(): SignalboxError {
  return new SignalboxError("limit", "there are too many ways from it to the next signals: add signals between");
}
