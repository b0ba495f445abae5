import { execFile } from "node:child_process";
import type { SerialPort } from "serialport";
import { printable, SignalboxError, toError } from "../core/errors";
import { Silence } from "../core/silence";
import { systemTimers, waitAtMost, type Timers } from "../core/timers";
import { Channel } from "./channel";
import { DialLink } from "./dial-link";
import type { Link } from "./link";

export interface SerialOptions {
  readonly path: string;
  readonly baudRate: number;
  readonly stopBits?: 1 | 2;
  readonly flowControl?: "none" | "rtscts" | "xonxoff";
  /** Modem lines to set after opening; both are raised unless told otherwise. */
  readonly rts?: boolean;
  readonly dtr?: boolean;
  /** `false` leaves DTR raised after closing, for a board such as an Arduino that resets when it rises again. */
  readonly hangUpOnClose?: boolean;
  /** After opening, throw away what arrives until the line has been silent for this long. The link is up only then. */
  readonly quietMs?: number;
}

/** Longer than any gap inside a disk request, and shorter than the 0.7 s for which a Color Computer awaits a reply. */
export const QUIET_START_MS = 250;
const BUSY_LINE_MS = 5000;
const FLUSH_MS = 500;
const STTY_MS = 2000;
const HANG_UP_CHECK_MS = 1000;
/** libuv's flags for what a port is polled for. */
const POLL_READABLE = 1;
const POLL_WRITABLE = 2;

export function serialLink(options: SerialOptions, timers: Timers = systemTimers): Link {
  const { quietMs } = options;
  const dial = async (abort: AbortSignal): Promise<Channel> => {
    const channel = await dialSerial(options);
    return quietMs === undefined ? channel : afterSilence(channel, quietMs, timers, abort);
  };
  return new DialLink(printable(options.path), dial, timers);
}

/**
 * Throws away what arrives until the line has been silent for `quietMs`. A port can open in the middle of a request,
 * and a protocol with no framing would take the rest of that request for new ones, and answer them.
 * If the line stays busy, or the wait is aborted, the channel is closed and the promise rejects.
 */
export async function afterSilence(
  channel: Channel,
  quietMs: number,
  timers: Timers,
  abort: AbortSignal,
): Promise<Channel> {
  const stops: (() => void)[] = [];
  const giveUp = (): void => void channel.close();
  try {
    await new Promise<void>((resolve, reject) => {
      const silence = new Silence(timers, () => quietMs, resolve);
      const busy = `${channel.label} never falls silent: check the cable and the baud rate, or reset the computer`;
      stops.push(
        () => silence.stop(),
        channel.data.on(() => silence.begin()),
        channel.closed.on((error) => reject(error ?? new SignalboxError("closed", `${channel.label} was closed`))),
        timers.after(BUSY_LINE_MS, () => channel.fail(new SignalboxError("link-down", busy))),
      );
      silence.begin();
      abort.addEventListener("abort", giveUp);
      if (abort.aborted) giveUp();
    });
    return channel;
  } catch (error) {
    // The port stays locked until this resolves.
    await channel.close();
    throw error;
  } finally {
    abort.removeEventListener("abort", giveUp);
    for (const stop of stops) stop();
  }
}

/** Loaded on first use, so that a broken native module leaves the network links working. */
export async function loadSerialPort(): Promise<typeof SerialPort> {
  try {
    return (await import("serialport")).SerialPort;
  } catch (cause) {
    const detail = printable(toError(cause).message);
    throw new SignalboxError("unsupported", `Serial ports are not available: reinstall the package (${detail})`, {
      cause,
    });
  }
}

