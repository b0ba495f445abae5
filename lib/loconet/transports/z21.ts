import { SignalboxError } from "../../core/errors";
import { every, systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { DialLink } from "../../link/dial-link";
import { endpointLabel, type Endpoint } from "../../link/network-errors";
import { dialUdp } from "../../link/udp";
import { linkTransport, type Dialect, type LocoNetTransport } from "./transport";
import { speakToZ21, Z21_ECHO_TIMEOUT_MS } from "./z21-echo";
import { Header, record, recordsIn, type Z21Record } from "./z21-records";

/** The answers to the question whether a z21start has been unlocked. */
const LOCK_CODE = { locked: 0x01, unlocked: 0x02 };
/** Since firmware 1.42 the system state also tells this, in its last byte. */
const CAPABILITIES = 15;
const NEEDS_UNLOCK_CODE = 0x80;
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
  const speak: Dialect = (channel, inbox) => speakToZ21(channel, inbox, timers);
  const transport = linkTransport(link, speak, { echoTimeoutMs: Z21_ECHO_TIMEOUT_MS, watched: false });
  return Object.assign(transport, {
    close(): Promise<void> {
      current?.write(record(Header.logOff));
      return link.close();
    },
  });
}

function firstAnswer(channel: Channel, abort: AbortSignal, timers: Timers): Promise<Channel> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => void channel.close();
    abort.addEventListener("abort", giveUp);
    channel.closed.on((error) => {
      abort.removeEventListener("abort", giveUp);
      reject(error ?? new SignalboxError("closed", `The link to ${channel.label} was closed`));
    });
    refuseIfLocked(channel);
    const stopWaiting = channel.data.on((datagram) => {
      // Wait for more than the lock code: the system state that follows may still say that the z21start is locked.
      if (recordsIn(datagram).every(({ header }) => header === Header.lockCode)) return;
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
    channel.write(record(Header.subscribe, ALL_LOCONET));
    channel.write(record(Header.getSystemState));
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
    const isAnswer = recordsIn(datagram).some(({ header }) => header === Header.systemState);
    // Only an answer proves that the Z21 hears us. Some imitations never answer, so until one does any traffic counts.
    if (isAnswer || !hasAnswered) unanswered = 0;
    hasAnswered ||= isAnswer;
  });
  channel.closed.on(stop);
  ask();
}

/** A z21start that has not been unlocked answers questions, but takes no commands from the network. */
function refuseIfLocked(channel: Channel): void {
  let isUnlocked = false;
  const saysLocked = ({ header, data }: Z21Record): boolean => {
    if (header === Header.lockCode) isUnlocked = data[0] === LOCK_CODE.unlocked;
    if (header === Header.lockCode) return data[0] === LOCK_CODE.locked;
    return header === Header.systemState && !isUnlocked && ((data[CAPABILITIES] ?? 0) & NEEDS_UNLOCK_CODE) !== 0;
  };
  channel.data.on((datagram) => {
    if (!recordsIn(datagram).some(saysLocked)) return;
    const message = `The z21start at ${channel.label} is locked and takes no commands: enter its unlock code in the Z21 app`;
    channel.fail(new SignalboxError("link-down", message, { reason: "locked" }));
  });
  channel.write(record(Header.lockCode));
}
