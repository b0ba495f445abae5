import type { Switches } from "../../../loconet/messages/fields";
import type { BoardType } from "../../../loconet/messages/rows/boards";
import type { LocoNetMessage } from "../../../loconet/messages/table";
import { Opcode } from "../../../loconet/messages/opcodes";
import type { SimulatedBus, SimulatedDevice } from "../device";

const ACK = { taken: 0x7f, closed: 0x30, thrown: 0x10 };
const GROUP_IN_SLOT: Readonly<Record<number, string>> = { 127: "1-63", 126: "65-127" };

/** The command station's option switches. They are stored, and change nothing in the simulation. */
export class SimulatedStationOptions implements SimulatedDevice {
  /** By group, with true for closed. These are a DCS240's from the factory. */
  readonly options: Record<string, Switches> = {
    "1-63": { 9: true, 10: true, 21: true, 22: true, 26: true, 33: true },
    "65-127": {},
  };
  readonly faults = { silent: false };

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (this.faults.silent) return;
    const group = message.kind === "slotRequest" && !message.expanded ? GROUP_IN_SLOT[message.slot] : undefined;
    if (group !== undefined) {
      bus.transmit({
        kind: "stationOptions",
        group,
        options: this.options[group],
        track: bus.trackStatus,
        write: false,
      });
    } else if (message.kind === "stationOptions" && message.write) {
      this.options[message.group] = message.options;
      bus.transmit({ kind: "ack", requestOpcode: Opcode.slotWrite, code: ACK.taken });
    }
  }
}

/** A Digitrax board's option switches. */
export class SimulatedBoard implements SimulatedDevice {
  /** True is closed. */
  readonly options: Switches = {};
  readonly faults = { silent: false };
  readonly #boardType: BoardType;
  readonly #board: number;

  constructor(boardType: BoardType = "BDL16", board = 1) {
    this.#boardType = boardType;
    this.#board = board;
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind !== "boardOption" || this.faults.silent) return;
    if (message.boardType !== this.#boardType || message.board !== this.#board) return;
    if (message.write) this.options[message.option] = message.closed;
    const state = this.options[message.option] ? ACK.closed : ACK.thrown;
    bus.transmit({ kind: "ack", requestOpcode: Opcode.boardOption, code: message.write ? ACK.taken : state });
  }
}
