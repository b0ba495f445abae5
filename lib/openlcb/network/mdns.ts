import type { EventEmitter } from "node:events";
import { isIPv4 } from "node:net";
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
  publish(service: { name: string; type: string; port: number }): unknown;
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

/** Tells the local network of a hub until the returned function is called. `failed` hears the first fault only. */
export function announceHub(
  hub: Omit<FoundHub, "host">,
  failed: (error: SignalboxError) => void,
  { timers = systemTimers, open = openResponder }: MdnsOptions = {},
): () => Promise<void> {
  let told = false;
  const fail = (cause: unknown): undefined => {
    if (!told) failed(mdnsError(cause));
    told = true;
  };
  const opening = open(fail)
    .then((responder) => {
      responder.publish({ ...hub, type: SERVICE_TYPE });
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
