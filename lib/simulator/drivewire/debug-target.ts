import { ADDRESS_SPACE } from "../../drivewire/wirebug/debugger";
import {
  Answer,
  BYTES_PER_READ,
  BYTES_PER_WRITE,
  Command,
  decodeRegisters,
  encodeEntry,
  encodeRegisters,
  hasGoodSum,
  packet,
  PACKET_BYTES,
  REGISTER_MAPS,
  type Registers,
  type WireBugLayout,
  type WireBugTarget,
} from "../../drivewire/wirebug/packets";
import type { Channel } from "../../link/channel";

const TEXT_SCREEN = 0x0400;

/** The Color Computer's side of WireBug: registers and 64K of memory. It runs no 6809 code. */
export class DebugTarget {
  readonly memory = Buffer.alloc(ADDRESS_SPACE);
  registers: Registers = {
    dp: 0x00,
    cc: 0x50,
    a: 0x48,
    b: 0x01,
    x: TEXT_SCREEN,
    y: 0x2000,
    u: 0x1f00,
    sp: 0x7f00,
    pc: 0x3000,
  };
  cpu: WireBugTarget["cpu"] = "6809";
  #resume: (() => void) | undefined;

  constructor() {
    this.memory.write("HELLO FROM THE COLOR COMPUTER", TEXT_SCREEN, "latin1");
  }

  /** Enters WireBug and answers the server. Resolves at `go`, or when the link closes. */
  halt(channel: Channel, layout: WireBugLayout): Promise<void> {
    return new Promise((resolve) => {
      let heard: Buffer = Buffer.alloc(0);
      const resume = (): void => {
        for (const unsubscribe of subscriptions) unsubscribe();
        resolve();
      };
      const receive = (chunk: Buffer): void => {
        for (
          heard = Buffer.concat([heard, chunk]);
          heard.length >= PACKET_BYTES;
          heard = heard.subarray(PACKET_BYTES)
        ) {
          const request = heard.subarray(0, PACKET_BYTES);
          if (request[0] === Command.go && hasGoodSum(request)) resume();
          else channel.write(this.#answer(request, layout));
        }
      };
      this.#resume = resume;
      const subscriptions = [channel.data.on(receive), channel.closed.on(resume)];
      channel.write(encodeEntry({ model: 3, cpu: this.cpu }));
      if (!channel.isOpen) resume();
    });
  }

  /** @internal Leaves WireBug without being told to go, as the reset button does. */
  leave(): void {
    this.#resume?.();
  }

  #answer(request: Buffer, layout: WireBugLayout): Buffer {
    const isNitros9 = layout === "nitros9";
    const short = (code: number): Buffer => (isNitros9 ? packet(code) : Buffer.of(code));
    const address = request.readUInt16BE(1);
    const count = request.readUInt8(3);
    if (!hasGoodSum(request)) return short(Answer.checksum);
    switch (request[0]) {
      case Command.readRegisters:
        return encodeRegisters(Command.readRegisters, REGISTER_MAPS[layout].read, this.registers);
      case Command.writeRegisters:
        this.registers = { ...this.registers, ...decodeRegisters(request, REGISTER_MAPS[layout].write, this.cpu) };
        return isNitros9 ? Buffer.alloc(0) : short(Answer.ok);
      case Command.readMemory:
        if (count < 1 || count > BYTES_PER_READ) return short(Answer.illegalNumber);
        return packet(Command.readMemory, this.memory.subarray(address, address + count));
      case Command.writeMemory:
        if (count < 1 || count > BYTES_PER_WRITE) return short(Answer.illegalNumber);
        request.copy(this.memory, address, 4, 4 + count);
        return isNitros9 ? request : short(Answer.ok);
      default:
        return Buffer.alloc(0);
    }
  }
}
