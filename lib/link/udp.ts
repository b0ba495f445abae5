import { createSocket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { systemTimers, type Timers } from "../core/timers";
import { Channel } from "./channel";
import { DialLink } from "./dial-link";
import type { Link } from "./link";
import { endpointLabel, networkError, type Endpoint } from "./network-errors";

/** Each write is one datagram. UDP has no connection, so the protocol above must notice a peer that is gone. */
export function udpLink(endpoint: Endpoint, timers: Timers = systemTimers): Link {
  return new DialLink(endpointLabel(endpoint), (abort) => dialUdp(endpoint, abort), timers);
}

export async function dialUdp(endpoint: Endpoint, abort: AbortSignal): Promise<Channel> {
  const label = endpointLabel(endpoint);
  const socket = createSocket(isIPv6(endpoint.host) ? "udp6" : "udp4");
  try {
    socket.connect(endpoint.port, endpoint.host);
    await once(socket, "connect", { signal: abort });
  } catch (error) {
    socket.on("error", () => undefined).close();
    throw networkError(label, error);
  }
  let sent = Promise.resolve();
  const channel = new Channel(label, {
    write(bytes) {
      sent = new Promise((resolve) => {
        socket.send(bytes, (error) => {
          resolve();
          if (error) channel.fail(networkError(label, error));
        });
      });
    },
    backlog: () => socket.getSendQueueSize(),
    setReading: () => undefined,
    async release(flush) {
      await (flush ? sent : undefined);
      await new Promise<void>((resolve) => socket.close(resolve));
    },
  });
  socket.on("message", (bytes) => channel.receive(bytes));
  socket.on("error", (error) => channel.fail(networkError(label, error)));
  return channel;
}
