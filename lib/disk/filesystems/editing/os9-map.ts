import { setImmediate as letOthersRun } from "node:timers/promises";
import { SECTOR_BYTES } from "../../images/image-format";
import { MAP_SECTOR, VOLUME } from "../os9";
import type { Run } from "../volume";
import type { EditedDisk } from "./edited-disk";

const CLUSTERS_PER_SECTOR = SECTOR_BYTES * 8;
/** How many are looked at before the rest of Node-RED gets a turn. */
const CLUSTERS_PER_TURN = 16_384;
const MAX_RUN_SECTORS = 0xffff;

/** OS-9's allocation map, which has a bit for each cluster. Its calls count in sectors. */
export class AllocationMap {
  readonly clusterSectors: number;
  /** The first sector after the map. */
  readonly end: number;
  readonly #disk: EditedDisk;
  readonly #bits: Buffer;
  readonly #clusters: number;

  private constructor(disk: EditedDisk, head: Buffer, bits: Buffer) {
    this.clusterSectors = head.readUInt16BE(VOLUME.clusterSectors);
    this.end = MAP_SECTOR + bits.length / SECTOR_BYTES;
    this.#disk = disk;
    this.#bits = bits;
    const whole = Math.floor(head.readUIntBE(VOLUME.sectors, 3) / this.clusterSectors);
    this.#clusters = Math.min(whole, head.readUInt16BE(VOLUME.mapBytes) * 8);
  }

  static async read(disk: EditedDisk): Promise<AllocationMap> {
    const head = await disk.read(0);
    const sectors: Buffer[] = [];
    while (sectors.length * SECTOR_BYTES < head.readUInt16BE(VOLUME.mapBytes)) {
      sectors.push(await disk.read(MAP_SECTOR + sectors.length));
    }
    return new AllocationMap(disk, head, Buffer.concat(sectors));
  }

  isMarked(run: Run): boolean {
    for (const cluster of this.#clustersOf(run)) if (this.#isFree(cluster)) return false;
    return true;
  }

  mark(run: Run, isUsed: boolean): void {
    const touched = new Set<number>();
    for (const cluster of this.#clustersOf(run)) {
      const [at, bit] = [cluster >> 3, 0x80 >> (cluster & 7)];
      this.#bits[at] = isUsed ? this.#bits.readUInt8(at) | bit : this.#bits.readUInt8(at) & ~bit;
      touched.add(Math.floor(at / SECTOR_BYTES));
    }
    for (const index of touched) this.#disk.replace(MAP_SECTOR + index, this.#bits.subarray(index * SECTOR_BYTES));
  }

  /** The free space. Like OS-9's own runs, none spans two sectors of the map. */
  async freeRuns(isSpared: (sector: number) => boolean): Promise<Run[]> {
    const { clusterSectors } = this;
    const runs: { first: number; count: number }[] = [];
    for (let cluster = 0; cluster < this.#clusters; cluster++) {
      if ((cluster + 1) % CLUSTERS_PER_TURN === 0) await letOthersRun();
      const first = cluster * clusterSectors;
      let isFree = this.#isFree(cluster);
      for (let sector = first; isFree && sector < first + clusterSectors; sector++) isFree = !isSpared(sector);
      if (!isFree) continue;
      const last = cluster % CLUSTERS_PER_SECTOR === 0 ? undefined : runs.at(-1);
      const goesOn = last && last.first + last.count === first && last.count + clusterSectors <= MAX_RUN_SECTORS;
      if (goesOn) last.count += clusterSectors;
      else runs.push({ first, count: clusterSectors });
    }
    return runs;
  }

  #isFree(cluster: number): boolean {
    return cluster < this.#clusters && (this.#bits.readUInt8(cluster >> 3) & (0x80 >> (cluster & 7))) === 0;
  }

  *#clustersOf({ first, count }: Run): Generator<number> {
    const end = Math.min(Math.ceil((first + count) / this.clusterSectors), this.#bits.length * 8);
    for (let cluster = Math.floor(first / this.clusterSectors); cluster < end; cluster++) yield cluster;
  }
}
