import type { LocoNetMessage } from "../../../loconet/messages/table";
import { Opcode } from "../../../loconet/messages/opcodes";
import { ANY_CLASS } from "../../../loconet/programming/lncv";
import type { SimulatedBus, SimulatedDevice } from "../device";

const ANY_MODULE = 0xffff;
const ADDRESS_CV = 0;
const LNCV_COUNT = 128;
const ACK = { noSuchCv: 0x01, readOnly: 0x02, taken: 0x7f };

/** A module that is set up through LNCVs. The default class is an Uhlenbrock feedback module's. */
export class SimulatedLncvModule implements SimulatedDevice {
  readonly lncvs = new Uint16Array(LNCV_COUNT);
  readonly faults = { silent: false, readOnly: false };
  /** Between a start and a stop, when it takes writes. */
  started = false;
  readonly #deviceClass: number;

  constructor(deviceClass = 6332, address = 1) {
    this.#deviceClass = deviceClass;
    this.lncvs[ADDRESS_CV] = address;
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind !== "lncv" || this.faults.silent) return;
    if (message.deviceClass !== this.#deviceClass && message.deviceClass !== ANY_CLASS) return;
    const acknowledge = (code: number): void =>
      bus.transmit({ kind: "ack", requestOpcode: Opcode.immediatePacket, code });
    if (message.operation === "write" && this.started) acknowledge(this.#write(message.cv, message.value));
    if (!("moduleAddress" in message)) return;
    if (message.moduleAddress !== ANY_MODULE && message.moduleAddress !== this.lncvs[ADDRESS_CV]) return;
    if (message.operation !== "read") this.started = message.operation === "start";
    if (message.operation === "stop") return;
    const cv = "cv" in message ? message.cv : ADDRESS_CV;
    const value = this.lncvs[cv];
    if (value === undefined) acknowledge(ACK.noSuchCv);
    else bus.transmit({ kind: "lncv", operation: "value", deviceClass: this.#deviceClass, cv, value });
  }

  #write(cv: number, value: number): number {
    if (cv >= LNCV_COUNT) return ACK.noSuchCv;
    if (this.faults.readOnly) return ACK.readOnly;
    this.lncvs[cv] = value;
    return ACK.taken;
  }
}
