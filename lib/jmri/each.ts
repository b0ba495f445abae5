import { ITEM_SIZE, Work, type Steps } from "../core/files/steps";

/** Reading one row of a JMRI file takes about as long as reading this many values. */
const VALUES_IN_A_ROW = 4;

/** Reads each row, with a pause after every few. */
export function* each<Row>(rows: Iterable<Row>, read: (row: Row) => unknown): Steps<void> {
  const work = new Work();
  for (const row of rows) {
    read(row);
    if (work.add(VALUES_IN_A_ROW * ITEM_SIZE)) yield;
  }
}
