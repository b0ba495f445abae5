import type { ServerView } from "../state";

/** None is red or green, which mean a fault and a working drive. */
const COLOURS = ["#3d95e8", "#e8912d", "#a678e8", "#1fb0b5", "#e56bb0", "#a3a326"];

/** A style that gives an element, and all within it, the server's colour as `--server`. */
export function colourOf({ rank }: ServerView): Record<`--${string}`, string | undefined> {
  return { "--server": COLOURS[rank % COLOURS.length] };
}
