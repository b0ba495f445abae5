import { pause, type Timers } from "../../core/timers";
import { asOnOff } from "../../core/values";
import { FLOPPY_SECTORS, STATUS_CODES } from "../../drivewire/opcodes";
import { saveDiary } from "../diary";
import type { DriveWireClient } from "./client";
import { MARK, SCRATCH_DISK, scratchDirectory } from "./scratch-disk";

/** The last drive that Disk BASIC has, since a real computer that takes over the server boots from the first. */
const SCRATCH_DRIVE = 3;
const COMMAND_CHANNEL = 1;
const TURNOUT_CHANNEL = 4;
const SENSOR_CHANNEL = 5;
const COMMAND_POLL_MS = 20;
/** Rows of `dw disk show`. */
const ANY_DRIVE = /^ *(\d+) {2}(.*)$/gm;
const READY_DRIVE = /^ *(\d+) {2}(?!.*not ready\)$)(.*)$/gm;
const TRACK_SECTORS = 18;
/** Each round begins with a save, and ends with a rest that is long enough for somebody to put a file on a disk. */
const ROUND_STEPS = 20;
const BUSY_STEPS = 13;
const LIST_EVERY = 5;
const PRINT_EVERY = 30;

/** What the simulated Color Computer does all day, through nothing but DriveWire requests. */
export class DailyRoutine {
  readonly #client: DriveWireClient;
  readonly #timers: Timers;
  /** The file in each drive that is ready. */
  #disks = new Map<number, string>();
  #sensorText = "";
  #steps = 0;

  constructor(client: DriveWireClient, timers: Timers) {
    this.#client = client;
    this.#timers = timers;
  }

  async boot(): Promise<void> {
    await this.#client.start();
    await this.#client.time();
    await this.#mountScratchDisk();
    this.#client.open(TURNOUT_CHANNEL);
    this.#client.open(SENSOR_CHANNEL);
  }

  async step(): Promise<void> {
    const step = this.#steps++;
    if (step % LIST_EVERY === 0) this.#disks = await this.#list(READY_DRIVE);
    const disks = [...this.#disks];
    const [drive] = disks[step % disks.length] ?? [];
    if (drive !== undefined && step % ROUND_STEPS < BUSY_STEPS) await this.#load(drive, step);
    if (step % ROUND_STEPS === 0) await this.#save();
    if (step % PRINT_EVERY === 0) await this.#printReport();
    await this.#drainChannels();
  }

  /** Bursts of different lengths, as loading files of different sizes gives. */
  async #load(drive: number, step: number): Promise<void> {
    const first = (step * TRACK_SECTORS) % FLOPPY_SECTORS;
    for (let count = 0; count <= (step * 7) % TRACK_SECTORS; count++) {
      if ((await this.#client.read(drive, first + count)).status === STATUS_CODES.ok) continue;
      this.#disks.delete(drive);
      return;
    }
  }

  async #save(): Promise<void> {
    const drive = scratchDrive(this.#disks);
    if (drive === undefined || !(await this.#client.read(drive, 0)).data.includes(MARK)) return;
    await saveDiary({
      sectors: FLOPPY_SECTORS,
      read: async (sector) => (await this.#client.read(drive, sector)).data,
      write: (sector, data) => this.#client.write(drive, sector, data),
    });
  }

  async #printReport(): Promise<void> {
    const [, , , hour = 0, minute = 0] = await this.#client.time();
    const lines = [...this.#disks].map(([drive, file]) => `DRIVE ${drive}: ${file}\r`);
    this.#client.print(`DISK REPORT AT ${hour}:${String(minute).padStart(2, "0")}\r${lines.join("")}`);
  }

  async #mountScratchDisk(): Promise<void> {
    const used = await this.#list(ANY_DRIVE);
    const [held, row = ""] = [...used].find(([, file]) => file.startsWith(SCRATCH_DISK)) ?? [];
    if (held !== undefined && !row.endsWith("not ready)")) return;
    if (held !== undefined) await this.#command(`dw disk eject ${held}`);
    let drive = held ?? SCRATCH_DRIVE;
    while (drive !== held && used.has(drive)) drive++;
    if ((await this.#command("dw server dir")).includes(` ${SCRATCH_DISK}\r`)) {
      await this.#command(`dw disk insert ${drive} ${SCRATCH_DISK}`);
    } else if ((await this.#command(`dw disk create ${drive} ${SCRATCH_DISK}`)).startsWith("OK")) {
      await this.#client.write(drive, 0, MARK);
      for (const [sector, data] of scratchDirectory()) await this.#client.write(drive, sector, data);
    }
  }

  async #list(row: RegExp): Promise<Map<number, string>> {
    const rows = (await this.#command("dw disk show")).matchAll(row);
    return new Map(Array.from(rows, ([, drive, file = ""]) => [Number(drive), file]));
  }

  async #command(line: string): Promise<string> {
    this.#client.open(COMMAND_CHANNEL);
    this.#client.writeLine(COMMAND_CHANNEL, line);
    let answer = "";
    for (;;) {
      const news = await this.#client.poll();
      if (!news) await pause(this.#timers, COMMAND_POLL_MS);
      else if (news.channel !== COMMAND_CHANNEL) this.#heard(news.channel, news.bytes);
      else if (news.bytes) answer += news.bytes.toString("latin1");
      else break;
    }
    this.#client.close(COMMAND_CHANNEL);
    return answer;
  }

  async #drainChannels(): Promise<void> {
    for (let news = await this.#client.poll(); news; news = await this.#client.poll())
      this.#heard(news.channel, news.bytes);
  }

  /** The BASIC09 program of the manual: each sensor state read from one channel sets a turnout through another. */
  #heard(channel: number, bytes: Buffer | undefined): void {
    if (channel !== SENSOR_CHANNEL || !bytes) return;
    const lines = (this.#sensorText + bytes.toString("latin1")).split("\r");
    this.#sensorText = lines.pop()?.slice(-255) ?? "";
    for (const line of lines) this.#client.writeLine(TURNOUT_CHANNEL, asOnOff(line) ? "thrown" : "closed");
  }
}

function scratchDrive(disks: Map<number, string>): number | undefined {
  return [...disks].find(([, file]) => file === SCRATCH_DISK || file === `${SCRATCH_DISK} (overlay)`)?.[0];
}
