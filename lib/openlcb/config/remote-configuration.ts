import { show, SignalboxError } from "../../core/errors";
import { runInBackground } from "../../core/files/steps";
import { decodeText } from "../../core/text";
import { holdsValue, type Cdi, type Setting, type SettingValue } from "../cdi/model";
import { findSetting } from "../cdi/paths";
import { parseCdiInSteps } from "../cdi/read-cdi";
import { decodeValue, encodeValue } from "../cdi/values";
import type { NodeId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { withMemory, type MemoryRequestOptions, type RemoteMemory } from "../memory/client";
import { makeBackup, readBackup, type Backup } from "./backup-format";
import { CdiCache } from "./cdi-cache";
import { eventNames, type NamedEvent } from "./event-names";
import { fetchCdi } from "./fetch-cdi";
import { restorableByJmri, writeJmriBackup } from "./jmri-backup";
import { restore, type RestoreOptions, type RestoreResult } from "./restore";
import { readContent, readContents, writeContent } from "./setting-memory";

export interface SettingReading {
  readonly setting: Setting;
  /** Left out for an action, which is write-only, and for an element that is not known. */
  readonly value: SettingValue | undefined;
}

const isReadable = (setting: Setting): boolean => holdsValue(setting) || setting.field.type === "blob";

/** Another node's settings, by the paths that its CDI gives them. Requests to one node queue. */
export class RemoteConfiguration {
  readonly #node: LocalNode;
  readonly #target: NodeId;
  readonly #options: MemoryRequestOptions;

  /** @param node is our node, which makes the requests. */
  constructor(node: LocalNode, target: NodeId, options: MemoryRequestOptions = {}) {
    this.#node = node;
    this.#target = target;
    this.#options = options;
  }

  /** The CDI as the node serves it, whether or not it can be understood. */
  xml(): Promise<string> {
    return withMemory(this.#node, this.#target, async (memory) => decodeText(await fetchCdi(memory)), this.#options);
  }

  cdi(): Promise<Cdi> {
    return this.withCdi((_memory, cdi) => Promise.resolve(cdi));
  }

  /** Every setting, with its present value. */
  readAll(): Promise<SettingReading[]> {
    return this.withCdi(async (memory, { settings }) => {
      const contents = await readContents(memory, settings.filter(isReadable));
      return settings.map((setting) => {
        const bytes = contents.get(setting);
        return { setting, value: bytes && decodeValue(setting, bytes) };
      });
    });
  }

  read(path: string): Promise<SettingReading> {
    return this.withCdi(async (memory, cdi) => {
      const setting = findSetting(cdi, path);
      if (!isReadable(setting)) throw new SignalboxError("unsupported", `${show(setting.path)} has no value to read`);
      return { setting, value: decodeValue(setting, await readContent(memory, setting)) };
    });
  }

  /** Checks the value, writes it, reads it back and puts it into effect. An action is run, whatever the value. */
  write(path: string, value: unknown): Promise<SettingReading> {
    return this.withCdi(async (memory, cdi) => {
      const setting = findSetting(cdi, path);
      const { space, address, field } = setting;
      if (setting.readOnly) throw new SignalboxError("bad-input", `${show(setting.path)} is read-only`);
      if (field.type === "action") {
        await memory.write(space, address, encodeValue(setting, field.value), { once: true });
        return { setting, value: undefined };
      }
      const present = await writeContent(memory, setting, encodeValue(setting, value));
      await memory.updateComplete();
      return { setting, value: decodeValue(setting, present) };
    });
  }

  backup(): Promise<Backup> {
    return this.withCdi(async (memory, { identification, settings }) => {
      const saved = settings.filter((setting) => holdsValue(setting) && !setting.readOnly);
      return makeBackup({ nodeId: memory.target, ...identification }, await readContents(memory, saved));
    });
  }

  /** @internal The text of a file that JMRI's configuration tool can restore. */
  jmriBackup(): Promise<string> {
    return this.withCdi(async (memory, cdi) => writeJmriBackup(await readContents(memory, restorableByJmri(cdi))));
  }

  /** Writes only what differs. Takes our backup as an object, or ours or JMRI's as the text or bytes of its file. */
  async restore(backup: unknown, options: RestoreOptions = {}): Promise<RestoreResult> {
    const saved = await runInBackground(readBackup(backup));
    return this.withCdi((memory, cdi) => restore(memory, cdi, saved, options));
  }

  /** The event ids that are in use, named after the user's descriptions and the CDI's labels. */
  eventNames(): Promise<NamedEvent[]> {
    return this.withCdi(eventNames);
  }

  /** @internal */
  withCdi<R>(work: (memory: RemoteMemory, cdi: Cdi) => Promise<R>): Promise<R> {
    return withMemory(
      this.#node,
      this.#target,
      async (memory) => {
        const cdi = await this.#node
          .service(CdiCache)
          .get(memory.target, async () => runInBackground(parseCdiInSteps(await fetchCdi(memory))));
        return work(memory, cdi);
      },
      this.#options,
    );
  }
}
