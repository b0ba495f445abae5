/** LCC's flow messages, with names. */
import { produceFromFlow, type EventChoice, type EventMessage } from "./events";
import type { EventId } from "../../openlcb/ids";
import type { LocalNode } from "../../openlcb/node/local-node";
import { findEvent, stateWord } from "../../names/events";
import type { Names } from "../../names/names";

/** Adds `name`, `nameKind` and, unless the event stands alone, `state` to `msg.openlcb`. */
export function addEventName(message: EventMessage, names: Names): EventMessage {
  const meaning = names.meaningOf(message.topic);
  if (!meaning) return message;
  const state = stateWord(meaning);
  Object.assign(message.openlcb, { name: meaning.entry.name, nameKind: meaning.entry.kind }, state && { state });
  return message;
}

/** As `produceFromFlow`, where the topic may be a name. That of a pair gives the off event too. */
export function produceNamed(
  node: LocalNode,
  names: Names,
  choice: EventChoice<EventId>,
  msg: Parameters<typeof produceFromFlow>[2],
): Promise<EventId | undefined> {
  const named = choice.event === undefined ? findEvent(names, msg.topic) : undefined;
  return produceFromFlow(
    node,
    named ? { event: named.event, offEvent: choice.offEvent ?? named.offEvent } : choice,
    msg,
  );
}
