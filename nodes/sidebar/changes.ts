import { randomUUID } from "node:crypto";
import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import { Deadline, type Timers } from "../../lib/core/timers";
import type { ChangedRows } from "./feed";
import { TAP_IDLE_MS } from "./traffic-tap";

/** After this many changes a list is sent whole again, which bounds the memory here and in the browser. */
export const KEPT_CHANGES = 20_000;

/** A list that the sidebar shows: the things of a layout, or the items of a bus. */
export interface RowSource<Row> {
  items(): Row[];
  /** Gives nothing for a row that is not, or no longer, in the list. */
  item(key: string): Row | undefined;
  /** Tells the key of each row that may have changed, or `undefined` when any may have. */
  follow(listener: Listener<string | undefined>): Unsubscribe;
}

interface Log {
  /** The number of the last change that the log cannot tell of. */
  start: number;
  changes: { readonly number: number; readonly key: string }[];
  readonly stop: Unsubscribe;
}

/** Numbers the changes of each list for as long as a sidebar keeps reading, so that a poll is sent only the new ones. */
export class Changes {
  /** Tells our cursors from those of a sidebar that was open before Node-RED restarted. */
  readonly #run = randomUUID();
  readonly #logs = new Map<RowSource<unknown>, Log>();
  readonly #idle: Deadline;
  #count = 0;

  constructor(timers: Timers) {
    this.#idle = new Deadline(timers, () => this.forget());
  }

  /** Marks the present moment. Take it after the reads of a poll, and give it to those of the next. */
  get cursor(): string {
    return `${this.#run} ${this.#count}`;
  }

  read<Row>(source: RowSource<Row>, cursor: string): ChangedRows<Row> {
    this.#idle.set(TAP_IDLE_MS);
    const { start, changes } = this.#logs.get(source) ?? this.#follow(source);
    const [run, count] = cursor.split(" ");
    const since = run === this.#run ? Number(count) : NaN;
    if (!(since >= start)) return { whole: true, rows: source.items(), gone: [] };
    const news = changes.slice(changes.findLastIndex(({ number }) => number <= since) + 1);
    const page = { whole: false, rows: [] as Row[], gone: [] as string[] };
    for (const key of new Set(news.map((change) => change.key))) {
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

  #follow(source: RowSource<unknown>): Log {
    const stop = source.follow((key) => {
      const number = ++this.#count;
      if (key !== undefined && log.changes.length < KEPT_CHANGES) log.changes.push({ number, key });
      else Object.assign(log, { start: number, changes: [] });
    });
    const log: Log = { start: ++this.#count, changes: [], stop };
    this.#logs.set(source, log);
    return log;
  }
}
