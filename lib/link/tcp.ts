import { connect } from "node:net";
import { systemTimers, type Timers } from "../core/timers";
import type { Channel } from "./channel";
import { DialLink } from "./dial-link";
import type { Link } from "./link";
import { endpointLabel, networkError, type Endpoint } from "./network-errors";
import { socketChannel } from "./socket-channel";

const CONNECT_TIMEOUT_MS = 10_000;
/** Shared by all sockets, since each read is copied out at once. */
const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);

export function tcpLink(endpoint: Endpoint, timers: Timers = systemTimers): Link {
  return new DialLink(endpointLabel(endpoint), (abort) => dialTcp(endpoint, abort), timers);
}

function dialTcp(endpoint: Endpoint, abort: AbortSignal): Promise<Channel> {
  const label = endpointLabel(endpoint);
  return new Promise((resolve, reject) => {
    let channel: Channel | undefined;
    // Reading into one lasting buffer spares a stream and a fresh 64 KiB for each message of a few bytes.
    const callback = (count: number): boolean => {
      channel?.receive(Buffer.from(READ_BUFFER.subarray(0, count)));
      return true;
    };
    const { host, port } = endpoint;
    const socket = connect({ host, port, timeout: CONNECT_TIMEOUT_MS, onread: { buffer: READ_BUFFER, callback } });
    const giveUp = (): void => fail(Object.assign(new Error("No answer"), { code: "ETIMEDOUT" }));
    const fail = (error: Error): void => {
      abort.removeEventListener("abort", giveUp);
      socket.destroy();
      reject(networkError(label, error));
    };
    abort.addEventListener("abort", giveUp);
    socket.on("error", fail).once("timeout", giveUp);
    socket.once("connect", () => {
      abort.removeEventListener("abort", giveUp);
      socket.off("error", fail).off("timeout", giveUp).setTimeout(0);
      resolve((channel = socketChannel(label, socket)));
    });
  });
}
