import type { Switches } from "../../loconet/messages/fields";
import type { ConsistRole, SlotUsage, SpeedSteps } from "../../loconet/messages/rows/slots";
import type { Direction } from "../../loconet/messages/shared-fields";
import type { LocoNetMessage, MessageOf } from "../../loconet/messages/table";
import { Ack } from "../../loconet/messages/opcodes";
import type { SimulatedBus, SimulatedDevice } from "./device";

const PURGE_MS = 200_000;
const PAGE = 128;
const SLOTS_IN_PAGE = 120;
const EXPANDED_PAGES = 4;
const ID_LOW = 0x7f;

export interface SimulatedSlot {
  readonly slot: number;
  locoAddress: number;
  speed: number;
  direction: Direction;
  functions: Switches;
  usage: SlotUsage;
  speedSteps: SpeedSteps;
  advancedConsist: boolean;
  throttleId: number;
  /** The slot that this one follows in a consist. */
  leader: number | undefined;
  usedAt: number;
}

type Drive = MessageOf<"speed" | "directionFunctions" | "functions">;

/** A command station's locomotives: handing out slots, driving, consists, dispatching and the purge. */
export class SlotTable implements SimulatedDevice {
  /** How many locomotives fit. */
  capacity = Infinity;
  readonly #bus: SimulatedBus;
  readonly #firstSlot: number;
  readonly #slots = new Map<number, SimulatedSlot>();
  #dispatched: SimulatedSlot | undefined;

  constructor(bus: SimulatedBus, firstSlot = 1) {
    this.#firstSlot = firstSlot;
    this.#bus = bus;
  }

