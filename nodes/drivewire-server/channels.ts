/** Output 3 and the input topics of the virtual serial channels. */
import { badInput } from "../../lib/core/errors";
import { readBytes } from "../../lib/core/hex";
import { asOnOff, readInteger } from "../../lib/core/values";
import type { SerialMode } from "../../lib/drivewire/options";
import { SERIAL_CHANNELS, type VirtualSerial } from "../../lib/drivewire/virtual-serial/channels";
import type { DriveWireServer } from "../../lib/drivewire/server";
import type { FlowNode, Message } from "../common/flow-node";

const DATA_OUTPUT = 2;
const CHANNEL_TOPIC = /^(serial|hangup)\/(.*)$/;
export const CHANNEL_TOPICS = ["serial/<channel>", "hangup/<channel>"];

export function reportData(node: FlowNode, server: DriveWireServer, mode: SerialMode): void {
  server.printed.on(({ text, ...drivewire }) => node.send({ topic: "print", payload: text, drivewire }, DATA_OUTPUT));
  server.serial.received.on((data) => {
    const payload = mode === "lines" ? data.bytes.toString("latin1") : data.bytes;
    node.send({ topic: `serial/${data.channel}`, payload, drivewire: data }, DATA_OUTPUT);
  });
}

/** Acts on a message that is meant for a channel, and tells whether it was. */
export function channelInput(serial: VirtualSerial, mode: SerialMode, { topic, payload, retain }: Message): boolean {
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
  // Cut to its low byte, a letter from beyond Latin-1 could become the interrupt key.
  const text = String(payload).replace(/[\u{100}-\u{10FFFF}]/gu, "?");
  return Buffer.from(mode === "lines" ? `${text.replace(/\r?\n/g, "\r").replace(/\r$/, "")}\r` : text, "latin1");
}
