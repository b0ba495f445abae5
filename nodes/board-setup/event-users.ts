import { pause } from "../../lib/core/timers";
import { EVENT_ID_BYTES, eventIdAt, idBytes, type EventId } from "../../lib/openlcb/ids";
import { CONSUMER_ANSWERS, Mti, PRODUCER_ANSWERS } from "../../lib/openlcb/messages/mti";
import type { OpenLcbBus } from "../../lib/openlcb/network/bus";
import type { EventUsers } from "./form";

/** The standard gives a node 750 ms to answer. */
const ANSWER_MS = 800;

/** Asks the bus which nodes produce and consume these events. */
export async function findUsers(bus: OpenLcbBus, events: readonly EventId[]): Promise<Record<EventId, EventUsers>> {
  const found = new Map(events.map((event): [EventId, EventUsers] => [event, { producers: [], consumers: [] }]));
  const stop = bus.traffic.on(({ mti, data, source, sourceAlias }) => {
    const role = PRODUCER_ANSWERS.includes(mti) ? "producers" : CONSUMER_ANSWERS.includes(mti) && "consumers";
    const users = role && data.length === EVENT_ID_BYTES && found.get(eventIdAt(data))?.[role];
    const node = source ?? `alias ${sourceAlias.toString(16).toUpperCase()}`;
    if (!users || users.some((user) => user.node === node)) return;
    const snip = node === bus.node.id ? bus.node.snip : bus.directory.get(node)?.snip;
    users.push({ node, name: snip?.name || snip?.model || node });
  });
  try {
    for (const event of found.keys()) {
      await bus.node.send(Mti.identifyProducer, idBytes(event));
      await bus.node.send(Mti.identifyConsumer, idBytes(event));
    }
    await pause(bus.timers, ANSWER_MS);
  } finally {
    stop();
  }
  return Object.fromEntries(found);
}