  find(locoAddress: number): SimulatedSlot | undefined {
    this.#purge();
    return [...this.#slots.values()].find((slot) => slot.locoAddress === locoAddress);
  }

  /** The locomotive's slot, or a new one if there is room. */
  assign(locoAddress: number, expanded = false): SimulatedSlot | undefined {
    const found = this.find(locoAddress);
    if (found || this.#slots.size >= this.capacity) return found;
    const [first, end] = expanded ? [PAGE + 1, PAGE * EXPANDED_PAGES] : [this.#firstSlot, SLOTS_IN_PAGE];
    for (let number = first; number < end; number++) {
      if (number % PAGE < SLOTS_IN_PAGE && !this.#slots.has(number)) return this.#store(number, locoAddress);
    }
    return undefined;
  }

  /** What the locomotive is being told on the track, where a consist's speed is that of its top. */
  motionOf(locoAddress: number): { speed: number; direction: Direction } | undefined {
    const slot = this.find(locoAddress);
    return slot && { speed: this.#chain(slot).at(-1)?.speed ?? 0, direction: slot.direction };
  }

  stopAll(): void {
    for (const slot of this.#slots.values()) slot.speed = 0;
  }

  /** @internal Stops each moving train as a throttle would, so that whoever drives it hears of that. */
  stopAllAloud(): void {
    const moving = [...this.#slots.values()].filter(({ speed, slot }) => speed > 0 && slot < PAGE);
    this.stopAll();
    for (const { slot } of moving) this.#bus.transmit({ kind: "speed", slot, speed: 0 });
  }

  /** Forgets every locomotive, as a restart or the Loco Reset button does. */
  clear(): void {
    this.#slots.clear();
    this.#dispatched = undefined;
  }

  hear(message: LocoNetMessage, bytes: Uint8Array): void {
    const opcode = bytes[0] ?? 0;
    if ("expanded" in message && message.expanded && !this.#bus.trackStatus.expandedSlots) return;
    switch (message.kind) {
      case "locoRequest":
        this.#answer(this.assign(message.locoAddress, message.expanded), message.expanded, opcode);
        break;
      case "slotRequest":
        this.#purge();
        if (message.slot % PAGE >= SLOTS_IN_PAGE) break;
        this.#answer(this.#slots.get(message.slot) ?? this.#blank(message.slot, 0), message.expanded, opcode);
        break;
      case "slotPair":
        this.#answer(this.#pair(message), message.expanded, opcode);
        break;
      case "slot":
        if (message.write) this.#write(message, opcode);
        break;
      case "slotStatus":
        this.#setStatus(message);
        break;
      case "speed":
      case "directionFunctions":
      case "functions":
        this.#drive(message);
        break;
      case "packetFunctions":
        Object.assign(this.find(message.locoAddress)?.functions ?? {}, message.functions);
        break;
    }
  }

  #blank(slot: number, locoAddress: number): SimulatedSlot {
    const status = { usage: "free", speedSteps: 128, advancedConsist: false, leader: undefined } as const;
    const usedAt = this.#bus.timers.now();
    return { slot, locoAddress, speed: 0, direction: "forward", functions: {}, throttleId: 0, usedAt, ...status };
  }

  #store(number: number, locoAddress: number): SimulatedSlot {
    const slot = this.#blank(number, locoAddress);
    this.#slots.set(number, slot);
    return slot;
  }

  #use(number: number): SimulatedSlot | undefined {
    this.#purge();
    const slot = this.#slots.get(number);
    if (slot) slot.usedAt = this.#bus.timers.now();
    return slot;
  }

  #purge(): void {
    const cutOff = this.#bus.timers.now() - PURGE_MS;
    for (const slot of this.#slots.values()) {
      if (slot.usage === "inUse" && slot.leader === undefined && slot.usedAt <= cutOff) slot.usage = "common";
    }
  }

  /** The slot, then each that it follows. */
  #chain(slot: SimulatedSlot): SimulatedSlot[] {
    const leader = this.#slots.get(slot.leader ?? -1);
    return leader ? [slot, ...this.#chain(leader)] : [slot];
  }

  #followers(leader: SimulatedSlot): SimulatedSlot[] {
    return [...this.#slots.values()].filter((slot) => slot.leader === leader.slot);
  }

  #answer(slot: SimulatedSlot | undefined, asExpanded: boolean, requestOpcode: number): void {
    if (!slot) {
      this.#bus.transmit({ kind: "ack", requestOpcode, code: Ack.refused });
      return;
    }
    const expanded = asExpanded || slot.slot >= PAGE;
    const held = Object.entries(slot.functions).filter(([number]) => Number(number) <= (expanded ? 28 : 8));
    const roles: ConsistRole[] = slot.leader === undefined ? ["none", "top"] : ["member", "middle"];
    this.#bus.transmit({
      ...slot,
      kind: "slot",
      speed: slot.leader === undefined ? slot.speed : slot.leader % PAGE,
      functions: Object.fromEntries(held),
      consist: roles[this.#followers(slot).length > 0 ? 1 : 0],
      track: this.#bus.trackStatus,
      write: false,
      expanded,
    });
  }

  #pair({ operation, fromSlot, toSlot }: MessageOf<"slotPair">): SimulatedSlot | undefined {
    if (operation === "move") return this.#move(fromSlot, toSlot);
    const [follower, leader] = [this.#use(fromSlot), this.#use(toSlot)];
    if (!follower || !leader) return undefined;
    if (operation === "unlink") {
      if (follower.leader !== toSlot) return undefined;
      return Object.assign(follower, { leader: undefined, speed: 0 });
    }
    if (follower.leader !== undefined || this.#chain(leader).includes(follower)) return undefined;
    follower.leader = toSlot;
    return leader;
  }

  #move(from: number, to: number): SimulatedSlot | undefined {
    const slot = this.#use(from === 0 ? (this.#dispatched?.slot ?? 0) : from);
    if (!slot || (from !== 0 && to !== 0 && to !== from)) return undefined;
    const isPut = from !== 0 && to === 0;
    if (isPut || this.#dispatched === slot) this.#dispatched = isPut ? slot : undefined;
    slot.usage = isPut ? "common" : "inUse";
    return slot;
  }

  #write(message: MessageOf<"slot">, requestOpcode: number): void {
    const { locoAddress, speed, direction, usage, speedSteps, advancedConsist, throttleId } = message;
    const slot = this.#use(message.slot) ?? this.#store(message.slot, locoAddress);
    Object.assign(slot, { locoAddress, speed, direction, usage, speedSteps, advancedConsist, throttleId });
    Object.assign(slot.functions, message.functions);
    this.#bus.transmit({ kind: "ack", requestOpcode, code: Ack.taken });
  }

  #setStatus({ slot: number, usage, speedSteps, advancedConsist }: MessageOf<"slotStatus">): void {
    const slot = this.#use(number);
    if (!slot) return;
    Object.assign(slot, { usage, speedSteps, advancedConsist });
    if (usage !== "free") return;
    for (const follower of this.#followers(slot)) follower.leader = undefined;
    this.#slots.delete(number);
  }

  #drive(message: Drive): void {
    const slot = this.#use(message.slot);
    if (!slot || ("throttleIdLow" in message && message.throttleIdLow !== (slot.throttleId & ID_LOW))) return;
    if ("functions" in message) Object.assign(slot.functions, message.functions);
    if ("inConsist" in message && message.inConsist) slot.direction = message.direction;
    if (slot.leader !== undefined) return;
    if ("speed" in message) slot.speed = message.speed;
    if ("direction" in message && message.direction !== slot.direction) this.#turn(slot);
  }

  #turn(slot: SimulatedSlot): void {
    slot.direction = slot.direction === "forward" ? "reverse" : "forward";
    for (const follower of this.#followers(slot)) this.#turn(follower);
  }
}
