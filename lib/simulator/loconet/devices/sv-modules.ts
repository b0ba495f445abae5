import type { LocoNetMessage, MessageOf } from "../../../loconet/messages/table";
import { Opcode } from "../../../loconet/messages/opcodes";
import type { SvModule } from "../../../loconet/programming/sv";
import type { SimulatedBus, SimulatedDevice } from "../device";

const NO_SUCH_SV = 0x2a;
const SV_COUNT = 256;
const SV1_FIRMWARE = 148;
const SV1_ADDRESS = 1;
const SV1_SUB_ADDRESS = 2;

/** A LocoIO board. */
export class SimulatedSv1Module implements SimulatedDevice {
  readonly svs = new Uint8Array(SV_COUNT);
  readonly faults = { silent: false, readOnly: false };

  constructor(address = 81, subAddress = 1) {
    this.svs[SV1_ADDRESS] = address;
    this.svs[SV1_SUB_ADDRESS] = subAddress;
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind !== "sv1" || message.reply || this.faults.silent) return;
    const { write, sv } = message;
    const [address = 0, subAddress] = [this.svs[SV1_ADDRESS], this.svs[SV1_SUB_ADDRESS]];
    const isForEveryone = message.address === 0 && !write;
    if (!isForEveryone && (message.address !== address || message.subAddress !== subAddress)) return;
    if (write && !this.faults.readOnly) this.svs[sv] = message.value;
    const value = this.svs[sv] ?? 0;
    bus.transmit({ kind: "sv1", reply: true, write, address, subAddress, sv, value, version: SV1_FIRMWARE });
  }
}

/** A module that speaks SV format 2. */
export class SimulatedSv2Module implements SimulatedDevice {
  identity: SvModule;
  restarts = 0;
  readonly svs = new Uint8Array(SV_COUNT);
  readonly faults = { silent: false, readOnly: false };

  constructor(identity: Partial<SvModule> = {}) {
    this.identity = { address: 1, manufacturer: 13, developer: 1, product: 1, serial: 1001, ...identity };
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind !== "sv2" || message.reply || this.faults.silent || !this.#isAsked(message)) return;
    if ("serial" in message) {
      if (message.operation === "changeAddress") this.identity = { ...this.identity, address: message.address };
      if (message.operation === "restart") this.restarts++;
      bus.transmit({ ...message, ...this.identity, reply: true });
      return;
    }
    const { sv, operation } = message;
    const given = "values" in message ? message.values : [message.value];
    if (sv + given.length > SV_COUNT) {
      bus.transmit({ kind: "ack", requestOpcode: Opcode.peer, code: NO_SUCH_SV });
      return;
    }
    const mask = "mask" in message ? message.mask : 0xff;
    const held = this.svs.subarray(sv, sv + given.length);
    if (operation.startsWith("write") && !this.faults.readOnly) {
      held.set(given.map((value, index) => ((held[index] ?? 0) & ~mask) | (value & mask)));
    }
    bus.transmit({
      ...message,
      reply: true,
      ...("values" in message ? { values: [...held] } : { value: held[0] ?? 0 }),
    });
  }

  #isAsked(message: MessageOf<"sv2">): boolean {
    if (message.operation !== "changeAddress") {
      return message.operation === "discover" || message.address === this.identity.address;
    }
    return (["manufacturer", "developer", "product", "serial"] as const).every(
      (id) => message[id] === this.identity[id],
    );
  }
}
