import { lstatSync } from "node:fs";
import { mkdir, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { runInBackground } from "../../lib/core/files/steps";
import { writeAtomically } from "../../lib/core/files/write-atomically";
import { badInput, SignalboxError, systemCode } from "../../lib/core/errors";
import type { Unsubscribe } from "../../lib/core/emitter";
import { Deadline, type Timers } from "../../lib/core/timers";
import { checkCapture } from "../../lib/capture/format";
import { Recorder } from "../../lib/capture/recorder";
import type { BusView } from "./bus-view";
import { titleOf, type Connections } from "./connections";
import type { RecordingStatus } from "./feed";

const MAX_LISTED = 200;
/** A connection that is gone for this long was deleted, and not just deployed again. */
const ABANDONED_MS = 60_000;
const FILE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N} _.,()+-]*$/u;
/** Most disks allow a name 255 bytes. This leaves room for a number such as `-2`. */
const MAX_NAME_BYTES = 240;

export interface RecordingFile {
  readonly file: string;
  readonly bytes: number;
}

interface Recording {
  readonly file: string;
  readonly recorder: Recorder;
  readonly abandoned: Deadline;
  view?: BusView | undefined;
  untap?: Unsubscribe | undefined;
  ended?: { readonly problem: SignalboxError | undefined };
}

/** The folder of recordings, and each connection's latest. A recording carries on through a deploy. */
export class Recordings {
  readonly #folder: string;
  readonly #connections: Connections;
  readonly #timers: Timers;
  readonly #latest = new Map<string, Recording>();

  constructor(folder: string, connections: Connections, timers: Timers) {
    this.#folder = folder;
    this.#connections = connections;
    this.#timers = timers;
    connections.changed.on(() => this.#follow());
  }

  status(id: string): RecordingStatus | undefined {
    const recording = this.#latest.get(id);
    if (!recording) return undefined;
    const { file, recorder, ended } = recording;
    return { file, running: !ended, messages: recorder.messages, problem: ended?.problem?.message };
  }

  async start(id: string): Promise<void> {
    const connection = this.#connections.get(id);
    const { bus } = connection.view;
    const now = new Date();
    const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
    const file = this.#unused(`${bus}-${local.slice(0, 19).replace("T", "-").replaceAll(":", "")}.txt`);
    const comment = `${titleOf(connection)}, recorded ${now.toISOString()}`;
    const recorder = await Recorder.create(this.path(file), { bus, comment, timers: this.#timers });
    const recording: Recording = { file, recorder, abandoned: new Deadline(this.#timers, () => void recorder.stop()) };
    void this.#latest.get(id)?.recorder.stop();
    this.#latest.set(id, recording);
    this.#follow();
    void recorder.ended.then((problem) => {
      recording.ended = { problem };
      recording.abandoned.stop();
      recording.untap?.();
      recording.view = recording.untap = undefined;
    });
  }

  async stop(id: string): Promise<void> {
    await this.#latest.get(id)?.recorder.stop();
  }

  /** Newest first. */
  async list(): Promise<RecordingFile[]> {
    const names = await readdir(this.#folder).catch((error: unknown) => {
      if (systemCode(error) === "ENOENT") return [];
      throw folderError("read", error);
    });
    const files: (RecordingFile & { modified: number })[] = [];
    for (const file of names.filter((name) => FILE_NAME.test(name))) {
      // A broken link, or a file that has just been deleted, is left out.
      const found = await stat(this.path(file)).catch(() => undefined);
      if (found?.isFile()) files.push({ file, bytes: found.size, modified: found.mtimeMs });
    }
    return files
      .sort((a, b) => b.modified - a.modified)
      .slice(0, MAX_LISTED)
      .map(({ file, bytes }) => ({ file, bytes }));
  }

  /** Keeps a recording from elsewhere, such as a bug report, and returns the name that it was given. */
  async add(name: string, content: Uint8Array): Promise<string> {
    await runInBackground(checkCapture(content));
    const file = this.#unused(
      FILE_NAME.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES ? name : "recording.txt",
    );
    try {
      await mkdir(this.#folder, { recursive: true });
      await writeAtomically(this.path(file), content);
    } catch (error) {
      throw folderError("written", error);
    }
    return file;
  }

  path(file: string): string {
    if (!FILE_NAME.test(file)) throw badInput("recording", file, "the name of a file in the recordings folder");
    return join(this.#folder, file);
  }

  #unused(name: string): string {
    let file = name;
    for (let copy = 2; isTaken(this.path(file)); copy++) file = name.replace(/(\.\w+)?$/, `-${copy}$&`);
    return file;
  }

  /** Moves each running recording to its connection's new node. Until that node starts, the old bus is recorded. */
  #follow(): void {
    const running = this.#connections.running();
    for (const [id, recording] of this.#latest) {
      const view = running.find((connection) => connection.id === id)?.view;
      if (recording.ended || view === recording.view) continue;
      recording.view = view;
      if (!view) {
        recording.abandoned.set(ABANDONED_MS);
        continue;
      }
      recording.abandoned.stop();
      recording.untap?.();
      recording.untap = view.record((seen) => recording.recorder.add(seen.wire(), seen.own, seen.words()));
    }
  }
}

/** Unlike `existsSync`, this also sees a broken link. */
function isTaken(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}

function folderError(deed: "read" | "written", cause: unknown): SignalboxError {
  return new SignalboxError("io", `The recordings folder cannot be ${deed} (${systemCode(cause) ?? "unknown"})`, {
    cause,
  });
}
