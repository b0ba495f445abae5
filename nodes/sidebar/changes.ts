import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import { Deadline, type Timers } from "../../lib/core/timers";
import { ChangeCounter, ChangeLog } from "../common/change-log";
import { SIDEBAR_IDLE_MS, type ChangedRows } from "./feed";

/** When this many of its rows have changed, a list is sent whole again. That bounds memory, in the browser too. */
export const KEPT_CHANGES = 20_000;

/** A list that the sidebar shows: the things of a layout, or the items of a bus. */
export interface RowSource<Row> {
  items(): Row[];
  /** Gives nothing for a row that is not, or no longer, in the list. */
  item(key: string): Row | undefined;
  /** Tells the key of each row that may have changed, or `undefined` when any may have. */
  follow(listener: Listener<string | undefined>): Unsubscribe;
}

/** Follows each list for as long as a sidebar keeps reading, so that a poll is sent only what has changed. */
export class Changes {
  readonly #counter = new ChangeCounter();
  readonly #logs = new Map<RowSource<unknown>, { readonly log: ChangeLog; readonly stop: Unsubscribe }>();
  readonly #idle: Deadline;

  constructor(timers: Timers) {
    this.#idle = new Deadline(timers, () => this.forget());
  }

  /** Take the cursor after the reads of one poll, and give it to the reads of the next. */
  get cursor(): string {
    return this.#counter.cursor;
  }

  read<Row>(source: RowSource<Row>, cursor: string): ChangedRows<Row> {
    this.#idle.set(SIDEBAR_IDLE_MS);
    const keys = (this.#logs.get(source)?.log ?? this.#follow(source)).since(cursor);
    if (!keys) return { whole: true, rows: source.items(), gone: [] };
    const page = { whole: false, rows: [] as Row[], gone: [] as string[] };
    for (const key of keys) {
      const row = source.item(key);
      if (row) page.rows.push(row);
      else page.gone.push(key);
    }
    return page;
  }

  /** Stops listening. Each list is sent whole at its next read. */
  forget(): void {
    for (const { stop } of this.#logs.values()) stop();
    this.#logs.clear();
  }

  #follow(source: RowSource<unknown>): ChangeLog {
    const log = new ChangeLog(this.#counter, KEPT_CHANGES);
    this.#logs.set(source, { log, stop: source.follow((key) => log.note(key)) });
    return log;
  }
}
