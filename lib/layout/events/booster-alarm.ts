import type { Surroundings } from "../things/thing";
import type { Commander } from "./event";

const NAMED_BLOCKS = 4;

/** Keeps one alarm for all the blocks that are held because they went quiet together. */
export function watchBoosters(layout: Surroundings, release: (block: string) => void): void {
  const dead = new Set<string>();
  const run = (by: Commander): void => {
    layout.events.ordered(`Free ${namesOf([...dead])}`, { by });
    for (const block of [...dead]) release(block);
  };
  const namesOf = (blocks: readonly string[]): string => {
    const more = blocks.length > NAMED_BLOCKS ? ` and ${blocks.length - NAMED_BLOCKS} more` : "";
    return (
      blocks
        .slice(0, NAMED_BLOCKS)
        .map((id) => layout.thing(id)?.name ?? id)
        .join(", ") + more
    );
  };
  const tell = (): void => {
    if (dead.size === 0) {
      layout.alarms.clear("booster", "The blocks that went quiet together are no longer held");
      return;
    }
    const places = [...dead];
    layout.alarms.raise("booster", {
      reason: "short",
      text: `${namesOf(places)} went quiet together: a booster may have tripped`,
      places,
      action: { label: "Free them", warning: "Are these blocks really empty? Trains may then run into them.", run },
    });
  };
  layout.reports.updates.on(({ id, kind }) => {
    if (kind !== "sensor") return;
    const isDead = layout.holds.blocks.unexplained.causeOf(id) === "booster" && layout.thing(id) !== undefined;
    if (isDead === dead.has(id)) return;
    dead[isDead ? "add" : "delete"](id);
    layout.reports.whenSettled(tell);
  });
}
