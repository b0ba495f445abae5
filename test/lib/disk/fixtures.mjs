import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DriveSet } from "#lib/disk/drive-set";
import { tempFolder } from "#support/folders";
import { VirtualTimers } from "#support/virtual-timers";

export const sector = (fill, size = 256) => Buffer.alloc(size, fill);

/** An image whose every 256-byte sector is filled with its own number. */
export const numbered = (sectors) => Buffer.concat(Array.from({ length: sectors }, (_, number) => sector(number)));

export function folderWith(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Call inside `describe`. The function it returns opens drives that are closed after each test. */
export function driveBench() {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((drives) => drives.close())));
  return (files, options = {}) => {
    const folder = options.folder ?? folderWith(files);
    const timers = new VirtualTimers();
    const drives = new DriveSet({
      drives: Object.keys(files).map((file, drive) => ({ drive, file })),
      ...options,
      folder,
      timers,
    });
    opened.push(drives);
    const read = (drive, number, size = 256) => {
      const data = sector(0xee, size);
      return [drives.read(drive, number, data), data];
    };
    const path = (name) => join(folder, name);
    return { drives, folder, timers, read, path, content: (name) => readFileSync(path(name)) };
  };
}

/** Runs the action with one function of a built-in module replaced. */
export async function withStandIn(module, name, standIn, action) {
  const real = module[name];
  module[name] = (...args) => standIn(real, ...args);
  try {
    return await action();
  } finally {
    module[name] = real;
  }
}

export const systemError = (code) => Object.assign(new Error(code), { code });
