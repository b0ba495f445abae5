import type { Timers } from "../core/timers";
import type { Channel } from "../link/channel";
import { isImmediatePacket } from "../loconet/bus/requests";
import { decode, encode } from "../loconet/messages/codec";
import { Ack, Opcode } from "../loconet/messages/opcodes";
import type { TrackStatus } from "../loconet/messages/shared-fields";
import type { LocoNetMessage, MessageInput } from "../loconet/messages/table";
import { Framer } from "../loconet/transports/stream-framer";
import type { SimulatedBus } from "../simulator/loconet/device";
import { SlotTable } from "../simulator/loconet/slot-table";

/** Command stations fill their slots from the bottom, so the trains of a recording are unlikely to be up here. */
const FIRST_SLOT = 80;
const OPCODE_IN_ACK = 0x7f;

/**
 * The command station of a LocoNet replay. It echoes and takes what the flow sends, and gives its throttles slots.
 * It makes up no sensor, turnout position or time: those come from the recording alone.
 */
export class StandInStation implements SimulatedBus {
  readonly timers: Timers;
  readonly #channel: Channel;
  readonly #slots = new SlotTable(this, FIRST_SLOT);
  readonly #recorded = new Framer((bytes) => this.#notePower(decode(bytes)));
  /** The recorded message that a recorded acknowledgement would belong to. */
  #request: { readonly bytes: Uint8Array; readonly own: boolean } | undefined;
  #track: Pick<TrackStatus, "power" | "paused"> | undefined;

  constructor(channel: Channel, timers: Timers) {
    this.timers = timers;
    this.#channel = channel;
    const sent = new Framer((bytes) => this.#obey(bytes));
    channel.data.on((bytes) => {
      channel.write(bytes);
      sent.push(bytes);
    });
  }

  get trackStatus(): TrackStatus {
    const { power = true, paused = false } = this.#track ?? {};
    return { power, paused, longAddresses: true, programmerBusy: false, expandedSlots: false };
  }

  /**
   * Takes one message of the recording. What the recording computer sent is left out, and so is its acknowledgement. An
   * answer about a turnout has no address, so it is played together with its question, whoever asked.
   */
  play(bytes: Uint8Array, own: boolean): void {
    const request = this.#request;
    const isAck = bytes[0] === Opcode.ack;
    this.#request = isAck ? undefined : { bytes, own };
    if (own || bytes[0] === Opcode.turnoutQuery) return;
    if (isAck && bytes[1] === (Opcode.turnoutQuery & OPCODE_IN_ACK)) {
      if (request?.bytes[0] === Opcode.turnoutQuery) this.#channel.write(Buffer.concat([request.bytes, bytes]));
    } else if (!isAck || !request?.own) {
      this.#recorded.push(bytes);
      this.#channel.write(bytes);
    }
  }

  transmit(message: MessageInput | Uint8Array): void {
    this.#channel.write(message instanceof Uint8Array ? message : encode(message));
  }

  #obey(bytes: Uint8Array): void {
    const message = decode(bytes);
    this.#notePower(message);
    const wantsAck = (message.kind === "turnout" && message.withAck) || (message.kind === "clock" && message.write);
    if (wantsAck || isImmediatePacket(bytes)) {
      this.transmit({ kind: "ack", requestOpcode: bytes[0] ?? 0, code: Ack.taken });
    }
    if (message.kind !== "slotRequest" || this.#knows(message.slot)) this.#slots.hear(message, bytes);
  }

  /** Slot 0 is read to learn the track's power. */
  #knows(slot: number): boolean {
    return slot === 0 ? this.#track !== undefined : slot >= FIRST_SLOT;
  }

  #notePower(message: LocoNetMessage): void {
    if (message.kind === "power") this.#track = { power: message.state !== "off", paused: message.state === "idle" };
    else if (message.kind === "slot" && !message.write) this.#track = message.track;
  }
}
