import { connect } from "node:net";
import { systemTimers, type Timers } from "../core/timers";
import type { Channel } from "./channel";
import { DialLink } from "./dial-link";
import type { Link } from "./link";
import { endpointLabel, networkError, type Endpoint } from "./network-errors";
import { socketChannel } from "./socket-channel";

export const CONNECT_TIMEOUT_MS = 10_000;

export function tcpLink(endpoint: Endpoint, timers: Timers = systemTimers): Link {
  return new DialLink(endpointLabel(endpoint), (abort) => dialTcp(endpoint, abort), timers);
}

export function dialTcp(endpoint: Endpoint, abort: AbortSignal): Promise<Channel> {
  const label = endpointLabel(endpoint);
  return new Promise((resolve, reject) => {
    const socket = connect({ host: endpoint.host, port: endpoint.port, timeout: CONNECT_TIMEOUT_MS });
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
      resolve(socketChannel(label, socket));
    });
  });
}
