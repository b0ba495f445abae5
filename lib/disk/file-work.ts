/**
 * File access that is written once and runs in two ways: blocking, for the library's synchronous calls, or in the
 * background, for the servers, so that a slow disk never holds up the layout.
 *
 * Such code is a generator. Read `yield*` as `await`.
 */
import fs from "node:fs";
import { systemCode } from "../core/errors";

/** Lets only so many tasks run at a time. The others wait in order. */
export class Limit {
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  async run<R>(task: () => Promise<R>): Promise<R> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}

/** Runs one file call when one of Node's threads may be spared for it. */
export type Lane = <R>(call: () => Promise<R>) => Promise<R>;

/**
 * Node has four threads for file calls, and serial ports read and write on the same four. A disk that hangs keeps each
 * thread that it was given, so all disks together get three.
 */
const diskThreads = new Limit(3);

function laneOfOneThread(): Lane {
  const limit = new Limit(1);
  return (call) => limit.run(() => diskThreads.run(call));
}

/** Flushing and browsing get one thread each, so they never take the last one from a computer that is waiting. */
export const LANES = {
  serving: ((call) => diskThreads.run(call)) as Lane,
  flushing: laneOfOneThread(),
  browsing: laneOfOneThread(),
} as const;

interface Step<R> {
  blocking(): R;
  background(lane: Lane): Promise<R>;
}

export type FileWork<R> = Generator<Step<unknown>, R, unknown>;

export function runBlocking<R>(work: FileWork<R>): R {
  let state = work.next();
  while (!state.done) {
    let result: unknown;
    try {
      result = state.value.blocking();
    } catch (error) {
      state = work.throw(error);
      continue;
    }
    state = work.next(result);
  }
  return state.value;
}

export async function runAsync<R>(work: FileWork<R>, lane: Lane = LANES.serving): Promise<R> {
  let state = work.next();
  while (!state.done) {
    let result: unknown;
    try {
      result = await state.value.background(lane);
    } catch (error) {
      state = work.throw(error);
      continue;
    }
    state = work.next(result);
  }
  return state.value;
}

function* step<R>(blocking: () => R, background: (lane: Lane) => Promise<R>): FileWork<R> {
  return (yield { blocking, background }) as R;
}

/** Does the work once it is its turn. A blocking caller cannot wait for a turn, and goes ahead at once. */
export function inTurn<R>(turns: Limit, work: FileWork<R>): FileWork<R> {
  return step(
    () => runBlocking(work),
    (lane) => turns.run(() => runAsync(work, lane)),
  );
}

/** Waits for a value that may be a promise, which only work in the background can do. */
export function awaiting<R>(value: R | Promise<R>): FileWork<R> {
  return step(
    () => {
      if (value instanceof Promise) throw new TypeError("A promise cannot be awaited in a blocking call");
      return value;
    },
    () => Promise.resolve(value),
  );
}

type Done<R> = (error: Error | null, result?: R) => void;

function call<R>(blocking: () => R, start: (done: Done<R>) => void): FileWork<R> {
  const begin = (): Promise<R> =>
    new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result as R))));
  return step(blocking, (lane) => lane(begin));
}

/** A file system that can share the blocks of two files copies at once. */
const COPY_FLAGS = fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE;

/** The calls of `node:fs` that disks need. */
// prettier-ignore
export const files = {
  open: (path: string, flags: number): FileWork<number> =>
    call(() => fs.openSync(path, flags), (done) => fs.open(path, flags, done)),
  close: (fd: number): FileWork<void> =>
    call(() => fs.closeSync(fd), (done) => fs.close(fd, done)),
  read: (fd: number, into: Uint8Array, at: number): FileWork<number> =>
    call(() => fs.readSync(fd, into, 0, into.length, at), (done) => fs.read(fd, into, 0, into.length, at, done)),
  write: (fd: number, data: Uint8Array, from: number, at: number): FileWork<number> =>
    call(
      () => fs.writeSync(fd, data, from, data.length - from, at),
      (done) => fs.write(fd, data, from, data.length - from, at, done),
    ),
  truncate: (fd: number, size: number): FileWork<void> =>
    call(() => fs.ftruncateSync(fd, size), (done) => fs.ftruncate(fd, size, done)),
  flush: (fd: number): FileWork<void> =>
    call(() => fs.fdatasyncSync(fd), (done) => fs.fdatasync(fd, done)),
  stat: (path: string): FileWork<fs.Stats> =>
    call(() => fs.statSync(path), (done) => fs.stat(path, done)),
  /** Describes a link itself, not what it leads to. Gives nothing if the name does not exist. */
  lstat: (path: string): FileWork<fs.Stats | undefined> =>
    unlessMissing(call(() => fs.lstatSync(path), (done) => fs.lstat(path, done))),
  realpath: (path: string): FileWork<string> =>
    call(() => fs.realpathSync.native(path), (done) => fs.realpath.native(path, done)),
  readdir: (path: string): FileWork<string[]> =>
    call(() => fs.readdirSync(path), (done) => fs.readdir(path, done)),
  rename: (from: string, to: string): FileWork<void> =>
    call(() => fs.renameSync(from, to), (done) => fs.rename(from, to, done)),
  /** The new name must not be taken. */
  copy: (from: string, to: string): FileWork<void> =>
    call(() => fs.copyFileSync(from, to, COPY_FLAGS), (done) => fs.copyFile(from, to, COPY_FLAGS, done)),
  /** Does nothing if the name does not exist. */
  remove: (path: string): FileWork<void> =>
    unlessMissing(call(() => fs.unlinkSync(path), (done) => fs.unlink(path, done))),
};

function* unlessMissing<R>(work: FileWork<R>): FileWork<R | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (systemCode(error) === "ENOENT" || systemCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
