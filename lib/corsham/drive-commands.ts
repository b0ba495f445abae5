import { toError } from "../core/errors";
import type { DriveInfo } from "../disk/drive";
import type { SectorResult } from "../disk/drive";
import type { DriveSet } from "../disk/drive-set";
import { saveCardConfig, type ConfigName } from "./card/config";
import { ACK, nak, nameIn, type Handler, type Outcome } from "./outcome";
import { COMMANDS, REPLY, sectorSize, STATUS_MOUNTED, STATUS_READ_ONLY, withName } from "./protocol";
import { readShortName, shorten } from "./card/short-names";

type DriveCommand =
  | `${"read" | "write"}Sector${"" | "Long"}`
  | "mount"
  | "unmount"
  | "driveStatus"
  | "mountedList"
  | "maxDrives"
  | "saveConfig";

/** With no sectors per track, track and sector are the two halves of one number. */
function shortAddress(command: Buffer): number {
  return command.readUInt8(3) * (command.readUInt8(5) || 0x100) + command.readUInt8(4);
}

function longAddress(command: Buffer): number {
  return command.readUInt32BE(3);
}

/** The commands that work on mounted images. */
export function driveCommands(drives: DriveSet, configName: () => ConfigName): Record<DriveCommand, Handler> {
  const onDrive =
    (handle: (drive: number, command: Buffer) => ReturnType<Handler>): Handler =>
    (command) => {
      const drive = command.readUInt8(1);
      if (drive < drives.driveCount) return handle(drive, command);
      return nak("bad-drive", `There is no drive ${drive}: the last is ${drives.driveCount - 1}`, { drive });
    };

  const transferred = (
    { status, file, error }: SectorResult,
    drive: number,
    sector: number,
    reply: Buffer,
  ): Outcome => {
    const outcome = { reply, drive, sector, file };
    return status === "ok" ? outcome : nak(status, error, outcome);
  };

  const read = (address: (command: Buffer) => number): Handler =>
    onDrive(async (drive, command) => {
      const sector = address(command);
      const reply = Buffer.allocUnsafe(1 + sectorSize(command.readUInt8(2)));
      reply[0] = REPLY.sectorData;
      return transferred(await drives.readAsync(drive, sector, reply.subarray(1)), drive, sector, reply);
    });

  const write = (address: (command: Buffer) => number, fixed: number): Handler =>
    onDrive(async (drive, command) => {
      const sector = address(command);
      return transferred(await drives.writeAsync(drive, sector, command.subarray(1 + fixed)), drive, sector, ACK);
    });

  const mountInfo = (drive: number, info: DriveInfo | undefined): Buffer =>
    info?.ready
      ? withName([REPLY.mountInfo, drive, Number(info.readOnly)], shorten(info.file))
      : withName([REPLY.mountInfo, drive, 0], "");

  return {
    readSector: read(shortAddress),
    readSectorLong: read(longAddress),
    writeSector: write(shortAddress, COMMANDS.writeSector.fixed),
    writeSectorLong: write(longAddress, COMMANDS.writeSectorLong.fixed),
    mount: onDrive(async (drive, command) => {
      try {
        const file = readShortName(nameIn(command, 3));
        // Mounting a disk again must not be a way round its read-only mark or its overlay.
        const location = await drives.folder.findAsync(file);
        const readOnly = command[2] !== 0 || (await drives.isMarkedReadOnly(location));
        const overlay = (await drives.usesOverlayAsync(location)) || undefined;
        const mounted = await drives.mount({ drive, file, readOnly, overlay });
        return { reply: ACK, drive, file: mounted.file };
      } catch (error) {
        const { code } = toError(error);
        return nak(code === "not-found" || code === "bad-input" ? "not-found" : "read-error", error, { drive });
      }
    }),
    unmount: onDrive(async (drive) => ({ reply: ACK, drive, file: (await drives.eject(drive))?.file })),
    async driveStatus(command) {
      const drive = command.readUInt8(1);
      const info = await drives.infoAsync(drive);
      const status = info?.ready ? STATUS_MOUNTED | (info.readOnly ? STATUS_READ_ONLY : 0) : 0;
      return { reply: Buffer.of(REPLY.driveStatus, status), drive, file: info?.file };
    },
    async mountedList() {
      const held = new Map((await drives.listAsync()).map((info) => [info.drive, info]));
      const records = Array.from({ length: drives.driveCount }, (_, drive) => mountInfo(drive, held.get(drive)));
      return { reply: Buffer.concat([...records, Buffer.of(REPLY.listEnd)]) };
    },
    maxDrives: () => ({ reply: Buffer.of(REPLY.maxDrives, drives.driveCount) }),
    async saveConfig() {
      await saveCardConfig(drives.folder, configName(), await drives.listAsync());
      return { reply: ACK, file: configName() };
    },
  };
}
