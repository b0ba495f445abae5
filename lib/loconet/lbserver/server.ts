import { printable, SignalboxError, toError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { allOf, type Unsubscribe } from "../../core/emitter";
import type { Channel } from "../../link/channel";
import type { Link } from "../../link/link";
import type { LocoNetBus } from "../bus/bus";
import { isStop } from "../bus/stops";
import { decode } from "../messages/codec";
import { lineReader, messageInLine } from "./lines";
import { ResendFilter } from "./resend-filter";

/** How many messages one client may have in the bus's queue. A stop is still taken until twice as many wait. */
export const MAX_WAITING_FOR_CLIENT = 500;

/** Serves the bus as LocoNet over TCP to each client of the link, which the caller opens and closes. */
export function shareBus(bus: LocoNetBus, link: Link): Unsubscribe {
  const clients = new Map<Channel, ResendFilter>();
  const stopAccepting = link.opened.on((client) => {
    const resends = new ResendFilter(bus.timers);
    clients.set(client, resends);
    client.closed.on(() => clients.delete(client));
    serve(bus, client, resends);
  });
  const stopRelaying = bus.traffic.on((heard) => {
    if (clients.size === 0) return;
    const line = Buffer.from(`RECEIVE ${toHex(heard.bytes)}\r\n`, "latin1");
    for (const [client, resends] of clients) {
      resends.hear(heard);
      client.write(line);
    }
  });
  return allOf(stopAccepting, stopRelaying);
}

function serve(bus: LocoNetBus, client: Channel, resends: ResendFilter): void {
  let waiting = 0;
  let endsLinesLikeJmri = false;
  let isDismissed = false;
  // After an error, Traintastic sends nothing more and would look connected for ever, so it must be disconnected. JMRI
  // carries on, but does not come back once it is disconnected. Neither gives its name, but their lines differ: JMRI's
  // end in CR LF, and Traintastic's in LF alone.
  const refuse = (reason: string): void => {
    client.write(`SENT ERROR ${printable(reason).replace(/[^ -~]/g, "?")}\r\n`);
    if (endsLinesLikeJmri) return;
    isDismissed = true;
    void client.close();
  };
  const check = (): void => {
    if (isDismissed) throw new SignalboxError("closed", "The client was disconnected");
  };
  const forward = async (bytes: Uint8Array): Promise<void> => {
    waiting++;
    try {
      await bus.send(bytes, { origin: client, forwarded: true, check });
      client.write("SENT OK\r\n");
    } catch (thrown) {
      const error = toError(thrown);
      // A throttle that is turned down quickly has its last speeds overtaken by its stop, which is no failure.
      if (error.code === "cancelled") client.write("SENT OK Overtaken by a stop\r\n");
      else refuse(error.message);
    }
    waiting--;
  };
  client.write("VERSION Signalbox\r\n");
  client.data.on((bytes) => (endsLinesLikeJmri ||= bytes.includes("\r")));
  client.data.on(
    lineReader((word, rest) => {
      // A web page can make a browser post text to this port, and its request starts with one of these.
      if (word === "POST" || word === "HOST:") void client.close();
      if (word !== "SEND" || !client.isOpen) return;
      const bytes = messageInLine(rest);
      if (!bytes) refuse("That is not one whole LocoNet message with its checksum");
      else if (resends.catches(bytes)) client.write("SENT OK Its own sender tries it again\r\n");
      else if (waiting >= MAX_WAITING_FOR_CLIENT * (isStop(decode(bytes)) ? 2 : 1))
        refuse(`${waiting} of your messages are still waiting`);
      else void forward(bytes);
    }),
  );
}
