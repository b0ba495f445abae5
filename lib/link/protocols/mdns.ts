import type { EventEmitter } from "node:events";
import { hostname } from "node:os";
import { printable, SignalboxError, toError } from "../../core/errors";
import { systemTimers, waitAtMost, type Timers } from "../../core/timers";

interface Service {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly addresses?: string[];
}

/** The part of `bonjour-service` that is used. */
export interface Responder {
  publish(service: { name: string; type: string; host: string; port: number }): unknown;
  unpublishAll(done: () => void): void;
  find(query: { type: string }, found: (service: Service) => void): unknown;
  destroy(): void;
}

export interface MdnsOptions {
  readonly timers?: Timers;
  readonly open?: (failed: (cause: unknown) => void) => Promise<Responder>;
}

export interface Announcement {
  /** Starts an error message: "The hub". */
  readonly what: string;
  /** The service type, without its underscore and `._tcp`. */
  readonly type: string;
  readonly name: string;
  /** The address that it listens on. */
  readonly host?: string | undefined;
  readonly port: number;
}

const GOODBYE_MS = 500;

/** Loaded on first use: most flows never ask for it. */
export async function openResponder(failed: (cause: unknown) => void): Promise<Responder> {
  const { Bonjour } = (await import("bonjour-service")).default;
  const bonjour = new Bonjour({}, failed);
  // The library leaves its socket's errors unheard, and an unheard error ends the process.
  (bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on("error", failed);
  return bonjour;
}

export function mdnsError(cause: unknown): SignalboxError {
  return new SignalboxError("io", `mDNS does not work here: ${printable(toError(cause).message)}`, { cause });
}

const LOOPBACK = /^(?:localhost\.?|(?:::ffff:)?127(?:\.\d+){1,3}|[0:]*:0*1)$/i;

/**
 * Tells the local network of a listener until the returned function is called. `failed` hears the first fault only. A
 * listener on loopback is not announced, since nobody could reach it.
 */
export function announce(
  { what, type, name, host = "", port }: Announcement,
  failed: (error: SignalboxError) => void,
  { timers = systemTimers, open = openResponder }: MdnsOptions = {},
): () => Promise<void> {
  if (LOOPBACK.test(host)) {
    const problem = `${what} is not announced, because on ${printable(host)} only this computer can reach it`;
    failed(new SignalboxError("bad-input", `${problem}: set its host to 0.0.0.0`));
    return () => Promise.resolve();
  }
  let told = false;
  const fail = (cause: unknown): undefined => {
    if (!told) failed(mdnsError(cause));
    told = true;
  };
  const opening = open(fail)
    .then((responder) => {
      // Others can look a host up by mDNS only if its name ends in .local.
      responder.publish({ name, port, type, host: `${hostname().replace(/\..*/, "")}.local` });
      return responder;
    })
    .catch(fail);
  return async () => {
    const responder = await opening;
    if (!responder) return;
    await waitAtMost(timers, GOODBYE_MS, new Promise<void>((resolve) => responder.unpublishAll(resolve)));
    responder.destroy();
  };
}
