import { writeFileSync } from "node:fs";
import { SignalboxError, toError } from "../../core/errors";
import { systemTimers, type Cancel, type Timers } from "../../core/timers";
import { CorshamClient } from "../../corsham/client/client";
import { DRIVE_COUNT } from "../../corsham/protocol";
import { fileError } from "../../disk/file-errors";
import { labelOf, SYSTEM_RECORD } from "../../disk/filesystems/flex";
import type { ServedFolder } from "../../disk/folder";
import type { Mount } from "../../disk/mount";
import type { Channel } from "../../link/channel";
import { saveDiary } from "../diary";
import { GEOMETRY, PRACTICE_LABEL, practiceDisk } from "./flex-disk";

const PRACTICE_FILE = "PRACTICE.DSK";
const START_MS = 100;
const BUSY_MS = 300;
const IDLE_MS = 1700;
/** It saves a file every so many rounds, and rests before each time for long enough that somebody can put one too. */
const SAVE_EVERY = 8;
const LONG_IDLE_MS = 7000;
const BUSY_LED = 0x01;

/** Puts a formatted disk for the simulated computer on the card, unless a file already has its name. */
export function addPracticeDisk(card: ServedFolder): void {
  try {
    const { path, exists } = card.locate(PRACTICE_FILE);
    if (!exists) writeFileSync(path, practiceDisk(), { flag: "wx" });
  } catch (error) {
    throw fileError("create", PRACTICE_FILE, error);
  }
}

/**
 * A SWTPC that runs FLEX. It mounts the practice disk if the card has one, reads from every drive, and blinks LED 0
 * as it works. It writes only to a disk with the practice disk's label, so no image of the user's is ever changed.
 */
export class FlexComputer {
  readonly #timers: Timers;

  constructor({ timers = systemTimers }: { readonly timers?: Timers } = {}) {
    this.#timers = timers;
  }

  /** Works on this connection until it closes. */
  attach(channel: Channel): void {
    this.#run(channel).catch((error: unknown) => channel.fail(toError(error)));
  }

  async #run(channel: Channel): Promise<void> {
    const client = new CorshamClient(channel, { timers: this.#timers });
    let cancel: Cancel | undefined;
    channel.closed.on(() => cancel?.());
    const rest = (ms: number): Promise<void> =>
      new Promise((resolve) => {
        if (channel.isOpen) cancel = this.#timers.after(ms, resolve);
      });
    await rest(START_MS);
    await unlessRefused(boot(client));
    for (let round = 0; channel.isOpen; round++) {
      await client.setLeds(BUSY_LED, BUSY_LED, BUSY_LED);
      for (const mount of await client.mounted()) await unlessRefused(visit(client, mount, round));
      await rest(BUSY_MS);
      await client.setLeds(BUSY_LED, BUSY_LED, 0);
      await rest((round + 1) % SAVE_EVERY === 0 ? LONG_IDLE_MS : IDLE_MS);
    }
  }
}

async function boot(client: CorshamClient): Promise<void> {
  await client.ping();
  await client.getClock();
  const mounted = await client.mounted();
  // The last empty drive, since a real computer that takes over the card boots from the first.
  const drive = [...Array(DRIVE_COUNT).keys()].findLast((number) => !mounted.some((held) => held.drive === number));
  if (drive === undefined || mounted.some(({ file }) => file === PRACTICE_FILE)) return;
  if ((await client.directory()).includes(PRACTICE_FILE)) await client.mount({ drive, file: PRACTICE_FILE });
}

async function visit(client: CorshamClient, { drive, readOnly }: Mount, round: number): Promise<void> {
  // Runs of differing length give a chart something to show. Any disk has a track 0.
  const length = 2 + ((round * 5) % 7);
  for (let sector = 0; sector < length; sector++) await client.readSector(drive, sector);
  const isOwnDisk = async (): Promise<boolean> =>
    labelOf(await client.readSector(drive, SYSTEM_RECORD)) === PRACTICE_LABEL;
  if (readOnly || round % SAVE_EVERY !== 0 || !(await isOwnDisk())) return;
  await saveDiary({
    sectors: GEOMETRY.tracks * GEOMETRY.sectorsPerTrack,
    read: (sector) => client.readSector(drive, sector),
    // Somebody may have changed the disk since it was read.
    write: async (sector, data) => (await isOwnDisk()) && client.writeSector(drive, sector, data),
  });
}

/** Ignores a NAK, such as one for an empty drive, as a real computer would. */
async function unlessRefused(work: Promise<void>): Promise<void> {
  try {
    await work;
  } catch (error) {
    if (!(error instanceof SignalboxError && error.code === "refused")) throw error;
  }
}
