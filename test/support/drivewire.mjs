import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DriveSet } from "#lib/disk/drive-set";
import { DriveWireServer } from "#lib/drivewire/server";
import { channelPair } from "#lib/link/memory";
import { bytes, hex } from "./bytes.mjs";
import { afterEveryTest } from "./cleanup.mjs";
import { tempFolder } from "./folders.mjs";
import { BytePeer } from "./peers.mjs";
import { until } from "./until.mjs";
import { settle, VirtualTimers } from "./virtual-timers.mjs";

/** `count` times one byte, as hex text. */
export const times = (count, byte) => hex(Buffer.alloc(count, byte));
export const ZEROS = times(256, 0);
export const RAMP = Buffer.from(Array.from({ length: 256 }, (_, index) => index));

function sumOf(data) {
  const sum = data.reduce((total, byte) => total + byte, 0);
  return Buffer.of(sum >> 8, sum & 0xff);
}

const address = (drive, sector) => Buffer.of(drive, sector >> 16, (sector >> 8) & 0xff, sector & 0xff);

export const writeRequest = (drive, sector, data) =>
  Buffer.concat([Buffer.of(0x57), address(drive, sector), data, sumOf(data)]);

/** An image in which each sector starts with its own number. */
export function numberedImage(sectors) {
  const image = Buffer.alloc(sectors * 256);
  for (let sector = 0; sector < sectors; sector++) image.writeUInt16BE(sector, sector * 256);
  return image;
}

/** A served folder with these files, inside a folder of its own so that there is an outside to aim at. */
export function diskFolder(files = {}) {
  const folder = join(tempFolder(), "disks");
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/**
 * The setting for a server that runs on real time. A test process on a loaded machine can fall silent in mid-request
 * for longer than the usual 250 ms.
 */
export const PATIENT = { silenceMs: 600_000 };

/** A Color Computer that speaks raw bytes through a `BytePeer`, and shares no code with the library. */
export class RawCoCo {
  constructor(peer) {
    this.peer = peer;
  }

  /** Sends hex text or bytes, and returns the next `count` bytes as hex text. */
  async ask(request, count) {
    this.peer.write(typeof request === "string" ? bytes(request) : request);
    await settle(1);
    return hex(await this.peer.read(count));
  }

  async read(drive, sector) {
    const data = bytes(await this.ask(Buffer.concat([Buffer.of(0xd2), address(drive, sector)]), 256));
    return { data, status: await this.ask(sumOf(data), 1) };
  }

  write(drive, sector, data) {
    return this.ask(writeRequest(drive, sector, data), 1);
  }

  /** Writes text to a virtual channel a byte at a time, as NitrOS-9 does. */
  type(channel, text) {
    this.peer.write(Buffer.from([...Buffer.from(text, "latin1")].flatMap((byte) => [0x80 + channel, byte])));
  }

  /** Runs a command line on channel 1 as the `dw` program does, and returns all that came back. */
  async command(line) {
    this.peer.write(bytes("45 01 C4 01 29"));
    this.type(1, `${line}\r`);
    let text = "";
    await until(async () => {
      const [kind, value] = bytes(await this.ask("43", 2));
      if (kind === 0x02) text += String.fromCharCode(value);
      if (kind === 0x12) text += bytes(await this.ask(Buffer.of(0x63, 1, value), value)).toString("latin1");
      return kind === 0x10 && value === 1;
    });
    this.peer.write(bytes("C4 01 2A C5 01"));
    return text;
  }
}

const rigs = new Set();

/** A server on virtual time and a `RawCoCo` joined to it. `files` fill the folder; `drives` defaults to them in order. */
export function serve(files = {}, { drives: mounts, sync, ...options } = {}) {
  const timers = new VirtualTimers();
  const folder = diskFolder(files);
  const inOrder = Object.keys(files).map((file, drive) => ({ drive, file }));
  const drives = new DriveSet({ folder, drives: mounts ?? inOrder, sync, timers });
  const server = new DriveWireServer({ drives, timers, ...options });
  const rig = {
    timers,
    folder,
    drives,
    server,
    activity: [],
    connect() {
      const [near, far] = channelPair();
      server.attach(near);
      return far;
    },
    /** Sends hex text or bytes, and returns as hex text all that the server says without time passing. */
    async say(request) {
      rig.coco.peer.write(typeof request === "string" ? bytes(request) : request);
      await settle(1);
      return hex(rig.coco.peer.take());
    },
    async close() {
      rigs.delete(rig);
      await server.close();
      await drives.close();
    },
  };
  rig.coco = new RawCoCo(new BytePeer(rig.connect()));
  server.log.recorded.on((activity) => rig.activity.push(activity));
  rigs.add(rig);
  return rig;
}

afterEveryTest(() => Promise.all([...rigs].map((rig) => rig.close())));
