/** A DriveWire server's print jobs and virtual serial channels, as flow messages. */
import { badInput } from "../../core/errors";
import { readBytes } from "../../core/hex";
import { asOnOff, readInteger } from "../../core/values";
import type { SerialMode } from "../../drivewire/options";
import { SERIAL_CHANNELS, type VirtualSerial } from "../../drivewire/virtual-serial/channels";
import type { DriveWireServer } from "../../drivewire/server";

const CHANNEL_TOPIC = /^(serial|hangup)\/(.*)$/;
export const CHANNEL_TOPICS = ["serial/<channel>", "hangup/<channel>"];

export function watchPrinterAndChannels(
  server: DriveWireServer,
  mode: () => SerialMode,
  send: (msg: Record<string, unknown>) => void,
): void {
  server.printed.on(({ text, ...drivewire }) => send({ topic: "print", payload: text, drivewire }));
  server.serial.received.on((data) => {
    const payload = mode() === "lines" ? data.bytes.toString("latin1") : data.bytes;
    send({ topic: `serial/${data.channel}`, payload, drivewire: data });
  });
}

/** Acts on a message that is meant for a channel, and tells whether it was. */
export function channelInput(
  serial: VirtualSerial,
  mode: SerialMode,
  { topic, payload, retain }: Record<string, unknown>,
): boolean {
  const [, action, number] = (typeof topic === "string" && CHANNEL_TOPIC.exec(topic.trim().toLowerCase())) || [];
  if (action === undefined) return false;
  const channel = readInteger("channel", number, SERIAL_CHANNELS);
  if (action === "hangup") serial.hangUp(channel);
  else serial.send(channel, toBytes(payload, mode), { retain: asOnOff(retain) === true });
  return true;
}

function toBytes(payload: unknown, mode: SerialMode): Uint8Array {
  if (payload instanceof Uint8Array || Array.isArray(payload)) return readBytes("payload", payload);
  if (typeof payload !== "string" && typeof payload !== "number" && typeof payload !== "boolean") {
    throw badInput("payload", payload, "text, a number, true or false, or a Buffer");
  }
  // Replace letters beyond Latin-1: cut down to one byte, such a letter could turn into the interrupt key.
  const text = String(payload).replace(/[\u{100}-\u{10FFFF}]/gu, "?");
  return Buffer.from(mode === "lines" ? `${text.replace(/\r?\n/g, "\r").replace(/\r$/, "")}\r` : text, "latin1");
}
