import { printable } from "../../core/errors";
import { toHex } from "../../core/hex";
import { Deadline, systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import type { Link } from "../../link/link";
import { lineReader, messageInLine } from "../lbserver/lines";
import { Ack, Opcode } from "../messages/opcodes";
import { linkTransport, type Inbox, type LocoNetTransport } from "./transport";

/** The server has a queue of its own, and is often on Wi-Fi. */
const ECHO_TIMEOUT_MS = 750;
/** `SENT OK` proves that the message is on the bus. If its echo has not followed in this time, we supply one. */
const LATE_ECHO_MS = 100;
/** JMRI 3.7.4 echoes twice: as it writes to its interface, and within this time as it hears the message on the bus. */
const SECOND_ECHO_MS = 100;

/** A client of a LocoNet over TCP server, such as JMRI's. */
export function lbServerTransport(link: Link, timers: Timers = systemTimers): LocoNetTransport {
  return linkTransport(link, (channel, inbox) => speak(channel, inbox, timers), { echoTimeoutMs: ECHO_TIMEOUT_MS });
}

/** Servers send the echo and the `SENT` line in either order, and some leave one out. */
function speak(channel: Channel, inbox: Inbox, timers: Timers): (message: Uint8Array) => void {
  let unechoed: Uint8Array | undefined;
  let verdictsOwed = 0;
  let writtenAt = 0;
  /** Our messages that have just been echoed, and may be once more. */
  let echoed: { readonly bytes: Uint8Array; readonly at: number }[] = [];

  const receive = (message: Uint8Array | undefined): void => {
    if (!message) return;
    // What follows a refusal is no second echo: JMRI really does send a refused request again.
    const isRefusal = message[0] === Opcode.ack && message[2] === Ack.refused;
    echoed = isRefusal ? [] : echoed.filter(({ at }) => timers.now() - at < SECOND_ECHO_MS);
    const repeated = echoed.findIndex(({ bytes }) => Buffer.compare(bytes, message) === 0);
    if (unechoed && Buffer.compare(unechoed, message) === 0) {
      unechoed = undefined;
      lateEcho.clear();
      echoed.push({ bytes: message, at: timers.now() });
    } else if (repeated >= 0) {
      // A second echo would look like someone else's request, and take the acknowledgement of our own.
      echoed.splice(repeated, 1);
      return;
    }
    inbox.receive(message);
  };
  const lateEcho = new Deadline(timers, () => receive(unechoed));
  const judge = (verdict: string): void => {
    const isForLatest = verdictsOwed === 1;
    verdictsOwed = Math.max(0, verdictsOwed - 1);
    if (!isForLatest || !unechoed) return;
    if (/^OK/i.test(verdict)) lateEcho.set(LATE_ECHO_MS);
    else inbox.reject(printable(verdict));
  };

  channel.closed.on(() => lateEcho.stop());
  channel.data.on(
    lineReader((word, rest) => {
      if (word === "RECEIVE") receive(messageInLine(rest));
      else if (word === "SENT") judge(rest);
    }),
  );
  return (message) => {
    unechoed = message;
    // After a quiet spell, start counting afresh: the server may have left out a `SENT` line.
    verdictsOwed = timers.now() - writtenAt > 2 * ECHO_TIMEOUT_MS ? 1 : verdictsOwed + 1;
    writtenAt = timers.now();
    lateEcho.clear();
    channel.write(`SEND ${toHex(message)}\r\n`);
  };
}
