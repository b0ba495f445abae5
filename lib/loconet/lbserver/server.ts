import { printable, toError } from "../../core/errors";
import { toHex } from "../../core/hex";
import type { Unsubscribe } from "../../core/emitter";
import type { Channel } from "../../link/channel";
import type { Link } from "../../link/link";
import type { LocoNetBus } from "../bus/bus";
import { lineReader, messageInLine } from "./lines";

/** One client can fill no more than this much of the bus's queue. */
export const MAX_WAITING_FOR_CLIENT = 500;

/** Serves the bus as LocoNet over TCP to each client of the link, which the caller opens and closes. */
export function shareBus(bus: LocoNetBus, link: Link): Unsubscribe {
  const clients = new Set<Channel>();
  const stopAccepting = link.opened.on((client) => {
    clients.add(client);
    client.closed.on(() => clients.delete(client));
    serve(bus, client);
  });
  const stopRelaying = bus.traffic.on(({ bytes }) => {
    if (clients.size === 0) return;
    const line = Buffer.from(`RECEIVE ${toHex(bytes)}\r\n`, "latin1");
    for (const client of clients) client.write(line);
  });
  return () => {
    stopAccepting();
    stopRelaying();
  };
}

function serve(bus: LocoNetBus, client: Channel): void {
  let waiting = 0;
  const answer = (verdict: string): void => client.write(`SENT ${verdict}\r\n`);
  const forward = async (bytes: Uint8Array): Promise<void> => {
    waiting++;
    try {
      await bus.send(bytes, { origin: client, forwarded: true });
      answer("OK");
    } catch (error) {
      answer(`ERROR ${printable(toError(error).message).replace(/[^ -~]/g, "?")}`);
    }
    waiting--;
  };
  client.write("VERSION Signalbox\r\n");
  client.data.on(
    lineReader((word, rest) => {
      // A web page can make a browser post text to this port, and its request starts with one of these.
      if (word === "POST" || word === "HOST:") void client.close();
      if (word !== "SEND" || !client.isOpen) return;
      const bytes = messageInLine(rest);
      if (!bytes) answer("ERROR That is not one whole LocoNet message with its checksum");
      else if (waiting >= MAX_WAITING_FOR_CLIENT) answer(`ERROR ${waiting} of your messages are still waiting`);
      else void forward(bytes);
    }),
  );
}
