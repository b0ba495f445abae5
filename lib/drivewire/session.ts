import { toError } from "../core/errors";
import type { Timers } from "../core/timers";
import type { Activity, ActivityLog } from "../disk/activity";
import type { DateAndTime } from "../disk/local-time";
import type { Channel } from "../link/channel";
import type { ByteBatcher } from "./byte-batcher";
import { RequestFramer, type RequestHandler } from "./framer";
import type { HostMounts } from "./host-mounts";
import type { LineHealth } from "./line-health";
import { CHANNEL_MASK, isOpcode, Op, SerialCode } from "./opcodes";
import type { DriveWireSettings } from "./options";
import { sectorOperation, SectorService, type SectorContext, type SectorPeer, type Transfer } from "./sector-service";
import { NOTHING_WAITING, type SerialChannels } from "./virtual-serial/channels";
import { Halt, type WireBugLine } from "./wirebug/halt";
import { decodeEntry } from "./wirebug/packets";

/** The answer that makes NitrOS-9 poll its virtual channels. */
const PROTOCOL_VERSION = Buffer.of(4);
/** Driver versions below this are OS-9's. */
const FIRST_NON_OS9_DRIVER = 0x80;
const FIRST_YEAR = 1900;
const TIMER_RANGE = 2 ** 32;
/** A Color Computer on a cable waits 0.7 s or more for a reply, less the time that its bytes take to get here. */
const HOST_PATIENCE_MS = 650;
/** Reading stops when this much has arrived behind a request that is still being served. */
const MAX_HELD_BYTES = 4096;

export interface DriveWireActivity extends Activity {
  /** With `open` and `close`: the virtual serial channel. */
  readonly channel?: number;
  /** With `getstat` and `setstat`: OS-9's status code. */
  readonly code?: number;
}

/** What a server keeps from one connection to the next. */
export interface ServerParts extends SectorContext {
  readonly settings: DriveWireSettings;
  readonly timers: Timers;
  readonly log: ActivityLog;
  readonly mounts: HostMounts;
  readonly serial: SerialChannels;
  readonly printer: ByteBatcher;
  readonly wireBug: WireBugLine;
  readonly health: LineHealth;
  now: () => DateAndTime;
}

/** Answers the requests on one connection. */
export class Session implements RequestHandler, SectorPeer {
  hasGivenUp = false;
  readonly #channel: Channel;
  readonly #server: ServerParts;
  readonly #framer: RequestFramer;
  readonly #sectors: SectorService;
  readonly #timerStarts: number[];
  /** When the first byte of the present request came. */
  #startedAt = 0;
  #heardAt = 0;
  #holdsDisks = false;
  /** A request is waiting for the disk. */
  #isBusy = false;
  #isPaused = false;

  constructor(channel: Channel, server: ServerParts) {
    this.#channel = channel;
    this.#server = server;
    this.#framer = new RequestFramer(this, () => server.settings.silenceMs, server.timers);
    this.#sectors = new SectorService(server, this);
    server.translation.connected();
    this.#timerStarts = new Array<number>(256).fill(server.timers.now());
  }

