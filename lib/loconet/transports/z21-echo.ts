/**
 * A Z21 echoes nothing, and UDP can lose a datagram. So after a command we ask the Z21 for the state that the command
 * sets, and make the echo once that state is right. With no echo, the bus sends the command again as on any link.
 */
import { Deadline, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { decode, encode } from "../messages/codec";
import { Ack, CLOSED_IN_ANSWER, Opcode } from "../messages/opcodes";
import type { LocoNetMessage, MessageInput, MessageOf } from "../messages/table";
import { wireTimeMs, type Inbox } from "./transport";
import { Header, messageIn, record, recordsIn, type Z21Record } from "./z21-records";

export const Z21_ECHO_TIMEOUT_MS = 400;
/** The question or its answer may be lost too, or the Z21 may not have acted yet. */
const ASK_AGAIN_MS = 100;
const ASKS = 3;
/** A station counts as busy for this long after it has refused something. */
const BUSY_MS = 2000;

const CENTRAL_STATE = 12;
const ALL_STOPPED = 0x01;
const TRACK_OFF = 0x02;
const SLOTS_IN_PAGE = 128;

/** The three states that a Z21 can be asked for. */
type Topic = "power" | "turnout" | "slot";

interface Proof {
  readonly topic: Topic;
  readonly question: Buffer;
  /** Whether the state is as commanded, or `undefined` if this is not the answer. */
  judge(answer: Z21Record, message: LocoNetMessage | undefined): boolean | undefined;
}

interface Unconfirmed {
  readonly bytes: Uint8Array;
  readonly proof: Proof | undefined;
  asks: number;
  isDenied: boolean;
}

export function speakToZ21(channel: Channel, inbox: Inbox, timers: Timers): (message: Uint8Array) => void {
  // Not every Z21 or imitation answers every question, so we ask only the kinds that this station has answered.
  const answers = new Set<Topic>();
  // The answer to the trial question below is not passed on, since the bus has not heard the question.
  let isTryingTurnout = true;
  let refusedAt = -Infinity;
  let waiting: Unconfirmed | undefined;

  const echo = (): void => {
    const bytes = waiting?.bytes;
    waiting = undefined;
    next.clear();
    if (bytes) inbox.receive(bytes);
  };
  const ask = (): void => {
    if (!waiting?.proof) {
      echo();
    } else if (waiting.asks++ < ASKS) {
      channel.write(waiting.proof.question);
      next.set(ASK_AGAIN_MS);
    } else if (waiting.isDenied) {
      waiting = undefined;
      inbox.reject("the Z21 did not act on it");
    }
  };
  const next = new Deadline(timers, ask);

  const hear = (answer: Z21Record): void => {
    const bytes = messageIn(answer);
    const message = bytes && decode(bytes);
    const topic = topicOf(answer, message);
    if (topic) answers.add(topic);
    const verdict = waiting?.proof?.judge(answer, message);
    if (waiting && verdict !== undefined) {
      waiting.isDenied = !verdict;
      if (verdict) echo();
    } else if (topic === "turnout" && isTryingTurnout) {
      isTryingTurnout = false;
    } else if (bytes) {
      if (message?.kind === "ack" && message.code === Ack.refused) refusedAt = timers.now();
      // A refusal shows that the command arrived. A command with no proof is echoed first, as this may be its reply.
      if (!waiting?.proof || (message?.kind === "ack" && message.requestOpcode === waiting.bytes[0])) echo();
      inbox.receive(bytes);
    }
  };

  channel.closed.on(() => next.stop());
  channel.data.on((datagram) => recordsIn(datagram).forEach(hear));
  channel.write(record(Header.getSystemState));
  channel.write(asking({ kind: "turnoutQuery", address: 1 }));

  return (bytes) => {
    const message = decode(bytes);
    const proof = proofOf(message);
    if (message.kind === "turnoutQuery") isTryingTurnout = false;
    waiting = { bytes, proof: proof && answers.has(proof.topic) ? proof : undefined, asks: 0, isDenied: false };
    channel.write(record(Header.fromClient, bytes));
    // Nothing shows whether an off pulse arrived, and a lost one leaves a coil on. So it is sent twice,
    // except to a busy station, which would take the first and refuse the second for ever.
    const isOffPulse = message.kind === "turnout" && !message.on;
    if (isOffPulse && timers.now() - refusedAt > BUSY_MS) channel.write(record(Header.fromClient, bytes));
    // What cannot be confirmed is echoed after the time that it takes on the wire.
    if (waiting.proof) ask();
    else next.set(wireTimeMs(bytes));
  };
}

function topicOf({ header }: Z21Record, message: LocoNetMessage | undefined): Topic | undefined {
  if (header === Header.systemState) return "power";
  if (message?.kind === "ack" && message.requestOpcode === Opcode.turnoutQuery) return "turnout";
  return message?.kind === "slot" && !message.write ? "slot" : undefined;
}

function proofOf(command: LocoNetMessage): Proof | undefined {
  if (command.kind === "power") {
    return {
      topic: "power",
      question: record(Header.getSystemState),
      judge: ({ header, data }) =>
        header === Header.systemState ? hasPower(data[CENTRAL_STATE] ?? 0, command) : undefined,
    };
  }
  if (command.kind === "turnout" && command.on) {
    return {
      topic: "turnout",
      question: asking({ kind: "turnoutQuery", address: command.address }),
      judge(_record, answer) {
        if (answer?.kind !== "ack" || answer.requestOpcode !== Opcode.turnoutQuery) return undefined;
        return ((answer.code & CLOSED_IN_ANSWER) !== 0) === (command.position === "closed");
      },
    };
  }
  const isInSlot =
    command.kind === "speed" ||
    command.kind === "directionFunctions" ||
    (command.kind === "functions" && command.encoding === "standard");
  if (!isInSlot || command.slot >= SLOTS_IN_PAGE) return undefined;
  return {
    topic: "slot",
    question: asking({ kind: "slotRequest", slot: command.slot }),
    judge: (_record, answer) =>
      answer?.kind === "slot" && !answer.write && answer.slot === command.slot ? hasObeyed(answer, command) : undefined,
  };
}

function hasPower(centralState: number, { state }: MessageOf<"power">): boolean {
  if (state === "on") return (centralState & (TRACK_OFF | ALL_STOPPED)) === 0;
  return (centralState & (state === "off" ? TRACK_OFF : TRACK_OFF | ALL_STOPPED)) !== 0;
}

function hasObeyed(slot: MessageOf<"slot">, command: MessageOf<"speed" | "directionFunctions" | "functions">): boolean {
  // A consist member takes its speed and direction from its leader, so its slot shows nothing of a command.
  if (slot.consist === "member" || slot.consist === "middle") return true;
  if (command.kind === "speed") {
    if (command.speed <= 1) return slot.speed <= 1;
    // The Z21 may round a speed to the decoder's steps.
    return Math.abs(slot.speed - command.speed) <= { 14: 9, trinary: 9, 28: 5, 128: 0 }[slot.speedSteps];
  }
  if (command.kind === "directionFunctions" && command.direction !== slot.direction) return false;
  return Object.entries(command.functions).every(([number, on]) => slot.functions[Number(number)] === on);
}

function asking(question: MessageInput): Buffer {
  return record(Header.fromClient, encode(question));
}
