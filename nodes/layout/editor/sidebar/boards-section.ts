import { openBoardSetup } from "../../../board-setup/editor/board-tray";
import { describeItem, type BusItem } from "../../../common/bus/item";
import { ChipList } from "./chip-list";

/** The boards on one connection, each with whether it is present. A click on one opens its settings. */
export function boardsSection(connection: string, items: ReadonlyMap<string, BusItem>): ChipList {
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
      return {
        kind,
        id,
        label: name ?? id,
        words: describeItem(board),
        on,
        setUp: () => openBoardSetup(connection, board),
      };
    },
  });
}