  receive(chunk: Buffer): void {
    if (this.#server.wireBug.halt?.offer(chunk)) return;
    const now = this.#server.timers.now();
    if (this.#isBusy && !this.#isPaused && now - this.#heardAt >= HOST_PATIENCE_MS) {
      // The computer has timed out and begun a new request. It would take a late reply for the answer to that one.
      this.hasGivenUp = true;
      this.#framer.dropHeld();
    }
    this.#heardAt = now;
    if (!this.#holdsDisks) this.#startedAt = now;
    this.#framer.push(chunk);
    this.#afterFraming();
  }

  end(): void {
    this.#framer.stop();
    this.#holdDisks(false);
    this.#forgetPrograms();
    this.#server.health.clear();
  }

  request(bytes: Buffer, start: number): void {
    const opcode = bytes.readUInt8(start);
    const operation = sectorOperation(opcode);
    // A machine that has stopped in WireBug sends no requests, so it must have been reset.
    if (opcode !== Op.nop && isOpcode(opcode)) this.#server.wireBug.leave();
    if (operation === "write") {
      this.#holdDisks(true);
      this.#waitFor(this.#sectors.write(bytes, start));
    } else if (opcode === Op.read || opcode === Op.reread) {
      this.#waitFor(this.#sectors.plainRead(bytes, start, this.#server.settings.readOrder));
    } else if (operation === "read") {
      this.#holdDisks(true);
      this.#waitFor(this.#sectors.startRead(bytes, start));
    } else if (!this.#serialRequest(opcode, bytes, start)) {
      this.#otherRequest(opcode, bytes, start);
    }
  }

  expectChecksum(): void {
    this.#framer.expectChecksum();
  }

  checksum(sum: number): void {
    this.#sectors.finishRead(sum);
  }

  cutShort(start: Buffer): void {
    this.#sectors.abandon(start);
    this.#holdDisks(false);
  }

  reply(bytes: Buffer): void {
    if (!this.hasGivenUp) this.#channel.write(bytes);
  }

  finished(transfer: Transfer): void {
    const { health, log } = this.#server;
    transfer.ms = log.msSince(this.#startedAt);
    if (transfer.status === "ok") health.clear();
    log.record(transfer);
    this.#holdDisks(false);
  }

  /** Tells whether the request was one for the virtual serial channels. */
  #serialRequest(opcode: number, bytes: Buffer, start: number): boolean {
    const { serial } = this.#server;
    const first = bytes[start + 1] ?? 0;
    const second = bytes[start + 2] ?? 0;
    if ((opcode & ~CHANNEL_MASK) === Op.fastWrite) serial.receive(opcode & CHANNEL_MASK, first);
    else if (opcode === Op.poll) this.reply(serial.poll());
    else if (opcode === Op.serialReadMany) this.reply(serial.fetch(first, second));
    else if (opcode === Op.serialWrite) serial.receive(first, second);
    else if (opcode === Op.serialWriteMany) {
      for (const byte of bytes.subarray(start + 3, start + 3 + second)) serial.receive(first, byte);
    } else if (opcode === Op.serialInit || (opcode === Op.serialSetStat && second === SerialCode.open)) {
      serial.open(first);
    } else if (opcode === Op.serialTerm || (opcode === Op.serialSetStat && second === SerialCode.close)) {
      serial.close(first);
    } else return false;
    return true;
  }

  #otherRequest(opcode: number, bytes: Buffer, start: number): void {
    const { health, mounts, now, printer, timers } = this.#server;
    const first = bytes[start + 1] ?? 0;
    switch (opcode) {
      case Op.time:
        this.reply(encodeTime(now()));
        this.#record("time");
        break;
      case Op.print:
        printer.add(first);
        break;
      case Op.printFlush:
        printer.flush();
        break;
      case Op.getStat:
      case Op.setStat:
        this.#record(opcode === Op.getStat ? "getstat" : "setstat", { drive: first, code: bytes[start + 2] });
        break;
      case Op.init:
      case Op.term:
        this.#record(opcode === Op.init ? "init" : "term");
        break;
      case Op.driverInit:
        this.#startDriver(first);
        break;
      case Op.reset1:
      case Op.reset2:
      case Op.reset3:
        this.#reset();
        break;
      case Op.mountNamed:
      case Op.createNamed: {
        const name = bytes.toString("latin1", start + 2, start + 2 + first);
        this.#waitFor(mounts.named(name, opcode === Op.createNamed).then((drive) => this.reply(Buffer.of(drive))));
        break;
      }
      case Op.timer:
        this.reply(encodeTimer(timers.now() - (this.#timerStarts[first] ?? 0)));
        break;
      case Op.resetTimer:
        this.#timerStarts[first] = timers.now();
        break;
      case Op.wireBug:
        this.#enterWireBug(bytes, start);
        break;
      case Op.turbo:
      case Op.turboMisheard:
        health.heardTurbo();
        break;
      default:
        if (!isOpcode(opcode)) health.heardNoise();
    }
  }

  #startDriver(version: number): void {
    this.reply(PROTOCOL_VERSION);
    if (version < FIRST_NON_OS9_DRIVER) this.#server.translation.setOs9(true);
    this.#server.serial.closeAll();
    this.#record("dwinit");
  }

  #reset(): void {
    const { drives, log, translation } = this.#server;
    this.#forgetPrograms();
    translation.setOs9(false);
    drives.flushAll();
    log.resetCounters();
    this.#record("reset");
  }

  #forgetPrograms(): void {
    const { printer, serial, wireBug } = this.#server;
    printer.flush();
    serial.closeAll();
    wireBug.leave();
  }

  #enterWireBug(bytes: Buffer, start: number): void {
    const { now, settings, timers, wireBug } = this.#server;
    const target = decodeEntry(bytes, start);
    if (!target) return;
    const answerInterrupt = (opcode: number | undefined): Buffer | undefined => {
      if (opcode === Op.poll) return NOTHING_WAITING;
      return opcode === Op.time ? encodeTime(now()) : undefined;
    };
    const machine = { target, answerInterrupt, write: (request: Buffer) => this.reply(request) };
    wireBug.enter(new Halt(machine, settings.silenceMs, timers));
  }

  /** Serves no further request until the work is done. */
  #waitFor(work: Promise<void>): void {
    this.#isBusy = true;
    this.#framer.hold();
    work
      .then(() => {
        if (!this.#channel.isOpen) return;
        this.#isBusy = this.hasGivenUp = false;
        this.#framer.release();
        this.#afterFraming();
      })
      .catch((error: unknown) => this.#channel.fail(toError(error)));
  }

  #afterFraming(): void {
    if (sectorOperation(this.#framer.unfinished)) this.#holdDisks(true);
    const isFull = this.#framer.heldBytes > MAX_HELD_BYTES;
    if (isFull === this.#isPaused) return;
    this.#isPaused = isFull;
    this.#heardAt = this.#server.timers.now();
    this.#channel.setReading(!isFull);
  }

  #holdDisks(hold: boolean): void {
    if (hold === this.#holdsDisks) return;
    this.#holdsDisks = hold;
    if (hold) this.#server.drives.beginRequest();
    else this.#server.drives.endRequest();
  }

  #record(op: string, details?: Partial<DriveWireActivity>): void {
    const { log } = this.#server;
    log.record({ op, status: "ok", ms: log.msSince(this.#startedAt), ...details });
  }
}

/** Six bytes. The document's seventh, the weekday, would be taken for the start of the next sector. */
function encodeTime({ year, month, day, hour, minute, second }: DateAndTime): Buffer {
  return Buffer.of(Math.max(0, year - FIRST_YEAR), month, day, hour, minute, second);
}

function encodeTimer(ms: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(Math.floor(ms) % TIMER_RANGE);
  return bytes;
}
