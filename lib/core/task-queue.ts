import { SignalboxError } from "./errors";

interface Task {
  start(): Promise<void>;
  fail(error: Error): void;
}

/** Runs tasks one at a time, in order. A failure belongs to its own task, and the queue goes on. */
export class TaskQueue {
  readonly #what: string;
  readonly #limit: number;
  readonly #waiting: Task[] = [];
  #running = false;

  /** @param what names the tasks in the refusal, in the plural: "programming requests". */
  constructor(what: string, limit: number) {
    this.#what = what;
    this.#limit = limit;
  }

  /** Tasks waiting or running. */
  get size(): number {
    return this.#waiting.length + (this.#running ? 1 : 0);
  }

  run<R>(task: () => R | Promise<R>): Promise<R> {
    if (this.size >= this.#limit) {
      return Promise.reject(
        new SignalboxError("limit", `Too many ${this.#what} are waiting: the limit is ${this.#limit}`),
      );
    }
    return new Promise<R>((resolve, reject) => {
      this.#waiting.push({ start: async () => resolve(await task()), fail: reject });
      if (!this.#running) void this.#drain();
    });
  }

  /** Fails every task that has not started. */
  failWaiting(error: Error): void {
    for (const task of this.#waiting.splice(0)) task.fail(error);
  }

  async #drain(): Promise<void> {
    this.#running = true;
    for (let task = this.#waiting.shift(); task; task = this.#waiting.shift()) {
      try {
        await task.start();
      } catch (error) {
        task.fail(error as Error);
      }
    }
    this.#running = false;
  }
}
