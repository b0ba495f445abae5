import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import * as avr from "avr8js";
import { PROJECT, tempFolder } from "#support/folders";

const CYCLES_A_MS = 16_000;
/** One access to the port by a 2 MHz host, which is the fastest there is. */
const HOST_STEP_CYCLES = 64;
const [ACK, STROBE, DIRECTION, TIMER] = [0, 1, 2, 6];
/** The ATmega2560's interrupt vectors, as word addresses. The registers are where the 328P has them. */
const USART = {
  ...avr.usart0Config,
  rxCompleteInterrupt: 0x32,
  dataRegisterEmptyInterrupt: 0x34,
  txCompleteInterrupt: 0x36,
};
const TIMER_1 = { ...avr.timer1Config, compAInterrupt: 0x22, compBInterrupt: 0x24, ovfInterrupt: 0x28 };
const FLASH_BYTES = 256 * 1024;
const RAM_BYTES = 0x2100;

export function compileBridge() {
  const [elf, binary] = ["bridge.elf", "bridge.bin"].map((name) => join(tempFolder(), name));
  const source = join(PROJECT, "examples/corsham-bridge/corsham-bridge.ino");
  const options = "-x c++ -mmcu=atmega2560 -DF_CPU=16000000UL -Os -Wall -Wextra -Werror".split(" ");
  execFileSync("avr-g++", [...options, "-o", elf, source]);
  execFileSync("avr-objcopy", ["-O", "binary", elf, binary]);
  return readFileSync(binary);
}

/**
 * An Arduino Mega running `firmware`, with a vintage computer on its pins that shakes hands as the monitors and
 * NitrOS-9 do. `channel` is the Mega's USB port. Simulated time moves only inside this object's calls.
 */
export class ParallelHost {
  /** When each timer pulse began, in simulated milliseconds. */
  pulses = [];
  /** Every byte that went to the node. */
  sent = [];
  /** The least simulated time between two bytes from the node, to play a slow USB link. */
  usbGapMs = 0;
  #cpu;
  #data;
  #control;
  #usart;
  #channel;
  #toNode = [];
  #fromNode = [];
  #nextFromNode = 0;
  #lastSerial = 0;

  constructor(firmware, channel) {
    const flash = new Uint8Array(FLASH_BYTES);
    flash.set(firmware);
    this.#cpu = new avr.CPU(new Uint16Array(flash.buffer), RAM_BYTES);
    this.#data = new avr.AVRIOPort(this.#cpu, avr.portCConfig);
    this.#control = new avr.AVRIOPort(this.#cpu, avr.portLConfig);
    this.#usart = new avr.AVRUSART(this.#cpu, USART, CYCLES_A_MS * 1000);
    new avr.AVRTimer(this.#cpu, TIMER_1);
    this.#channel = channel;
    channel.data.on((bytes) => this.#fromNode.push(...bytes));
    this.#usart.onByteTransmit = (byte) => {
      this.#toNode.push(byte);
      this.#lastSerial = this.ms;
    };
    let timerLine;
    this.#control.addListener(() => {
      const was = timerLine;
      timerLine = this.#control.pinState(TIMER);
      if (was === avr.PinState.High && timerLine === avr.PinState.Low) this.pulses.push(this.ms);
    });
    this.#control.setPin(DIRECTION, true);
  }

  get ms() {
    return this.#cpu.cycles / CYCLES_A_MS;
  }

  get baudRate() {
    return this.#usart.baudRate;
  }

  async write(bytes) {
    this.#set(DIRECTION, true);
    for (const byte of bytes) {
      await this.#untilAck(false);
      if (this.#cpu.data[avr.portCConfig.DDR] !== 0) throw new Error("The bridge drives the bus against the host");
      for (let bit = 0; bit < 8; bit++) this.#data.setPin(bit, Boolean(byte & (1 << bit)));
      this.#set(STROBE, true);
      await this.#untilAck(true);
      this.#set(STROBE, false);
      await this.#untilAck(false);
    }
  }

  async read(count) {
    const bytes = Buffer.alloc(count);
    if (count > 0) this.#set(DIRECTION, false);
    for (let at = 0; at < count; at++) {
      await this.#untilAck(true);
      if (this.#cpu.data[avr.portCConfig.DDR] !== 0xff)
        throw new Error("The bridge offers a byte but does not drive it");
      bytes[at] = this.#cpu.data[avr.portCConfig.PORT];
      this.#set(STROBE, true);
      await this.#untilAck(false);
      this.#set(STROBE, false);
    }
    return bytes;
  }

  /** The port's lines float high in a reset, and fall together when the monitor sets the port up. */
  async reset() {
    for (const high of [true, false]) {
      for (const line of [DIRECTION, STROBE]) this.#control.setPin(line, high);
      await this.idle(1);
    }
  }

  async idle(ms) {
    for (const end = this.ms + ms; this.ms < end; await this.#exchange()) this.#run(CYCLES_A_MS);
  }

  #set(line, high) {
    this.#control.setPin(line, high);
    this.#run(HOST_STEP_CYCLES);
  }

  async #untilAck(high) {
    const giveUp = performance.now() + 60_000;
    for (let polls = 1; (this.#control.pinState(ACK) === avr.PinState.High) !== high; polls++) {
      this.#run(HOST_STEP_CYCLES);
      if (polls % 64 > 0) continue;
      await this.#exchange();
      // While the node has the turn, simulated time crawls, so a loaded machine cannot look like a silent node.
      if (this.#fromNode.length === 0 && this.ms - this.#lastSerial > 0.5) await setTimeout(2);
      if (performance.now() > giveUp) throw new Error(`ACK never went ${high ? "high" : "low"}`);
    }
  }

  async #exchange() {
    const bytes = this.#toNode.splice(0);
    this.sent.push(...bytes);
    if (bytes.length > 0) this.#channel.write(Buffer.from(bytes));
    await setImmediate();
  }

  #run(cycles) {
    const cpu = this.#cpu;
    for (const end = cpu.cycles + cycles; cpu.cycles < end; cpu.tick()) {
      avr.avrInstruction(cpu);
      if (this.#fromNode.length === 0 || this.#usart.rxBusy || cpu.cycles < this.#nextFromNode) continue;
      this.#usart.writeByte(this.#fromNode.shift());
      this.#nextFromNode = cpu.cycles + this.usbGapMs * CYCLES_A_MS;
      this.#lastSerial = this.ms;
    }
  }
}
