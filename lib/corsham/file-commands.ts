import { show, toError } from "../core/errors";
import type { DriveSet } from "../disk/drive-set";
import { fileError } from "../disk/file-errors";
import { FileReader, FileWriter } from "./card/files";
import { ACK, nak, nameIn, type Outcome } from "./outcome";
import { REPLY, withName } from "./protocol";
import { isShortName, readShortName } from "./card/short-names";

const END_OF_FILE = Buffer.of(REPLY.fileData, 0);
const END_OF_LIST = Buffer.of(REPLY.listEnd);

/** The commands that work on the card's own files. A host has one open at a time, and opening another closes it. */
export class FileCommands {
  readonly #drives: DriveSet;
  readonly #maxListed: number;
  readonly #closeFailed: (outcome: Outcome) => void;
  #open: FileReader | FileWriter | undefined;

  /** @param closeFailed hears of a file that could not be saved when the host opened the next. */
  constructor(drives: DriveSet, maxListed: number, closeFailed: (outcome: Outcome) => void) {
    this.#drives = drives;
    this.#maxListed = maxListed;
    this.#closeFailed = closeFailed;
  }

  /** Hosts read on to the end mark and know no NAK here, so a failure is a short list. */
  async directory(): Promise<Outcome> {
    try {
      const entries = await this.#drives.folder.list();
      const files = entries.filter(({ name, isFolder }) => !isFolder && isShortName(name) && !name.startsWith("_"));
      const names = [...new Set(files.map(({ name }) => name.toUpperCase()))];
      const records = names.slice(0, this.#maxListed).map((name) => withName([REPLY.directoryEntry], name));
      const reply = Buffer.concat([...records, END_OF_LIST]);
      if (records.length === names.length) return { reply };
      const error = `Only ${records.length} of the card's ${names.length} files were listed: the bridge holds no more`;
      return { reply, status: "read-error", error };
    } catch (error) {
      return { reply: END_OF_LIST, status: "read-error", error: toError(error).message };
    }
  }

  async readFile(command: Buffer): Promise<Outcome> {
    await this.#closeEarlier();
    try {
      this.#open = await FileReader.open(await this.#drives.folder.findAsync(readShortName(nameIn(command, 1))));
      return { reply: ACK, file: this.#open.name };
    } catch (error) {
      return nak(toError(error).code === "io" ? "read-error" : "not-found", error);
    }
  }

  /** Never a NAK: xKIM does not look at the reply's code. */
  async readBytes(command: Buffer): Promise<Outcome> {
    const reader = this.#open;
    if (!(reader instanceof FileReader)) return { reply: END_OF_FILE };
    const file = reader.name;
    let failure: Outcome | undefined;
    try {
      const bytes = await reader.read(command.readUInt8(1));
      if (bytes.length > 0) return { reply: Buffer.concat([Buffer.of(REPLY.fileData, bytes.length), bytes]), file };
    } catch (error) {
      failure = { status: "read-error", error: fileError("read", file, error).message };
    }
    void this.done();
    return { reply: END_OF_FILE, file, ...failure };
  }

  async writeFile(command: Buffer): Promise<Outcome> {
    await this.#closeEarlier();
    const typed = nameIn(command, 1);
    try {
      this.#open = await FileWriter.open(await this.#drives.folder.locateAsync(readShortName(typed)), this.#drives);
      return { reply: ACK, file: this.#open.name };
    } catch (thrown) {
      const error = fileError("create", typed, thrown);
      return nak(error.code === "refused" ? "write-protected" : "write-error", error);
    }
  }

  async writeBytes(command: Buffer): Promise<Outcome> {
    const writer = this.#open;
    if (!(writer instanceof FileWriter)) return nak("write-error", "The computer wrote bytes with no file open");
    try {
      await writer.write(command.subarray(2));
      return { reply: ACK, file: writer.name };
    } catch (error) {
      return nak("write-error", error, { file: writer.name });
    }
  }

  async done(): Promise<Outcome> {
    const open = this.#open;
    this.#open = undefined;
    try {
      await open?.close();
      return { file: open?.name };
    } catch (error) {
      return { file: open?.name, status: "write-error", error: toError(error).message };
    }
  }

  /** Throws away a file that was half written. */
  async abandon(cause: string): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    if (open instanceof FileWriter) {
      const error = `${show(open.name)} was not saved: ${cause}`;
      this.#closeFailed({ file: open.name, status: "write-error", error });
    }
    // Nothing in a file that is thrown away needs to reach the medium.
    await (open instanceof FileWriter ? open.abandon() : open?.close())?.catch(() => undefined);
  }

  async #closeEarlier(): Promise<void> {
    const outcome = await this.done();
    if (outcome.error !== undefined) this.#closeFailed(outcome);
  }
}
