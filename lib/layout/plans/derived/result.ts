import type { DrawnWay, ListedRow } from "./choices";
import type { OwnPath } from "./own-paths";
import type { Survey } from "./survey";

/** What `derive` makes of a layout's saved things and plans. */
export interface Derived {
  /** The things as they run: the saved ones in their order, and then the routes that have no saved row. */
  readonly things: readonly unknown[];
  /** The things as they should be saved. They are those that were given, unless these were in an older form. */
  readonly saved: readonly unknown[];
  /** The saved rows by id. */
  readonly rows: ReadonlyMap<string, ListedRow>;
  readonly survey: Survey;
  /** By id. */
  readonly ways: ReadonlyMap<string, DrawnWay>;
  /** By the signal head or the block that they start at. */
  readonly waysOf: ReadonlyMap<string, readonly DrawnWay[]>;
  /** By signal, for those that have paths of their own and are held to the drawing. */
  readonly ownPaths: ReadonlyMap<string, readonly OwnPath[]>;
}
