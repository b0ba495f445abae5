import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { readFrame } from "../../loconet/messages/frame";
import { Framer } from "../../loconet/transports/stream-framer";
import { decode, encode } from "../../loconet/messages/codec";
import { CLOCK_SLOT } from "../../loconet/messages/rows/clock";
import type { TrackStatus } from "../../loconet/messages/shared-fields";
import type { LocoNetMessage, MessageInput, MessageOf } from "../../loconet/messages/table";
import { Ack } from "../../loconet/messages/opcodes";
import { isImmediatePacket } from "../../loconet/bus/requests";
import type { Order } from "../plan/train";
import { SlowNetwork } from "../slow-network";
import type { SimulatedBus, SimulatedDevice } from "./device";
import { SlotTable } from "./slot-table";
import { StationClock } from "./station-clock";
import { Wire, type Transmission } from "./wire";

const POSITION_ANSWERS = { closed: 0x30, thrown: 0x50 };
/** Stray data, a message cut short, and one with a wrong checksum. */
const NOISE = Uint8Array.of(0x00, 0x55, 0xe7, 0x0e, 0x01, 0xb2, 0x00, 0x50, 0x00);

/** How slow the simulation is. Unless told otherwise, everything happens at once. */
export interface StationTiming {
  /** Each message takes as long as on a real LocoNet: about 4 ms for a turnout command. */
  paced: boolean;
  /** The turnout requests and DCC packets that the station takes in a second. It refuses one that comes too soon. */
  commandsPerSecond: number;
  /** How long the echo, and all else on the bus, takes to reach a peer. */
  echoDelayMs: number;
}

export interface StationOptions extends Partial<StationTiming> {
  readonly timers?: Timers;
  /** Offers expanded slots, as a DCS240 does. */
  readonly expandedSlots?: boolean;
}

/** Each number says how many more times its fault will happen, and may be `Infinity`. */
export interface StationFaults {
  /** Messages that are obeyed, but not echoed to their sender. */
  loseEchoes: number;
  refuseTurnouts: number;
  refusePackets: number;
  /** Rubbish goes before every message. */
  noise: boolean;
  /** Peers stay connected, but are neither heard nor told anything. */
  silent: boolean;
}

type Position = MessageOf<"turnout">["position"];
type Countdown = "loseEchoes" | "refuseTurnouts" | "refusePackets";

/** A LocoNet with a command station on it. Any number of peers join it with bare bytes, and get their echo. */
export class CommandStation implements SimulatedBus {
  readonly timers: Timers;
  readonly clock: StationClock;
  readonly slots: SlotTable = new SlotTable(this);
  readonly faults: StationFaults = { loseEchoes: 0, refuseTurnouts: 0, refusePackets: 0, noise: false, silent: false };
  readonly timing: StationTiming;
  readonly #expandedSlots: boolean;
  readonly #peers = new Set<Channel>();
  readonly #devices = new Set<SimulatedDevice>([this.slots]);
  readonly #traffic = new Emitter<{ message: LocoNetMessage; bytes: Uint8Array }>();
  readonly #obeyed = new Emitter<MessageOf<"turnout" | "signalAspect">>();
  readonly #turnouts = new Map<number, Position>();
  readonly #sensors = new Map<number, boolean>();
  readonly #aspects = new Map<number, number>();
  readonly #orders = new Map<number, Order>();
  readonly #liveOutputs = new Map<number, Position>();
  readonly #wire: Wire;
  readonly #fromPeers: SlowNetwork;
  readonly #toPeers: SlowNetwork;
  #power: MessageOf<"power">["state"] = "on";
  #busyUntil = -Infinity;

  constructor(options: StationOptions = {}) {
    const { timers = systemTimers, paced = false, commandsPerSecond = Infinity, echoDelayMs = 0 } = options;
    this.timers = timers;
    this.timing = { paced, commandsPerSecond, echoDelayMs };
    this.clock = new StationClock(timers);
    this.#expandedSlots = options.expandedSlots ?? false;
    this.#wire = new Wire(this.timing, (transmission) => this.#deliver(transmission), timers);
    this.#fromPeers = new SlowNetwork(timers);
    this.#toPeers = new SlowNetwork(timers);
  }

  /** Each message on the bus, after the station and its devices have acted on it. */
  get traffic(): Subscribable<{ message: LocoNetMessage; bytes: Uint8Array }> {
    return this.#traffic;
  }

  /** @internal Each command that has moved a turnout or reached a signal. A refused one does neither. */
  get obeyed(): Subscribable<MessageOf<"turnout" | "signalAspect">> {
    return this.#obeyed;
  }

  get power(): MessageOf<"power">["state"] {
    return this.#power;
  }

