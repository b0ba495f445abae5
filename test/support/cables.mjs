/**
 * Network cables on virtual time. A node that dials a cable's port gets an in-memory socket, so a whole flow runs the
 * same way on every machine, however loaded.
 */
import { EventEmitter } from "node:events";
import net from "node:net";
import { channelPair } from "#lib/link/memory";
import { afterEveryTest } from "./cleanup.mjs";

const FIRST_PORT = 21_300;
const realConnect = net.connect;
const cables = new Map();

/** As much of a `net.Socket` as a TCP link uses. */
class CableSocket extends EventEmitter {
  writableLength = 0;
  destroyed = false;
  #channel;

  constructor(cable, { buffer, callback }) {
    super();
    queueMicrotask(() => {
      if (this.destroyed) return;
      if (!cable.plugged) return this.emit("error", Object.assign(new Error("refused"), { code: "ECONNREFUSED" }));
      this.#channel = cable.join();
      this.#channel.data.on((bytes) => callback(bytes.copy(buffer)));
      this.#channel.closed.on(() => this.destroy());
      this.emit("connect");
    });
  }

  write(bytes) {
    this.#channel.write(bytes);
  }

  destroy() {
    if (this.destroyed) return;
    this.destroyed = true;
    void this.#channel?.close();
    queueMicrotask(() => this.emit("close"));
  }

  destroySoon = this.destroy;
  resetAndDestroy = this.destroy;
  pause = () => this.#channel.setReading(false);
  resume = () => this.#channel.setReading(true);
  setTimeout = () => this;
  setNoDelay = () => this;
  setKeepAlive = () => this;
}

/** A cable to a simulated peer: anything with `attach(channel)`. `settings` go in the connection node. */
export function cableTo(peer) {
  const port = FIRST_PORT + cables.size;
  let far;
  const cable = {
    settings: { transport: "tcp", host: "127.0.0.1", port },
    plugged: true,
    /** How often it has been dialled with success. */
    joins: 0,
    get isJoined() {
      return far?.isOpen ?? false;
    },
    join() {
      const pair = channelPair("cable");
      cable.joins++;
      peer.attach((far = pair[1]));
      return pair[0];
    },
    unplug() {
      cable.plugged = false;
      void far?.close();
    },
    replug() {
      cable.plugged = true;
    },
  };
  cables.set(port, cable);
  net.connect = (options, ...rest) =>
    cables.has(options.port)
      ? new CableSocket(cables.get(options.port), options.onread)
      : realConnect(options, ...rest);
  return cable;
}

afterEveryTest(() => {
  for (const cable of cables.values()) cable.unplug();
  cables.clear();
  net.connect = realConnect;
});
