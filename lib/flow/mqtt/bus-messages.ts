/** Reads what the wire-level input nodes say of a sensor, turnout, light or the power. */
import { isRecord, readOnOff } from "../../core/values";
import { asSubject, checkTopicPart, type Subject } from "../../mqtt/convention";
import type { Origin } from "../../mqtt/shared/states";

/** An acknowledgement or a slot read, from which the bus works out a turnout or the power. */
const LOCONET_ANSWER = /^(?:B4|E6|E7)/;

interface BusMessage {
  readonly payload?: unknown;
  readonly loconet?: unknown;
  readonly openlcb?: unknown;
}

/** Gives nothing for a message about something that is not shared, such as a speed. */
export function readBusMessage(
  topic: string,
  { payload, loconet, openlcb }: BusMessage,
  useNames: boolean,
): { subject: Subject; on: boolean; origin: Origin } | undefined {
  const details = [loconet, openlcb].find(isRecord) ?? {};
  const subject = isRecord(openlcb) ? namedEvent(openlcb) : asSubject(topic);
  // JMRI has no word for an emergency stop with the track still live.
  if (!subject || (subject.kind === "power" && payload === "idle")) return undefined;
  const onBus = isRecord(openlcb) || isAbout(subject, details);
  // A turnout's off pulse is no command, and may come after a newer one.
  if (subject.kind !== "sensor" && details.on === false) return undefined;
  // On LocoNet a light is a turnout address that is on when closed. Only its name tells it apart.
  const isLight = onBus && subject.kind === "turnout" && typeof details.lightName === "string";
  const name = isLight ? details.lightName : details.name;
  const named = onBus && typeof name === "string";
  // A node that hears every event gives `true` for an off event too.
  const state = readOnOff(`${subject.kind} state`, isRecord(openlcb) ? (openlcb.state ?? payload) : payload);
  const found = details.found === true || (typeof details.hex === "string" && LOCONET_ANSWER.test(details.hex));
  return {
    subject: {
      kind: isLight ? "light" : subject.kind,
      id: checkTopicPart("id", useNames && named ? name : subject.id),
    },
    on: isLight ? !state : state,
    origin: { mayBeEcho: details.own !== false, onBus, named, found },
  };
}

/**
 * Whether `msg.loconet` is about the thing in the topic. It may not be: a flow that turns a sensor's message into a
 * turnout command leaves the sensor's details in it.
 */
function isAbout({ kind, id }: Subject, details: Record<string, unknown>): boolean {
  return details.kind === (kind === "light" ? "turnout" : kind) && (id === "" || Number(id) === details.address);
}

/** An LCC event has no address, so it is shared once the connection names it as a sensor, turnout or light. */
function namedEvent({ nameKind, name }: Record<string, unknown>): Subject | undefined {
  return typeof nameKind === "string" && typeof name === "string" ? asSubject(`${nameKind}/${name}`) : undefined;
}
