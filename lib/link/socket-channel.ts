import type { Socket } from "node:net";
import { SignalboxError } from "../core/errors";
import { Channel } from "./channel";
import { networkError } from "./network-errors";

/** Idle time before the system probes the peer, which is how a host that lost power is noticed. */
const KEEP_ALIVE_MS = 10_000;
const FLUSH_MS = 500;

export function socketChannel(label: string, socket: Socket): Channel {
  // Every protocol here trades small messages, which Nagle's algorithm would hold back.
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
  const gone = new Promise<void>((resolve) => socket.once("close", () => resolve()));
  const channel = new Channel(label, {
    write: (bytes) => void socket.write(bytes),
    backlog: () => socket.writableLength,
    setReading: (reading) => (reading ? socket.resume() : socket.pause()),
    async release(flush) {
      if (flush && socket.writableLength > 0) socket.destroySoon();
      else if (flush || socket.destroyed || socket.writableEnded) socket.destroy();
      // After a plain close the system keeps resending, and a command that has failed could still arrive.
      else socket.resetAndDestroy();
      const giveUp = setTimeout(() => socket.destroy(), FLUSH_MS);
      await gone;
      clearTimeout(giveUp);
    },
  });
  socket.on("data", (bytes: Buffer) => channel.receive(bytes));
  socket.on("error", (error) => channel.fail(networkError(label, error)));
  socket.on("close", () => channel.fail(new SignalboxError("link-down", `${label} closed the connection`)));
  return channel;
}
