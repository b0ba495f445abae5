import type { Request, Response } from "express";
import { SignalboxError } from "../../lib/core/errors";
import { runInBackground } from "../../lib/core/files/steps";
import { readInteger, readText } from "../../lib/core/values";
import { MAX_BACKUP_BYTES, readBackup, type Backup } from "../../lib/openlcb/config/backup-format";
import type { NamedEvent } from "../../lib/openlcb/config/event-names";
import { RemoteConfiguration } from "../../lib/openlcb/config/remote-configuration";
import type { RestoreResult } from "../../lib/openlcb/config/restore";
import { upgradeFirmware, type UpgradeProgress, type UpgradeResult } from "../../lib/openlcb/firmware/upgrade";
import { readEventId, readNodeId, type EventId, type NodeId } from "../../lib/openlcb/ids";
import { MAX_MEMORY_BYTES, withMemory } from "../../lib/openlcb/memory/client";
import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { body, query, upload, whileAwaited } from "../common/read-request";
import { describeForm } from "./describe-form";
import { findUsers } from "./event-users";
import { MAX_ASKED, type BackupComparison, type BoardForm, type EventUsers } from "./form";
import { compareWith, readValues, writeValue } from "./values";

/** The upgrades that one of our nodes is running for the editor, by board. */
class Upgrades {
  readonly running = new Map<NodeId, UpgradeProgress>();
}

/** One request to an endpoint under `signalbox/board/`. Its query names the `connection` and the `node`. */
export class BoardRequest {
  readonly #bus: OpenLcbBus;
  readonly #target: NodeId;
  readonly #request: Request;
  /** Reading stops when the browser stops waiting. Writing goes on, so that a closed tab leaves no job half done. */
  readonly #reader: RemoteConfiguration;
  readonly #writer: RemoteConfiguration;

  constructor(bus: unknown, request: Request, response: Response) {
    if (!(bus instanceof OpenLcbBus)) throw new SignalboxError("unsupported", "Only LCC nodes have these settings");
    this.#bus = bus;
    this.#target = readNodeId("node id", query(request, "node"));
    this.#request = request;
    this.#reader = new RemoteConfiguration(bus.node, this.#target, { signal: whileAwaited(response) });
    this.#writer = new RemoteConfiguration(bus.node, this.#target);
  }

  async form(): Promise<BoardForm> {
    return describeForm(await this.#reader.cdi());
  }

  values(): Promise<[string, string][]> {
    const indices = this.#list("settings").map((index) => readInteger("setting", index, { min: 0, max: 2 ** 31 }));
    return readValues(this.#reader, indices);
  }

  events(): Promise<NamedEvent[]> {
    return this.#reader.eventNames();
  }

  users(): Promise<Record<EventId, EventUsers>> {
    const events = this.#list("events").map((event) => readEventId("event", event));
    return findUsers(this.#bus, events);
  }

  backup(): Promise<Backup> {
    return this.#reader.backup();
  }

  /** A backup in JMRI's format. */
  async jmri(): Promise<{ text: string }> {
    return { text: await this.#reader.jmriBackup() };
  }

  async write(): Promise<{ value: string }> {
    const { path, value } = body(this.#request);
    return { value: await writeValue(this.#writer, readText("setting", path), value) };
  }

  apply(): Promise<void> {
    return withMemory(this.#bus.node, this.#target, (memory) => memory.updateComplete());
  }

  /** A new event id from the board or, since many boards give out none, from our own node. */
  async event(): Promise<{ event: EventId | undefined }> {
    const from = (node: NodeId): Promise<EventId[]> =>
      withMemory(this.#bus.node, node, (memory) => memory.newEventIds(1));
    const [event] = await from(this.#target).catch(() => from(this.#bus.node.id));
    return { event };
  }

  async compare(): Promise<BackupComparison> {
    return compareWith(this.#reader, await runInBackground(readBackup(await upload(this.#request, MAX_BACKUP_BYTES))));
  }

  /** The form has compared the backup first, and has warned if it is of another model. */
  async restore(): Promise<RestoreResult> {
    return this.#writer.restore(await upload(this.#request, MAX_BACKUP_BYTES), { force: true });
  }

  async upgrade(): Promise<UpgradeResult> {
    const image = await upload(this.#request, MAX_MEMORY_BYTES);
    const { running } = this.#bus.node.service(Upgrades);
    if (running.has(this.#target)) throw new SignalboxError("refused", "That board is being upgraded already");
    const progress = (report: UpgradeProgress): void => void running.set(this.#target, report);
    progress({ stage: "preparing", sent: 0, total: image.length, attempt: 1 });
    try {
      return await upgradeFirmware(this.#bus.node, this.#target, image, { progress });
    } finally {
      running.delete(this.#target);
    }
  }

  progress(): UpgradeProgress | undefined {
    return this.#bus.node.service(Upgrades).running.get(this.#target);
  }

  #list(name: string): string[] {
    const items = query(this.#request, name).split(",");
    if (items.length <= MAX_ASKED) return items;
    throw new SignalboxError("limit", `Too many ${name} are asked for at once: the limit is ${MAX_ASKED}`);
  }
}
