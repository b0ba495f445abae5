import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import type { BusName } from "../buses";
import { show, SignalboxError, systemCode, toError } from "../core/errors";
import { runInBackground } from "../core/files/steps";
import { readBytes } from "../core/hex";
import { Deadline, systemTimers, type Timers } from "../core/timers";
import type { Channel } from "../link/channel";
import { DialLink } from "../link/dial-link";
import type { Link } from "../link/link";
import { channelPair } from "../link/memory";
import { standInForDccEx } from "./dccex-stand-in";
import {
  captureTooLarge,
  checkCapture,
  MAX_CAPTURE_BYTES,
  type Capture,
  type CapturedMessage,
  type CaptureText,
} from "./format";
import type { ReplayProgress } from "./progress";
import { RecordedNodes } from "./recorded-nodes";
import { StandInStation } from "./stand-in-station";

/** The pause before the first message, so that the connection can join the bus. A loop has it between rounds too. */
const LEAD_IN_MS = 1000;
/** Lines that are due together are played this many at a time, so that a fast replay does not block Node-RED. */
const BURST = 200;
/** A timer cannot hold a longer wait. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** Each answers the connection as its bus would, and returns a function that plays one recorded message. */
const STAND_INS: Record<BusName, (channel: Channel, timers: Timers) => (message: CapturedMessage) => void> = {
  loconet: standInForLocoNet,
  openlcb: standInForLcc,
  dccex: standInForDccEx,
};

export interface ReplayOptions {
  /** 2 plays twice as fast. */
  readonly speed?: number;
  readonly loop?: boolean;
  readonly timers?: Timers;
  /** @internal */
  readonly progress?: ReplayProgress;
}

/**
 * Plays the bus's side of a capture to a channel, until that closes. What the recording connection itself sent is
 * left out, since the flow under test sends its own.
 */
export function playCapture(capture: Capture, channel: Channel, options: ReplayOptions = {}): void {
  const totalMs = capture.messages.findLast(({ own }) => !own)?.ms ?? 0;
  playLines({ bus: capture.bus, totalMs, lines: () => capture.messages.values() }, channel, options);
}

function playLines(capture: CaptureText, channel: Channel, options: ReplayOptions): void {
  const { speed = 1, loop = false, timers = systemTimers, progress } = options;
  let start = timers.now() + LEAD_IN_MS;
  let lines = capture.lines();
  let next = lines.next();
  let playedAny = false;
  const play = STAND_INS[capture.bus](channel, timers);
  const alarm = new Deadline(timers, () => {
    for (let count = 0; !next.done; next = lines.next()) {
      const message = next.value?.own ? undefined : next.value;
      const wait = message ? start + message.ms / speed - timers.now() : 0;
      if (wait > 0 || count++ === BURST) {
        alarm.set(Math.min(Math.max(wait, 1), LONGEST_WAIT_MS));
        return;
      }
      if (!next.value) continue;
      playedAny ||= !next.value.own;
      play(next.value);
      if (!channel.isOpen) return;
    }
    if (!loop || !playedAny) {
      progress?.end();
      return;
    }
    lines = capture.lines();
    next = lines.next();
    start = timers.now() + LEAD_IN_MS;
    progress?.startRound(start, speed, capture.totalMs);
    alarm.set(LEAD_IN_MS);
  });
  progress?.startRound(start, speed, capture.totalMs);
  alarm.set(LEAD_IN_MS);
  channel.closed.on(() => alarm.stop());
}

function standInForLocoNet(channel: Channel, timers: Timers): (message: CapturedMessage) => void {
  const station = new StandInStation(channel, timers);
  return ({ wire, own }) => station.play(readBytes("message", wire), own);
}

function standInForLcc(channel: Channel): (message: CapturedMessage) => void {
  const nodes = new RecordedNodes();
  channel.data.on((bytes) => {
    const answer = nodes.answer(bytes.toString("latin1"));
    if (answer) channel.write(answer);
  });
  return ({ wire, own }) => {
    if (own) return;
    nodes.played(wire);
    channel.write(`${wire}\n`);
  };
}

/** A link whose far end is a capture file. It opens no port or socket, so nothing sent on it reaches a layout. */
export function replayLink(path: string, bus: BusName, options: ReplayOptions = {}): Link {
  const label = `replay of ${basename(path)}`;
  const dial = async (): Promise<Channel> => {
    const capture = await runInBackground(checkCapture(await readCaptureFile(path)));
    if (capture.bus !== bus) {
      throw new SignalboxError("bad-file", `${show(basename(path))} was recorded on ${capture.bus}, not on ${bus}`);
    }
    const [near, far] = channelPair(label);
    playLines(capture, far, options);
    return near;
  };
  return new DialLink(label, dial, options.timers ?? systemTimers);
}

/** Reads a capture file for playing, or for a download. */
export async function readCaptureFile(path: string): Promise<Buffer> {
  try {
    const found = await stat(path);
    if (!found.isFile()) throw new SignalboxError("bad-file", `${show(basename(path))} is not a file`);
    if (found.size > MAX_CAPTURE_BYTES) throw captureTooLarge();
    return await readFile(path);
  } catch (cause) {
    if (cause instanceof SignalboxError) throw cause;
    if (systemCode(cause) === "ENOENT") {
      throw new SignalboxError("not-found", `There is no recording ${show(basename(path))}`);
    }
    throw new SignalboxError("io", `The recording could not be read: ${toError(cause).message}`, { cause });
  }
}
