import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { diskFolder, PATIENT, writeRequest } from "#support/drivewire";
import { startNodeRed } from "#support/node-red";
import { serialCable } from "#support/pty";
import { until } from "#support/until";

const SECTORS = 8192;
const REPLY_MS = 400;

/** Each sector is full of a request whose answer reads as "written": a poll on DriveWire, a timer setting on Corsham. */
const KINDS = {
  "drivewire-server": {
    ack: 0x00,
    data: Buffer.alloc(256, 0x43),
    request: (sector, data) => writeRequest(0, sector, data),
  },
  "corsham-drive": {
    ack: 0x82,
    data: Buffer.alloc(256, 0x1e),
    request: (sector, data) => Buffer.concat([Buffer.of(0x20, 0, 2, 0, 0, sector >> 8, sector & 0xff), data]),
  },
};

/**
 * A computer that saves one sector after another, at about a serial line's pace. It only counts its acknowledgements:
 * on a loaded machine one may come late, and there is then no telling which sector it is for.
 */
class SavingComputer {
  acknowledged = 0;
  #stopped = false;
  #running;

  constructor(channel, kind) {
    channel.data.on((bytes) => (this.acknowledged += bytes.filter((byte) => byte === kind.ack).length));
    this.#running = this.#run(channel, kind);
  }

  stop() {
    this.#stopped = true;
    return this.#running;
  }

  async #run(channel, { data, request }) {
    for (let sector = 0; !this.#stopped && sector < SECTORS; sector++) {
      const bytes = request(sector, data);
      const before = this.acknowledged;
      for (let at = 0; at < bytes.length; at += 8) {
        channel.write(bytes.subarray(at, at + 8));
        await sleep(2);
      }
      for (let waited = 0; this.acknowledged === before && waited < REPLY_MS; waited += 5) await sleep(5);
    }
  }
}

describe("Computers that are saving over serial cables", () => {
  const machines = [];
  afterEach(() => Promise.all(machines.splice(0).map(({ computer }) => computer.stop())));

  it("get no sector acknowledged that was not written, through 30 deploys and 3 restarts", async () => {
    for (const [type, kind] of Object.entries(KINDS)) {
      const machine = { type, kind, folder: diskFolder({ "A.DSK": Buffer.alloc(SECTORS * 256) }) };
      machine.cable = await serialCable((channel) => (machine.computer = new SavingComputer(channel, kind)));
      machines.push(machine);
    }
    const flow = (baudRate) =>
      machines.map(({ type, folder, cable }) => ({
        ...{ id: type, type, transport: "serial", path: cable.path, baudRate, folder, ...PATIENT },
        drives: [{ drive: 0, file: "A.DSK" }],
        wires: [],
      }));
    const eachSavesMore = () =>
      Promise.all(
        machines.map(({ type, computer }) => {
          const before = computer.acknowledged;
          return until(() => computer.acknowledged > before + 1, `${type} to take more sectors`, 60_000);
        }),
      );
    let red = await startNodeRed(flow(115_200));
    for (let deploy = 1; deploy <= 30; deploy++) {
      await eachSavesMore();
      // Every third deploy changes the baud rate, so that the port has to be opened again.
      await red.deploy(flow(Math.floor(deploy / 3) % 2 ? 57_600 : 115_200));
    }
    for (const signal of ["SIGTERM", "SIGKILL", "SIGINT"]) {
      await eachSavesMore();
      await red.stop(signal);
      red = await startNodeRed(flow(115_200));
    }
    await eachSavesMore();
    await Promise.all(machines.map(({ computer }) => computer.stop()));
    for (const { type, kind, folder, computer } of machines) {
      const image = readFileSync(join(folder, "A.DSK"));
      const isWritten = (sector) => image.subarray(sector * 256, (sector + 1) * 256).equals(kind.data);
      const written = [...Array(SECTORS).keys()].filter(isWritten).length;
      assert.ok(computer.acknowledged <= written, `${type} acknowledged ${computer.acknowledged} and wrote ${written}`);
    }
  });
});