export async function dialSerial(options: SerialOptions): Promise<Channel> {
  const { path, baudRate, stopBits = 1, flowControl = "none", rts = true, dtr = true } = options;
  const Port = await loadSerialPort();
  const software = flowControl === "xonxoff";
  const port = new Port({
    path,
    baudRate,
    stopBits,
    rtscts: flowControl === "rtscts",
    xon: software,
    xoff: software,
    hupcl: options.hangUpOnClose ?? true,
    autoOpen: false,
  });
  await new Promise<void>((resolve, reject) => {
    port.open((error) => (error ? reject(openError(printable(path), error)) : resolve()));
  });
  pollBothWays(port);
  // Without `lowLatency`, this call turns Linux's low-latency mode off, and an FTDI adapter holds bytes for up to 16 ms.
  const lines = { rts, dtr, lowLatency: true };
  // Errors are ignored: a pty and some USB adapters have no modem lines or no such mode, and carry data all the same.
  await new Promise((resolve) => port.set(lines, resolve));
  if (options.hangUpOnClose === false) await clearHangUp(path);
  return portChannel(printable(path), port);
}

/**
 * Ports start with HUPCL (drop DTR on close) set, and serialport can set that flag but never clears it, so `stty` must.
 * Where there is no `stty`, as on Windows, the port still works, and drops DTR when it closes.
 */
function clearHangUp(path: string): Promise<unknown> {
  const device = process.platform === "linux" ? "-F" : "-f";
  return new Promise((resolve) => execFile("stty", [device, path, "-hupcl"], { timeout: STTY_MS }, resolve));
}

/**
 * On Linux and macOS, serialport polls a port for reading or for writing, but not both. Without this patch, a port
 * would read nothing while flow control held a write back, or hold that write until the next byte came in.
 */
function pollBothWays({ port }: SerialPort): void {
  if (!port || !("poller" in port)) return;
  const { poller } = port;
  const poll = poller.poll.bind(poller);
  const awaited = (event: string, flag: number): number => (poller.listenerCount(event) > 0 ? flag : 0);
  poller.poll = (flags = 0): void =>
    poll(flags | awaited("readable", POLL_READABLE) | awaited("writable", POLL_WRITABLE));
}

function portChannel(label: string, port: SerialPort): Channel {
  let written: Promise<unknown> = Promise.resolve();
  const channel = new Channel(label, {
    write(bytes) {
      written = new Promise((resolve) => port.write(bytes, resolve));
    },
    backlog: () => port.writableLength,
    setReading: (reading) => (reading ? port.resume() : port.pause()),
    async release(flush) {
      clearInterval(hangUpCheck);
      if (flush) await waitAtMost(systemTimers, FLUSH_MS, written);
      // Discard the bytes that flow control held back, or they would go out whenever the peer became ready.
      else if (port.isOpen) await new Promise((resolve) => port.flush(resolve));
      if (port.isOpen) await new Promise((resolve) => port.close(resolve));
    },
  });
  const lost = (cause: unknown): void =>
    channel.fail(new SignalboxError("link-down", `${label} was unplugged`, { cause }));
  // A read that meets a hung-up Linux port gets no bytes and no error, and serialport repeats it for ever.
  const hangUpCheck =
    process.platform === "linux"
      ? setInterval(() => void port.port?.getBaudRate().catch(lost), HANG_UP_CHECK_MS)
      : undefined;
  port.on("data", (bytes: Buffer) => channel.receive(bytes));
  port.on("error", lost).on("close", lost);
  return channel;
}

/** The native module reports the system's wording and no code. */
const OPEN_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/no such file|not found|no such device/i, "does not exist: check the cable and the port's name"],
  [/permission denied/i, "may not be opened: add Node-RED's user to the dialout group"],
  [/lock|busy|access denied/i, "is in use by another program or node"],
  [/inappropriate ioctl|is a directory/i, "is not a serial port"],
];

function openError(path: string, cause: Error): SignalboxError {
  const known = OPEN_CAUSES.find(([pattern]) => pattern.test(cause.message.replaceAll(path, "")))?.[1];
  const problem = known ?? `could not be opened: ${printable(cause.message)}`;
  return new SignalboxError("link-down", `Serial port ${path} ${problem}`, { cause });
}
