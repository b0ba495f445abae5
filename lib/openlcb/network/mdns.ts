import type { EventEmitter } from "node:events";
import { isIPv4 } from "node:net";
import { hostname } from "node:os";
import { printable, SignalboxError, toError } from "../../core/errors";
import { pause, systemTimers, waitAtMost, type Timers } from "../../core/timers";

export interface FoundHub {
  readonly name: string;
  readonly host: string;
  readonly port: number;
}

interface Service extends FoundHub {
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

/** GridConnect over TCP. `openlcb-hub` is another protocol. */
const SERVICE_TYPE = "openlcb-can";
const SEARCH_MS = 2500;
const GOODBYE_MS = 500;
export const MAX_FOUND_HUBS = 64;

/** Loaded on first use: most flows never ask for it. */
async function openResponder(failed: (cause: unknown) => void): Promise<Responder> {
  const { Bonjour } = (await import("bonjour-service")).default;
  const bonjour = new Bonjour({}, failed);
  // The library leaves its socket's errors unheard, and an unheard error ends the process.
  (bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on("error", failed);
  return bonjour;
}

function mdnsError(cause: unknown): SignalboxError {
  return new SignalboxError("io", `mDNS does not work here: ${printable(toError(cause).message)}`, { cause });
}

/** Lists the hubs that answer on the local network within a few seconds. */
export async function findHubs({ timers = systemTimers, open = openResponder }: MdnsOptions = {}): Promise<FoundHub[]> {
  const hubs = new Map<string, FoundHub>();
  const failures: unknown[] = [];
  const responder = await open((cause) => failures.push(cause));
  responder.find({ type: SERVICE_TYPE }, ({ name, host, port, addresses }) => {
    const hub = { name: printable(name), host: addresses?.find(isIPv4) ?? printable(host), port };
    if (hubs.size < MAX_FOUND_HUBS) hubs.set(`${hub.host} ${port}`, hub);
  });
  await pause(timers, SEARCH_MS);
  responder.destroy();
  if (hubs.size === 0 && failures.length > 0) throw mdnsError(failures[0]);
  return [...hubs.values()];
}

const LOOPBACK = /^(?:localhost\.?|(?:::ffff:)?127(?:\.\d+){1,3}|[0:]*:0*1)$/i;

/**
 * Tells the local network of a hub until the returned function is called. `failed` hears the first fault only.
 * `host` is the address that the hub listens on. A hub on loopback is not announced, since nobody could reach it.
 */
export function announceHub(
  { name, host = "", port }: Omit<FoundHub, "host"> & { readonly host?: string },
  failed: (error: SignalboxError) => void,
  { timers = systemTimers, open = openResponder }: MdnsOptions = {},
): () => Promise<void> {
  if (LOOPBACK.test(host)) {
    const problem = `The hub is not announced, because on ${printable(host)} only this computer can reach it`;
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
      responder.publish({ name, port, type: SERVICE_TYPE, host: `${hostname().replace(/\..*/, "")}.local` });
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
