import { describeItem, type BusItem } from "../../common/bus/item";
import { ChipList } from "./chip-list";

/** The boards on one connection, each with whether it is present. */
export function boardsSection(items: ReadonlyMap<string, BusItem>): ChipList {
  return new ChipList(["node"], {
    keys: () => items.keys(),
    position(key) {
      const board = items.get(key);
      return board?.kind === "node" ? { kind: board.kind, order: board.id } : undefined;
    },
    entry(key) {
      const board = items.get(key);
      if (!board) return undefined;
      const { kind, id, name, on } = board;
      return { kind, id, label: name ?? id, words: describeItem(board), on };
    },
  });
}