  get trackStatus(): TrackStatus {
    const [power, paused] = [this.#power !== "off", this.#power === "idle"];
    return { power, paused, longAddresses: true, programmerBusy: false, expandedSlots: this.#expandedSlots };
  }

  /** The turnouts whose on pulse has not been followed by its off pulse, so that a coil is still powered. */
  get liveOutputs(): number[] {
    return [...this.#liveOutputs.keys()];
  }

  /** A turnout that has had no command is closed. */
  turnout(address: number): Position {
    return this.#turnouts.get(address) ?? "closed";
  }

  /** @internal The number of the aspect that a DCC signal shows. It is 0, for stop, until it is given another. */
  aspect(address: number): number {
    return this.#aspects.get(address) ?? 0;
  }

  /** @internal What a decoder last heard. It keeps to that when its slot is freed, since nothing tells it to stop. */
  orderFor(locoAddress: number): Order | undefined {
    const order = this.slots.motionOf(locoAddress) ?? this.#orders.get(locoAddress);
    if (!order || this.#power === "idle") {
      this.#orders.delete(locoAddress);
      return undefined;
    }
    this.#orders.set(locoAddress, order);
    return order;
  }

  sensor(address: number): boolean {
    return this.#sensors.get(address) ?? false;
  }

  /** Reports the sensor now, and again at each interrogation. */
  setSensor(address: number, active: boolean): void {
    this.transmit({ kind: "sensor", address, active });
  }

  /** @internal How a sensor stands from the start. Only an interrogation tells of it, since nothing has changed. */
  presetSensor(address: number, active: boolean): void {
    this.#sensors.set(address, active);
  }

  attach(channel: Channel): void {
    const framer = new Framer((bytes) => this.#wire.carry({ bytes, from: channel }));
    this.#peers.add(channel);
    channel.closed.on(() => this.#peers.delete(channel));
    channel.data.on((bytes) => {
      this.#fromPeers.carry(() => {
        if (!this.faults.silent && channel.isOpen) framer.push(bytes);
      });
    });
  }

  plug(device: SimulatedDevice): Unsubscribe {
    this.#devices.add(device);
    return () => void this.#devices.delete(device);
  }

  transmit(message: MessageInput | Uint8Array): void {
    const bytes = message instanceof Uint8Array ? readFrame(message) : encode(message);
    const isAnswer = "kind" in message && (message.kind === "ack" || message.kind === "slot");
    this.#wire.carry({ bytes, from: isAnswer ? "station" : "device" });
  }

  /** Holds up everything to and from the peers, as Wi-Fi does now and then. It all arrives afterwards. */
  pause(ms: number): void {
    this.#fromPeers.pause(ms);
    this.#toPeers.pause(ms);
  }

  /** Hangs up on every peer, as pulling the cable would. They may join again. */
  disconnect(): void {
    for (const peer of [...this.#peers]) void peer.close();
  }

  close(): void {
    this.disconnect();
    for (const device of this.#devices) device.close?.();
    this.#devices.clear();
    for (const part of [this.#wire, this.#fromPeers, this.#toPeers]) part.close();
  }

  #deliver({ bytes, from }: Transmission): void {
    for (const peer of this.#peers) {
      if (this.faults.silent || (peer === from && this.#strikes("loseEchoes"))) continue;
      const heard = this.faults.noise ? Buffer.concat([NOISE, bytes]) : bytes;
      this.#toPeers.carry(() => peer.write(heard), this.timing.echoDelayMs);
    }
    const message = decode(bytes);
    this.#obey(message, bytes);
    for (const device of this.#devices) device.hear(message, bytes, this);
    this.#traffic.emit({ message, bytes });
  }

  #strikes(fault: Countdown): boolean {
    if (this.faults[fault] <= 0) return false;
    this.faults[fault]--;
    return true;
  }

  /** Whether there is room for one more command to the track. */
  #takes(fault: Countdown): boolean {
    const now = this.timers.now();
    if (this.#strikes(fault) || now < this.#busyUntil) return false;
    this.#busyUntil = now + 1000 / this.timing.commandsPerSecond;
    return true;
  }

  #obey(message: LocoNetMessage, bytes: Uint8Array): void {
    const acknowledge = (code: number): void => this.transmit({ kind: "ack", requestOpcode: bytes[0] ?? 0, code });
    switch (message.kind) {
      case "power":
        this.#power = message.state;
        if (message.state === "idle") this.slots.stopAll();
        break;
      case "sensor":
        this.#sensors.set(message.address, message.active);
        break;
      case "interrogate":
        this.#reportSensors(message.firstAddress);
        break;
      case "turnout":
        if (!this.#takes("refuseTurnouts")) {
          acknowledge(Ack.refused);
          break;
        }
        if (message.on && message.position !== this.turnout(message.address)) {
          this.#turnouts.set(message.address, message.position);
          this.#obeyed.emit(message);
        }
        if (message.on) this.#liveOutputs.set(message.address, message.position);
        else if (this.#liveOutputs.get(message.address) === message.position) this.#liveOutputs.delete(message.address);
        if (message.withAck) acknowledge(Ack.taken);
        break;
      case "turnoutQuery":
        acknowledge(POSITION_ANSWERS[this.turnout(message.address)]);
        break;
      case "slotRequest":
        if (message.slot !== CLOCK_SLOT) break;
        this.transmit({ kind: "clock", ...this.clock.read(), track: this.trackStatus, write: false });
        break;
      case "clock":
        if (!message.write) break;
        this.clock.set(message);
        acknowledge(Ack.taken);
        break;
      default: {
        if (!isImmediatePacket(bytes)) break;
        const isTaken = this.#takes("refusePackets");
        if (isTaken && message.kind === "signalAspect") {
          this.#aspects.set(message.address, message.aspect);
          this.#obeyed.emit(message);
        }
        acknowledge(isTaken ? Ack.taken : Ack.refused);
      }
    }
  }

  /** An interrogation covers eight addresses in every 64. */
  #reportSensors(firstAddress: number): void {
    // A report that still waits for the wire is newer than what the station has heard.
    const waiting = this.#wire.waiting.map(({ bytes }) => decode(bytes)).filter((message) => message.kind === "sensor");
    const newest = new Map(waiting.map(({ address, active }) => [address, active]));
    for (const [address, active] of this.#sensors) {
      if ((address - firstAddress + 64) % 64 < 8) this.setSensor(address, newest.get(address) ?? active);
    }
  }
}
