import { badInput } from "../../core/errors";
import type { Subscribable } from "../../core/emitter";
import { readChoice, readInteger } from "../../core/values";
import type { Exchange, Halt, WireBugLine } from "./halt";
import {
  BYTES_PER_READ,
  BYTES_PER_WRITE,
  Command,
  decodeRegisters,
  encodeRegisters,
  memoryPacket,
  packet,
  REGISTER_MAPS,
  registerNames,
  type Registers,
  type WireBugLayout,
  type WireBugTarget,
} from "./packets";

export const ADDRESS_SPACE = 0x10000;

/** Reads a number as 6809 programmers write it too: `$FF40`, `&HFF40`. */
export function readMachineNumber(what: string, value: unknown, max: number, min = 0): number {
  return readInteger(what, typeof value === "string" ? value.replace(/^\s*(?:\$|&H)/i, "0x") : value, { min, max });
}

/** The remote debugger. Every request fails at once unless the Color Computer has stopped in WireBug. */
export class WireBug {
  readonly #line: WireBugLine;
  readonly #layout: WireBugLayout;

  constructor(line: WireBugLine, layout: WireBugLayout) {
    this.#line = line;
    this.#layout = layout;
  }

  /** The machine that has stopped, if any. */
  get target(): WireBugTarget | undefined {
    return this.#line.halt?.target;
  }

  get changed(): Subscribable<WireBugTarget | undefined> {
    return this.#line.changed;
  }

  readRegisters(): Promise<Registers> {
    return this.#line.use((halt) => this.#readRegisters(halt));
  }

  /** Changes the given registers, keeps the others, and returns all of them as the target then reports them. */
  writeRegisters(changes: Readonly<Record<string, unknown>>): Promise<Registers> {
    return this.#line.use(async (halt) => {
      const { read, write } = REGISTER_MAPS[this.#layout];
      const wanted: Registers = {};
      for (const [key, value] of Object.entries(changes)) {
        const name = readChoice("register", key, registerNames(read, halt.target.cpu));
        wanted[name] = readMachineNumber(`register ${name}`, value, 256 ** (read[name]?.length ?? 1) - 1);
      }
      const present = await this.#readRegisters(halt);
      const fixed = registerNames(read, halt.target.cpu).find(
        (name) => !write[name] && (wanted[name] ?? present[name]) !== present[name],
      );
      if (fixed) {
        const writable = registerNames(write, halt.target.cpu).join(", ");
        throw badInput("changing register", fixed, `${writable}, which are all that NitrOS-9's WireBug can change`);
      }
      const request = encodeRegisters(Command.writeRegisters, write, { ...present, ...wanted });
      await this.#exchange(halt, request, this.#layout === "nitros9" ? "none" : "byte");
      return this.#readRegisters(halt);
    });
  }

  readMemory(address: number, length: number): Promise<Buffer> {
    return this.#line.use(async (halt) => {
      checkSpan(address, length);
      const memory = Buffer.alloc(length);
      for (let done = 0; done < length; done += BYTES_PER_READ) {
        const count = Math.min(BYTES_PER_READ, length - done);
        const reply = await this.#exchange(halt, memoryPacket(Command.readMemory, address + done, count), "packet");
        reply.copy(memory, done, 1, 1 + count);
      }
      return memory;
    });
  }

  writeMemory(address: number, bytes: Uint8Array): Promise<void> {
    return this.#line.use(async (halt) => {
      checkSpan(address, bytes.length);
      for (let done = 0; done < bytes.length; done += BYTES_PER_WRITE) {
        const part = bytes.subarray(done, done + BYTES_PER_WRITE);
        const request = memoryPacket(Command.writeMemory, address + done, part.length, part);
        await this.#exchange(halt, request, this.#layout === "nitros9" ? "packet" : "byte");
      }
    });
  }

  /** Lets the program run on. The protocol has no answer to this. */
  go(): Promise<void> {
    return this.#line.use((halt) => {
      halt.write(packet(Command.go));
      this.#line.leave();
    });
  }

  async #readRegisters(halt: Halt): Promise<Registers> {
    const reply = await this.#exchange(halt, packet(Command.readRegisters), "packet");
    return decodeRegisters(reply, REGISTER_MAPS[this.#layout].read, halt.target.cpu);
  }

  #exchange(halt: Halt, request: Buffer, reply: Exchange["reply"]): Promise<Buffer> {
    return halt.exchange({ request, reply, longRefusals: this.#layout === "nitros9" });
  }
}

function checkSpan(address: number, length: number): void {
  readInteger("address", address, { min: 0, max: ADDRESS_SPACE - 1 });
  readInteger(`length from address ${address}`, length, { min: 1, max: ADDRESS_SPACE - address });
}
