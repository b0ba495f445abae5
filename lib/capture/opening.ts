/** What a recording opens with: the known states, in the form of answers, so that nothing changes as a replay starts. */
import type { Heard } from "../loconet/bus/heard";
import { encode } from "../loconet/messages/codec";
import { CLOSED_IN_ANSWER, Opcode } from "../loconet/messages/opcodes";
import type { MessageInput } from "../loconet/messages/table";
import type { Known } from "../loconet/states/known-states";
import { Control, controlFrame, messageFrames, type CanFrame } from "../openlcb/can/frame";
import { idBytes } from "../openlcb/ids";
import { Mti } from "../openlcb/messages/mti";
import type { OpenLcbBus } from "../openlcb/network/bus";

/** Set in every answer about a turnout. */
const ANSWERED = 0x10;
const HIGHEST_ALIAS = 0xfff;

/** Each has the message that tells the state, and the bytes to write for it. */
export function loconetOpening(known: Known): Pick<Heard, "message" | "bytes">[] {
  const turnouts = known.all("turnout").flatMap(({ message }) => {
    const code = ANSWERED | (message.position === "closed" ? CLOSED_IN_ANSWER : 0);
    const exchange: MessageInput[] = [
      { kind: "turnoutQuery", address: message.address },
      { kind: "ack", requestOpcode: Opcode.turnoutQuery, code },
    ];
    return exchange.map((part) => ({ message, bytes: encode(part) }));
  });
  const contacts = known.all("turnoutInput").flatMap((latest) => {
    const input = latest.message.input === "aux" ? "switch" : "aux";
    const high = known.contacts(latest.message.address)[input];
    if (high === undefined) return latest;
    const message = { ...latest.message, input, high } as const;
    return [{ message, bytes: encode(message) }, latest];
  });
  const reports = (["power", "sensor", "transponder", "clock"] as const).flatMap((kind): Heard[] => known.all(kind));
  return [...reports, ...contacts, ...turnouts];
}

export function openLcbOpening({ directory, states }: OpenLcbBus): CanFrame[] {
  const nodes = [...directory];
  const aliases = nodes.flatMap(({ id, alias, own }) =>
    own || alias === undefined ? [] : controlFrame(Control.mapDefinition, alias, id),
  );
  // We do not know which node gave each state. Use a free alias, so that no state is lost when a real node leaves.
  let nobody = HIGHEST_ALIAS;
  while (nobody > 1 && directory.idOf(nobody) !== undefined) nobody--;
  const answers = [...states].flatMap(({ eventId, valid, evidence }) => {
    // An input believes a producer and an output a consumer, so an event that happened is told by both.
    const mtis = {
      event: [Mti.producerValid, Mti.consumerValid],
      producer: [Mti.producerValid],
      consumer: [Mti.consumerValid],
    };
    return valid ? mtis[evidence].flatMap((mti) => messageFrames(mti, idBytes(eventId), nobody)) : [];
  });
  return [...aliases, ...answers];
}
