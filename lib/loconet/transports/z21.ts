import { SignalboxError } from "../../core/errors";
import { every, systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { DialLink } from "../../link/dial-link";
import { endpointLabel, type Endpoint } from "../../link/network-errors";
import { dialUdp } from "../../link/udp";
import { isFrame } from "../messages/frame";
import { linkTransport, type Inbox, type LocoNetTransport } from "./transport";

const HEAD_LENGTH = 4;
const LOG_OFF = 0x30;
const SUBSCRIBE = 0x50;
const SYSTEM_STATE = 0x84;
const GET_SYSTEM_STATE = 0x85;
const HEARD_ON_BUS = 0xa0;
const FROM_CLIENT = 0xa2;
/** General traffic, locomotives, turnouts and detectors. */
const ALL_LOCONET = Uint8Array.of(0x00, 0x00, 0x00, 0x0f);

const TICK_MS = 1000;
const KEEP_ALIVE_TICKS = 5;
const UNANSWERED_TICKS = 3;

/** LocoNet through a Roco Z21. The link is up only while the Z21 answers, since UDP itself cannot tell. */
export function z21Transport(endpoint: Endpoint, timers: Timers = systemTimers): LocoNetTransport {
  const dial = async (abort: AbortSignal): Promise<Channel> =>
    firstAnswer(await dialUdp(endpoint, abort), abort, timers);
  const link = new DialLink(endpointLabel(endpoint), dial, timers);
  let current: Channel | undefined;
  link.opened.on((channel) => (current = channel));
  const transport = linkTransport(link, speak, { echoTimeoutMs: undefined, watched: false });
  return Object.assign(transport, {
    close(): Promise<void> {
      current?.write(record(LOG_OFF));
      return link.close();
    },
  });
}

/** The LocoNet messages in one datagram. Other records are passed over. */
export function messagesInDatagram(datagram: Buffer): Uint8Array[] {
  return recordsIn(datagram)
    .filter(({ header, data }) => header >= HEARD_ON_BUS && header <= FROM_CLIENT && isFrame(data))
    .map(({ data }) => Uint8Array.from(data));
}

/** A record with an impossible length ends the reading. */
function recordsIn(datagram: Buffer): { header: number; data: Buffer }[] {
  const records = [];
  for (let start = 0; start + HEAD_LENGTH <= datagram.length;) {
    const end = start + datagram.readUInt16LE(start);
    if (end < start + HEAD_LENGTH || end > datagram.length) break;
    records.push({ header: datagram.readUInt16LE(start + 2), data: datagram.subarray(start + HEAD_LENGTH, end) });
    start = end;
  }
  return records;
}

function speak(channel: Channel, inbox: Inbox): (message: Uint8Array) => void {
  channel.data.on((datagram) => {
    for (const message of messagesInDatagram(datagram)) inbox.receive(message);
  });
  return (message) => channel.write(record(FROM_CLIENT, message));
}

function firstAnswer(channel: Channel, abort: AbortSignal, timers: Timers): Promise<Channel> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => void channel.close();
    abort.addEventListener("abort", giveUp);
    channel.closed.on((error) => {
      abort.removeEventListener("abort", giveUp);
      reject(error ?? new SignalboxError("closed", `The link to ${channel.label} was closed`));
    });
    const stopWaiting = channel.data.on(() => {
      abort.removeEventListener("abort", giveUp);
      stopWaiting();
      resolve(channel);
    });
    keepAlive(channel, timers);
    if (abort.aborted) giveUp();
  });
}

/** Subscribes again with each keep-alive, because a Z21 that has restarted answers without knowing us. */
function keepAlive(channel: Channel, timers: Timers): void {
  let ticks = 0;
  let unanswered = 0;
  let hasAnswered = false;
  const ask = (): void => {
    unanswered++;
    channel.write(record(SUBSCRIBE, ALL_LOCONET));
    channel.write(record(GET_SYSTEM_STATE));
  };
  const stop = every(timers, TICK_MS, () => {
    if (unanswered >= UNANSWERED_TICKS) {
      const message = `The Z21 at ${channel.label} does not answer: check the address and the network`;
      channel.fail(new SignalboxError("link-down", message, { reason: "silent" }));
    } else if (++ticks % KEEP_ALIVE_TICKS === 0 || unanswered > 0) {
      ask();
    }
  });
  channel.data.on((datagram) => {
    const isAnswer = recordsIn(datagram).some(({ header }) => header === SYSTEM_STATE);
    // Only an answer proves that the Z21 hears us. Some imitations never answer, so from them any traffic will do.
    if (isAnswer || !hasAnswered) unanswered = 0;
    hasAnswered ||= isAnswer;
  });
  channel.closed.on(stop);
  ask();
}

function record(header: number, data: Uint8Array = new Uint8Array()): Buffer {
  const bytes = Buffer.alloc(HEAD_LENGTH + data.length);
  bytes.writeUInt16LE(bytes.length, 0);
  bytes.writeUInt16LE(header, 2);
  bytes.set(data, HEAD_LENGTH);
  return bytes;
}
