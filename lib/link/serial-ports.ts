import { readdir, realpath } from "node:fs/promises";
import { join } from "node:path";
import { loadSerialPort } from "./serial";

export interface SerialPortInfo {
  /** The name to save: the by-id path if there is one, since that stays the same when USB devices are renumbered. */
  readonly path: string;
  readonly device: string;
  readonly manufacturer: string | undefined;
}

export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  const Port = await loadSerialPort();
  // Listing needs udevadm, which containers lack; the by-id folder may still be there.
  return preferStablePaths(await Port.list().catch(() => []), "/dev/serial/by-id");
}

export async function preferStablePaths(
  found: readonly { path: string; manufacturer?: string | undefined }[],
  byIdFolder: string,
): Promise<SerialPortInfo[]> {
  const makers = new Map(found.map(({ path, manufacturer }) => [path, manufacturer]));
  const ports: SerialPortInfo[] = [];
  for (const name of (await readdir(byIdFolder).catch(() => [])).sort()) {
    const path = join(byIdFolder, name);
    const device = await realpath(path).catch(() => undefined);
    if (device === undefined) continue;
    ports.push({ path, device, manufacturer: makers.get(device) });
    makers.delete(device);
  }
  for (const [path, manufacturer] of makers) ports.push({ path, device: path, manufacturer });
  return ports;
}
