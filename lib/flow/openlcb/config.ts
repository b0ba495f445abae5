/** Configuration requests as a flow makes them, with answers as plain data. */
import { checkConfirmation } from "../../core/confirmation";
import { badInput } from "../../core/errors";
import { readBytes } from "../../core/hex";
import { isBlank, readChoice, readInteger, readOnOff, readText, unlessBlank } from "../../core/values";
import type { OpenLcbBus } from "../../openlcb/network/bus";
import type { KnownNode } from "../../openlcb/network/directory";
import type { NodeId } from "../../openlcb/ids";
import { MAX_MEMORY_BYTES, withMemory, type RemoteMemory } from "../../openlcb/memory/client";
import { MAX_NEW_EVENTS, MAX_TRANSFER } from "../../openlcb/memory/codec";
import { SPACE } from "../../openlcb/memory/spaces";
import { BLANK_SNIP } from "../../openlcb/messages/snip";
import { findNode } from "../../openlcb/network/find-node";
import type { Message } from "../message";
import { OPERATIONS, type Operation } from "./config-operations";
import { RemoteConfiguration, type SettingReading } from "../../openlcb/config/remote-configuration";

/** A setting that is blank comes from the message. */
interface RequestSettings {
  readonly operation: Operation | "";
  readonly target: string;
  readonly setting: string;
}

export interface FlowAnswer {
  readonly operation: Operation;
  readonly payload: unknown;
  /** For `msg.openlcb`. */
  readonly details: Record<string, unknown>;
}

interface Request {
  readonly msg: Message;
  readonly remote: RemoteConfiguration;
  readonly target: NodeId;
  readonly path: () => string;
  readonly memory: <R>(work: (memory: RemoteMemory) => Promise<R>) => Promise<R>;
  readonly details: Record<string, unknown>;
}

const flag = (what: string, value: unknown): boolean => !isBlank(value) && readOnOff(what, value);
const spaceOf = (msg: Message): number =>
  readInteger("memory space", unlessBlank(msg.space, SPACE.configuration), { min: 0, max: 0xff });
const addressOf = (msg: Message): number => readInteger("address", msg.address, { min: 0, max: 0xffff_ffff });

/** For a request that has nothing to tell but that it was done. */
const command =
  (work: (memory: RemoteMemory, msg: Message) => Promise<void>) =>
  ({ memory, msg }: Request): Promise<true> =>
    memory((remote) => work(remote, msg)).then(() => true);

function valueOf(reading: SettingReading, details: Request["details"]): unknown {
  Object.assign(details, describeSetting(reading));
  return reading.value ?? true;
}

const REQUESTS: Record<Exclude<Operation, "list">, (request: Request) => Promise<unknown>> = {
  settings: async ({ remote }) => (await remote.readAll()).map(describeSetting),
  read: async ({ remote, path, details }) => valueOf(await remote.read(path()), details),
  write: async ({ remote, path, msg, details }) => valueOf(await remote.write(path(), msg.payload), details),
  backup: async ({ remote }) => `${JSON.stringify(await remote.backup(), undefined, 2)}\n`,
  "jmri-backup": ({ remote }) => remote.jmriBackup(),
  restore: ({ remote, msg }) =>
    remote.restore(msg.payload, { force: flag("force", msg.force), dryRun: flag("dry run", msg.dryRun) }),
  events: ({ remote }) => remote.eventNames(),
  cdi: ({ remote }) => remote.xml(),
  "new-events"({ memory, msg }) {
    const count = readInteger("count", unlessBlank(msg.count, 1), { min: 1, max: MAX_NEW_EVENTS });
    return memory((remote) => remote.newEventIds(count));
  },
  "read-memory"({ memory, msg }) {
    const count = readInteger("count", unlessBlank(msg.count, MAX_TRANSFER), { min: 1, max: MAX_MEMORY_BYTES });
    const [space, address, stream] = [spaceOf(msg), addressOf(msg), flag("stream", msg.stream)];
    return memory((remote) => (stream ? remote.readStream(space, address, count) : remote.read(space, address, count)));
  },
  "write-memory": command((remote, msg) => {
    const [space, address, bytes] = [spaceOf(msg), addressOf(msg), readBytes("payload", msg.payload)];
    if (!isBlank(msg.mask)) return remote.writeUnderMask(space, address, bytes, readBytes("mask", msg.mask));
    return flag("stream", msg.stream) ? remote.writeStream(space, address, bytes) : remote.write(space, address, bytes);
  }),
  options: ({ memory }) => memory((remote) => remote.options()),
  space: ({ memory, msg }) => memory((remote) => remote.spaceInfo(spaceOf(msg))),
  lock: command((remote) => remote.lock()),
  unlock: command((remote) => remote.unlock()),
  freeze: command((remote, msg) => remote.freeze(spaceOf(msg))),
  unfreeze: command((remote, msg) => remote.unfreeze(spaceOf(msg))),
  "update-complete": command((remote) => remote.updateComplete()),
  reboot: command((remote) => remote.reboot()),
  "factory-reset"(request) {
    checkConfirmation(request.msg.confirm, request.target, "erase all of that node's settings");
    return command((remote) => remote.factoryReset())(request);
  },
};

/** The node that the settings or else the message names. */
export function targetOf(bus: OpenLcbBus, chosen: string, msg: Message): Promise<NodeId> {
  const target = chosen || msg.target;
  if (isBlank(target)) throw badInput("node", undefined, "its id or its name, in the form or in msg.target");
  return findNode(bus, target);
}

export async function configureFromFlow(
  bus: OpenLcbBus,
  settings: RequestSettings,
  msg: Message,
  signal: AbortSignal,
): Promise<FlowAnswer> {
  const operation = settings.operation || readChoice("topic", msg.topic, OPERATIONS);
  if (operation === "list") return { operation, payload: (await bus.discover()).map(describeNode), details: {} };
  const target = await targetOf(bus, settings.target, msg);
  const details = { nodeId: target };
  const payload = await REQUESTS[operation]({
    msg,
    target,
    details,
    remote: new RemoteConfiguration(bus.node, target, { signal }),
    memory: (work) => withMemory(bus.node, target, work, { signal }),
    path() {
      const path = settings.setting || msg.setting;
      if (isBlank(path)) throw badInput("setting", undefined, "its path, in the form or in msg.setting");
      return readText("setting", path);
    },
  });
  return { operation, payload, details };
}

function describeNode({ id, own, snip = BLANK_SNIP, protocols = [] }: KnownNode): Record<string, unknown> {
  return { nodeId: id, ...snip, protocols: [...protocols], own };
}

function describeSetting({ setting, value }: SettingReading): Record<string, unknown> {
  const { path, space, address, readOnly, field } = setting;
  const { type, size, description, min, max, hints, warning } = field;
  const choices = field.choices && Array.from(field.choices, ([stored, name]) => ({ value: stored, name }));
  const facts = { description, min, max, default: field.default, choices, hints: hints?.slice(), warning };
  const all = { path, value, type, ...facts, readOnly, space, address, size };
  return Object.fromEntries(
    Object.entries(all).filter(([key, fact]) => fact !== undefined && (fact !== "" || key === "value")),
  );
}
