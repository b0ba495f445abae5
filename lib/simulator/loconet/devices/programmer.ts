import type { Cancel } from "../../../core/timers";
import { PROGRAMMER_FAULTS } from "../../../loconet/messages/rows/programmer";
import type { LocoNetMessage, MessageOf } from "../../../loconet/messages/table";
import { Opcode } from "../../../loconet/messages/opcodes";
import type { SimulatedBus, SimulatedDevice } from "../device";

const ACK = { busy: 0x00, resultFollows: 0x01, noResult: 0x40, notSupported: 0x7f };
const TRACK_TASK_MS = 300;
const MAIN_READ_MS = 100;
const USE_LONG_ADDRESS = 0x20;
const LONG_ADDRESS_MARK = 0xc0;
/** The one register that is not the CV of the same number. */
const CONFIGURATION = { register: 5, cv: 29 };
/** Address 3, 128 steps, and the NMRA's maker number for home-made decoders. */
const FACTORY_CVS = { 1: 3, 7: 1, 8: 13, 17: LONG_ADDRESS_MARK, [CONFIGURATION.cv]: 6 };

type Task = Pick<MessageOf<"programmer">, "onMain" | "write" | "cv" | "value"> & { mode?: string };

/** A locomotive decoder's CVs. */
export class SimulatedDecoder {
  readonly cvs: Record<number, number>;

  constructor(cvs: Readonly<Record<number, number>> = {}) {
    this.cvs = { ...FACTORY_CVS, ...cvs };
  }

  get address(): number {
    const cv = (number: number): number => this.cvs[number] ?? 0;
    return cv(CONFIGURATION.cv) & USE_LONG_ADDRESS ? (cv(17) & ~LONG_ADDRESS_MARK) * 0x100 + cv(18) : cv(1);
  }
}

/** The command station's programmer, with one decoder on the programming track and any number on the main. */
export class SimulatedProgrammer implements SimulatedDevice {
  /** `undefined` is an empty track. */
  onTrack: SimulatedDecoder | undefined = new SimulatedDecoder();
  onMain: SimulatedDecoder[] = [new SimulatedDecoder()];
  readonly faults = {
    /** Tasks to leave unanswered, by their place among all that it has heard, from 1. */
    ignoreTasks: [] as number[],
    /** How many of the next tasks find it busy. */
    busy: 0,
    /** The decoder on the track draws no acknowledgement pulse. */
    dirtyWheels: false,
    /** It takes a task, and never gives the result. */
    loseResults: false,
    /** Nothing on the layout can read a decoder on the main. */
    noFeedback: false,
  };
  #heard = 0;
  #isIntelliboxTrackOn = false;
  #cancelTask: Cancel | undefined;

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind === "programmerAbort" && !message.reply) {
      this.close();
      bus.transmit({ ...message, reply: true });
    }
    if (message.kind === "intelliboxProgrammer") this.#hearIntellibox(message, bus);
    if (message.kind !== "programmer" || message.reply || this.faults.ignoreTasks.includes(++this.#heard)) return;
    bus.transmit({ kind: "ack", requestOpcode: Opcode.slotWrite, code: this.#take(message, bus) });
  }

  close(): void {
    this.#cancelTask?.();
    this.#cancelTask = undefined;
  }

  #hearIntellibox(message: MessageOf<"intelliboxProgrammer">, bus: SimulatedBus): void {
    if (!("reply" in message)) this.#isIntelliboxTrackOn = message.operation === "start";
    if (!("cv" in message) || !this.#isIntelliboxTrackOn) return;
    const { kind, operation, cv, value } = message;
    const code = this.#cancelTask ? ACK.busy : ACK.resultFollows;
    bus.transmit({ kind: "ack", requestOpcode: Opcode.immediatePacket, code });
    this.#cancelTask ??= bus.timers.after(TRACK_TASK_MS, () => {
      this.#cancelTask = undefined;
      const outcome = this.#finish({ onMain: false, write: operation === "write", cv, value }, this.onTrack);
      if (!this.faults.loseResults) bus.transmit({ kind, operation, reply: true, track: bus.trackStatus, ...outcome });
    });
  }

  #take(task: MessageOf<"programmer">, bus: SimulatedBus): number {
    if (this.faults.busy > 0) {
      this.faults.busy--;
      return ACK.busy;
    }
    const decoder = task.onMain ? this.onMain.find(({ address }) => address === task.locoAddress) : this.onTrack;
    if (task.onMain && task.write) {
      if (decoder) decoder.cvs[task.cv] = task.value;
      return ACK.noResult;
    }
    if (task.onMain && this.faults.noFeedback) return ACK.notSupported;
    if (this.#cancelTask) return ACK.busy;
    this.#cancelTask = bus.timers.after(task.onMain ? MAIN_READ_MS : TRACK_TASK_MS, () => {
      this.#cancelTask = undefined;
      if (this.faults.loseResults) return;
      bus.transmit({ ...task, reply: true, track: bus.trackStatus, ...this.#finish(task, decoder) });
    });
    return ACK.resultFollows;
  }

  #finish(task: Task, decoder: SimulatedDecoder | undefined): { status: number; value?: number } {
    const unanswered = task.write ? PROGRAMMER_FAULTS.noWriteAck : PROGRAMMER_FAULTS.noReadAck;
    if (!decoder) return { status: task.onMain ? unanswered : PROGRAMMER_FAULTS.noDecoder };
    if (!task.onMain && this.faults.dirtyWheels) return { status: unanswered };
    const isConfiguration = !task.onMain && task.mode === "register" && task.cv === CONFIGURATION.register;
    const cv = isConfiguration ? CONFIGURATION.cv : task.cv;
    if (task.write) decoder.cvs[cv] = task.value;
    return { status: 0, value: decoder.cvs[cv] ?? 0 };
  }
}
