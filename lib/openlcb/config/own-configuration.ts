/** Makes our own node configurable: its names can be written, and its events can be read by name. */
import { isDeepStrictEqual } from "node:util";
import { allOf, type Unsubscribe } from "../../core/emitter";
import type { StateFormat, StateStore } from "../../core/files/state-file";
import { Deadline } from "../../core/timers";
import { isRecord, readInteger } from "../../core/values";
import type { LocalNode } from "../node/local-node";
import type { UserNames } from "../memory/acdi";
import { serveMemory } from "../memory/server";
import { SPACE, type MemorySpace } from "../memory/spaces";
import { encodeCdi, liveSpace, manufacturerSpace, NameSpace } from "./own-names";
import { EVENT_POOL_SIZE, takeEventIds } from "./new-event-ids";
import { EVENTS_SPACE, listEvents } from "./own-events";

/** A deploy changes many events in a row, so the node waits this long for the last change. */
const SETTLE_MS = 1000;

export interface OwnConfiguration {
  /** What a tool wrote, and the node's name before that. If the program renames the node, the tool's names go. */
  readonly names?: (UserNames & { readonly insteadOf: string }) | undefined;
  readonly eventIdsGiven: number;
  /** Which event has which address in the CDI. */
  readonly eventSlots?: readonly string[] | undefined;
}

export const OWN_CONFIGURATION_FORMAT: StateFormat<OwnConfiguration> = {
  name: "openlcb-node",
  version: 2,
  read(data) {
    if (!isRecord(data)) throw new Error("it holds no settings");
    const eventIdsGiven = readInteger("eventIdsGiven", data.eventIdsGiven, { min: 0, max: EVENT_POOL_SIZE });
    // Version 1 has no slots. They are then given out in the order in which that release listed the events.
    const { eventSlots = [] } = data;
    if (!Array.isArray(eventSlots) || !eventSlots.every((key) => typeof key === "string")) {
      throw new Error("its event slots are not text");
    }
    if (data.names === undefined) return { eventIdsGiven, eventSlots };
    const { name, description, insteadOf } = isRecord(data.names) ? data.names : ({} as Record<string, unknown>);
    if (typeof name !== "string" || typeof description !== "string" || typeof insteadOf !== "string") {
      throw new Error("its names are not text");
    }
    return { eventIdsGiven, eventSlots, names: { name, description, insteadOf } };
  },
};

/** Call this before the node has joined the bus. Without a store, what tools write lasts until the program ends. */
export function serveOwnConfiguration(node: LocalNode, store?: StateStore<OwnConfiguration>): Unsubscribe {
  const given: UserNames = { name: node.snip.name, description: node.snip.description };
  let state: OwnConfiguration = store?.load() ?? { eventIdsGiven: 0 };
  const save = async (changes: Partial<OwnConfiguration>): Promise<void> => {
    state = { ...state, ...changes };
    await store?.save(state);
  };
  const names = new NameSpace(node, (written) => void save({ names: { ...written, insteadOf: given.name } }));
  if (state.names?.insteadOf === given.name) {
    names.reset({ name: state.names.name, description: state.names.description });
  } else if (state.names) {
    void save({ names: undefined });
  }

  const describe = (): Description => {
    const before = state.eventSlots ?? [];
    const { segment, memory, slots } = listEvents(node.events.uses, before);
    if (!isDeepStrictEqual(slots, before)) void save({ eventSlots: slots });
    return { cdi: encodeCdi(node, segment), events: memory };
  };
  // Made when a tool first reads it, and kept until the node initializes again: only then may a CDI change.
  let published: Description | undefined;
  const publish = (): Description => (published ??= describe());
  const republish = new Deadline(node.timers, () => {
    // Most deploys put back the very events that they took away.
    if (!isDeepStrictEqual(published, describe())) node.reinitialize();
  });

  return allOf(
    node.events.changed.on(() => published && republish.set(SETTLE_MS)),
    node.initialized.on(() => {
      published = undefined;
      republish.stop();
    }),
    serveMemory(node, {
      spaces: new Map<number, MemorySpace>([
        [SPACE.cdi, liveSpace(() => publish().cdi)],
        [SPACE.configuration, withoutVersion(names)],
        [SPACE.manufacturer, manufacturerSpace(node)],
        [SPACE.user, names],
        [EVENTS_SPACE, liveSpace(() => publish().events)],
      ]),
      async newEventIds(count) {
        const { ids, given: eventIdsGiven } = takeEventIds(node, state.eventIdsGiven, count);
        await save({ eventIdsGiven });
        return ids;
      },
      updateComplete: () => names.announceChange(),
      reboot: () => node.reinitialize(),
      factoryReset() {
        names.reset(given);
        void save({ names: undefined });
        node.reinitialize();
      },
    }),
    () => republish.stop(),
  );
}

interface Description {
  readonly cdi: Uint8Array;
  readonly events: Uint8Array;
}

/** Every node must have a configuration space, and the names are all that there is to configure. */
function withoutVersion(names: NameSpace): MemorySpace {
  return {
    size: names.size - 1,
    read: (address, count) => names.read(address + 1, count),
    write: (address, data) => names.write(address + 1, data),
  };
}
