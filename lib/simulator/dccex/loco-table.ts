import type { Order } from "../plan/train";

const FORWARD = 0x80;
const LAST_ADDRESS = 10239;
const LAST_REMEMBERED_FUNCTION = 31;

interface Slot {
  /** Direction and speed, as in a DCC packet. */
  speedByte: number;
  functions: number;
}

/** The locomotives of the simulated station. Each command returns false if the station refuses it. */
export class LocoTable {
  /** That of a Mega. */
  capacity = 50;
  readonly #slots = new Map<number, Slot>();
  readonly #broadcast: (text: string) => void;

  constructor(broadcast: (text: string) => void) {
    this.#broadcast = broadcast;
  }

  orderFor(address: number): Order | undefined {
    const slot = this.#slots.get(address);
    return slot && { speed: slot.speedByte & ~FORWARD, direction: slot.speedByte & FORWARD ? "forward" : "reverse" };
  }

  /** A known locomotive is told to every client, and an unknown one only to whoever asked. */
  query(address: number, reply: (text: string) => void): boolean {
    if (address < 0 || address > LAST_ADDRESS) return false;
    if (this.#slots.has(address)) this.#tell(address);
    else reply(`<l ${address} -1 128 0>`);
    return true;
  }

  setSpeed(address: number, step: number, forward: number): boolean {
    if (address < 1 || address > LAST_ADDRESS || step < -1 || step > 126 || (forward !== 0 && forward !== 1))
      return false;
    const speedByte = (step < 0 ? 1 : step && step + 1) | (forward * FORWARD);
    return this.#change(address, () => ({ speedByte }));
  }

  setFunction(address: number, number: number, on: boolean): boolean {
    if (address < 1 || number < 0) return false;
    if (number > LAST_REMEMBERED_FUNCTION) return true;
    return this.#change(address, ({ functions }) => ({
      functions: on ? functions | (1 << number) : functions & ~(1 << number),
    }));
  }

  stopAll(): void {
    for (const [address, slot] of [...this.#slots].reverse()) {
      slot.speedByte = (slot.speedByte & FORWARD) | 1;
      this.#tell(address);
    }
  }

  forget(address: number): void {
    if (this.#slots.delete(address)) this.#broadcast(`<l ${address} 0 1 0>\n<- ${address}>`);
  }

  clear(): void {
    this.#slots.clear();
  }

  #change(address: number, change: (slot: Slot) => Partial<Slot>): boolean {
    if (!this.#slots.has(address) && this.#slots.size >= this.capacity) return false;
    const before = this.#slots.get(address) ?? { speedByte: FORWARD, functions: 0 };
    const after = { ...before, ...change(before) };
    this.#slots.set(address, after);
    if (after.speedByte !== before.speedByte || after.functions !== before.functions) this.#tell(address);
    return true;
  }

  #tell(address: number): void {
    const slot = this.#slots.get(address);
    if (slot) this.#broadcast(`<l ${address} 0 ${slot.speedByte} ${slot.functions}>`);
  }
}
