import type { Link } from "../../link/link";
import { Framer } from "./stream-framer";
import { linkTransport, type Dialect, type LocoNetTransport } from "./transport";

export const ECHO_TIMEOUT_MS = 250;

export const rawDialect: Dialect = (channel, inbox) => {
  const framer = new Framer((message) => inbox.receive(message));
  channel.data.on((bytes) => framer.push(bytes));
  return (message) => channel.write(message);
};

/** Bare messages, as a binary TCP port and the simulator carry them. They come back as an echo unless told otherwise. */
export function rawTransport(link: Link, { echoes = true }: { readonly echoes?: boolean } = {}): LocoNetTransport {
  return linkTransport(link, rawDialect, { echoTimeoutMs: echoes ? ECHO_TIMEOUT_MS : undefined });
}
