import { createServer, type Server, type Socket } from "node:net";
import { SignalboxError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";
import { systemTimers, type Cancel, type Timers } from "../core/timers";
import { retryDelay } from "./backoff";
import type { Channel } from "./channel";
import { Link } from "./link";
import { endpointLabel, networkError, type Endpoint } from "./network-errors";
import { socketChannel } from "./socket-channel";

const MAX_CLIENTS = 64;

export interface ListenOptions {
  /** Loopback unless given, since none of these protocols has a login. */
  readonly host?: string | undefined;
  /** 0 takes any free port. */
  readonly port: number;
  readonly maxClients?: number;
  /** `replace` drops the oldest client, so that a host that restarted is not locked out by its old connection. */
  readonly whenFull?: "refuse" | "replace";
}

export function listenLink(options: ListenOptions, timers: Timers = systemTimers): ListenLink {
  return new ListenLink(options, timers);
}

/** A TCP server. It is `listening` with no client and `up` with any, and keeps trying for a port in use. */
export class ListenLink extends Link {
  readonly #options: ListenOptions;
  readonly #timers: Timers;
  readonly #clients = new Set<Channel>();
  readonly #dropped = new Emitter<SignalboxError>();
  #endpoint: Endpoint;
  #server: Server | undefined;
  #binding: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;

  constructor(options: ListenOptions, timers: Timers) {
    const endpoint = { host: options.host || "127.0.0.1", port: options.port };
    super(endpointLabel(endpoint));
    this.#endpoint = endpoint;
    this.#options = options;
    this.#timers = timers;
  }

  /** The port in use, once listening. */
  get port(): number {
    return this.#endpoint.port;
  }

  get clientCount(): number {
    return this.#clients.size;
  }

  /** A client was turned away or dropped, at a limit or by a fault. A client that just leaves is not reported. */
  get dropped(): Subscribable<SignalboxError> {
    return this.#dropped;
  }

  open(): void {
    if (this.state.phase !== "closed") this.#binding ??= this.#bind(0);
  }

  async close(): Promise<void> {
    this.setState({ phase: "closed", label: endpointLabel(this.#endpoint) });
    await this.#binding;
    this.#cancelRetry?.();
    const server = this.#server;
    const stopped = server && new Promise((resolve) => server.close(resolve));
    await Promise.all([stopped, ...[...this.#clients].map((client) => client.close())]);
  }

  async #bind(failures: number): Promise<void> {
    const server = createServer((socket) => this.#accept(socket));
    try {
      await new Promise<void>((resolve, reject) => server.on("error", reject).listen(this.#endpoint, resolve));
    } catch (cause) {
      const label = endpointLabel(this.#endpoint);
      this.#cancelRetry = this.#timers.after(retryDelay(failures), () => {
        this.#binding = this.#bind(failures + 1);
      });
      this.setState({ phase: "down", label, error: networkError(label, cause) });
      return;
    }
    const address = server.address();
    if (address && typeof address === "object") this.#endpoint = { ...this.#endpoint, port: address.port };
    this.#server = server;
    this.#showClients();
  }

  #accept(socket: Socket): void {
    const label = endpointLabel({ host: socket.remoteAddress ?? "unknown", port: socket.remotePort ?? 0 });
    const { maxClients = MAX_CLIENTS, whenFull = "refuse" } = this.#options;
    const channel = socketChannel(label, socket);
    if (this.state.phase === "closed") {
      void channel.close();
      return;
    }
    channel.closed.on((error) => {
      this.#clients.delete(channel);
      if (error && error.code !== "link-down") this.#dropped.emit(error);
      this.#showClients();
    });
    if (this.#clients.size >= maxClients) {
      if (whenFull === "refuse") {
        channel.fail(new SignalboxError("limit", `${label} was turned away: the limit is ${maxClients} clients`));
        return;
      }
      const [oldest] = this.#clients;
      oldest?.fail(new SignalboxError("limit", `${oldest.label} was dropped, because ${label} connected in its place`));
    }
    this.#clients.add(channel);
    this.announce(channel);
    this.#showClients();
  }

  #showClients(): void {
    this.setState({ phase: this.#clients.size > 0 ? "up" : "listening", label: endpointLabel(this.#endpoint) });
  }
}
