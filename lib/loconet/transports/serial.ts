import { printable } from "../../core/errors";
import { Deadline, systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { DialLink } from "../../link/dial-link";
import { dialSerial, type SerialOptions } from "../../link/serial";
import { encode } from "../messages/codec";
import { INTERFACES, type InterfaceName, type InterfacePreset } from "./interfaces";
import { ECHO_TIMEOUT_MS, rawDialect } from "./raw";
import { linkTransport, type Dialect, type LocoNetTransport } from "./transport";

export interface SerialTransportOptions {
  readonly path: string;
  readonly interface: InterfaceName;
  /** For an interface whose rate is set on the unit. */
  readonly baudRate?: number | undefined;
}

export function serialTransport(
  options: SerialTransportOptions,
  timers: Timers = systemTimers,
  openPort: (port: SerialOptions) => Promise<Channel> = dialSerial,
): LocoNetTransport {
  const preset: InterfacePreset = INTERFACES[options.interface];
  const { flowControl, dtr = true, fallbackBaudRate, echoes = true, programmer } = preset;
  const baudRate = options.baudRate ?? preset.baudRate;
  const openAt = (rate: number): Promise<Channel> =>
    openPort({ path: options.path, baudRate: rate, flowControl, rts: true, dtr });
  const dial = (): Promise<Channel> => {
    const first = openAt(baudRate);
    return fallbackBaudRate && baudRate === preset.baudRate ? first.catch(() => openAt(fallbackBaudRate)) : first;
  };
  const link = new DialLink(printable(options.path), dial, timers);
  return linkTransport(link, presetDialect(preset, timers), {
    echoTimeoutMs: echoes ? ECHO_TIMEOUT_MS : undefined,
    programmer,
  });
}

function presetDialect({ mode, byteGapMs }: InterfacePreset, timers: Timers): Dialect {
  return (channel, inbox) => {
    const write = rawDialect(channel, inbox);
    if (mode !== undefined) write(encode({ kind: "interfaceMode", mode }));
    return byteGapMs === undefined ? write : byteByByte(channel, byteGapMs, timers);
  };
}

function byteByByte(channel: Channel, gapMs: number, timers: Timers): (message: Uint8Array) => void {
  const waiting: number[] = [];
  const writeNext = (): void => {
    if (waiting.length === 0) return;
    gap.set(gapMs);
    channel.write(Uint8Array.from(waiting.splice(0, 1)));
  };
  const gap = new Deadline(timers, writeNext);
  channel.closed.on(() => gap.stop());
  return (message) => {
    waiting.push(...message);
    if (!gap.pending) writeNext();
  };
}
