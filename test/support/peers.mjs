import { once } from "node:events";
import { connect, createServer } from "node:net";
import { listenLink } from "#lib/link/listen";
import { until } from "./until.mjs";

/** A free loopback port, which the system will not hand to a test in another process for the next minute. */
export async function freePort() {
  const server = createServer((socket) => socket.end()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  // Hanging up on a caller leaves the port in TIME_WAIT. It can be listened on by number, but "any port" skips it.
  await once(connect(port, "127.0.0.1").resume(), "close");
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Opens a `listenLink` and resolves with its port. */
export async function openListener(link) {
  link.open();
  await until(() => link.state.phase === "listening");
  return link.port;
}

/** The far end of a link, for tests that speak raw bytes. It takes a `Channel` or a socket. */
export class BytePeer {
  received = Buffer.alloc(0);

  constructor(end) {
    this.end = end;
    const keep = (bytes) => (this.received = Buffer.concat([this.received, bytes]));
    if (end.data) end.data.on(keep);
    else end.on("data", keep).on("error", () => {});
  }

  write(bytes) {
    this.end.write(bytes);
  }

  /** Removes and returns what has arrived, or the first `count` bytes of it. */
  take(count = this.received.length) {
    const taken = this.received.subarray(0, count);
    this.received = this.received.subarray(count);
    return taken;
  }

  /** Waits for `count` bytes, and takes them. */
  async read(count) {
    await until(
      () => this.received.length >= count,
      () => `${count} bytes, with ${this.received.toString("hex")} so far`,
    );
    return this.take(count);
  }

  close() {
    return this.end.data ? this.end.close() : this.end.destroy();
  }
}

/** Connects to a loopback port, as soon as something listens there. */
export async function dial(port) {
  const attempt = async () => {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true });
    return once(socket, "connect").then(
      () => new BytePeer(socket),
      () => undefined,
    );
  };
  return until(attempt, `a listener on port ${port}`);
}

/** A loopback server whose `peer` is the `Channel` of its latest client. Close its `link` after the test. */
export async function serveOne(onData = () => {}) {
  const server = { link: listenLink({ port: 0 }) };
  server.link.opened.on((channel) => {
    server.peer = channel;
    channel.maxBacklog = Infinity;
    channel.data.on((bytes) => onData(bytes, channel));
  });
  server.port = await openListener(server.link);
  return server;
}

/** The least that LocoNet asks of a peer. */
export const echo = (bytes, channel) => channel.write(bytes);
