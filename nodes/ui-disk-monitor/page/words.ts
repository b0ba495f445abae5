/** The monitor's figures and events in words. */
import { fileChangeWords } from "../../../lib/disk/filesystems/file-words";
import type { Run } from "../../common/disk/history";
import type { LinkView } from "../state";

const DONE: Readonly<Record<string, string>> = {
  mount: "Mounted",
  eject: "Ejected",
  create: "Created",
  commit: "Committed the changes to",
  discard: "Discarded the changes to",
  time: "Told the time",
  "set-time": "Set the time",
  reset: "The computer restarted",
  dwinit: "The driver started",
  init: "The driver started",
  term: "The driver stopped",
  open: "Opened a channel",
  close: "Closed a channel",
  directory: "Listed the folder",
  "mounted-list": "Listed the drives",
  "read-file": "Sent the file",
  "write-file": "Received the file",
};

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

/** Keeps a number on the same line as its unit, where a narrow screen would part them. */
export function unbroken(words: string): string {
  return words.replaceAll(" ", "\u00a0");
}

export function size(bytes: number): string {
  if (bytes < 1024) return counted(bytes, "byte");
  const [value, unit] = bytes < 1024 ** 2 ? [bytes / 1024, "KB"] : [bytes / 1024 ** 2, "MB"];
  return `${value.toLocaleString(undefined, { maximumFractionDigits: value < 10 ? 1 : 0 })} ${unit}`;
}

/** The time of day, with the date too if that was not today. */
export function moment(at: number): string {
  const date = new Date(at);
  const time = date.toLocaleTimeString(undefined, { hourCycle: "h23" });
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString(undefined, { month: "short", day: "numeric" })} ${time}`;
}

export function linkWords(link: LinkView): string {
  switch (link.kind) {
    case "simulated":
      return "Simulated computer";
    case "connecting":
      return `Connecting to ${link.text}`;
    case "listening":
      return `Waiting for a computer on ${link.text}`;
    case "connected":
      return `A computer is connected on ${link.text}`;
    case "silent":
      return `No computer heard yet on ${link.text}`;
    case "active":
      return `A computer is active on ${link.text}`;
    case "quiet":
      return `Last heard at ${moment(link.heardAt)} on ${link.text}`;
    case "down":
      return link.text;
  }
}

/** What happened, and in smaller type, where. */
export function runWords(run: Run): [string, string] {
  const { op, drive, file, inside, sector, status, error, count } = run;
  const inDrive = drive === undefined ? undefined : `drive ${drive}`;
  const times = count > 1 ? `${count.toLocaleString()} times` : undefined;
  const atSector = sector === undefined ? undefined : `sector ${sector}`;
  const list = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(" · ");
  if (status !== "ok") {
    const unlessNamed = file && error?.includes(file) ? undefined : file;
    return [error ?? status, list(op, inside, unlessNamed, inDrive, atSector, times)];
  }
  if (op === "file") return [fileChangeWords(run), list(file, inDrive)];
  if (op !== "read" && op !== "write") return [`${DONE[op] ?? op} ${file ?? ""}`, list(inDrive, times)];
  const verb = op === "read" ? "Read" : "Wrote";
  const sectors = count > 1 ? counted(count, "sector") : atSector;
  return inside
    ? [`${verb} ${inside}`, list(sectors, file, inDrive)]
    : [`${verb} ${sectors ?? ""}`, list(file, inDrive)];
}
