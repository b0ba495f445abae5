import { isIPv4 } from "node:net";
import { printable, type SignalboxError } from "../../core/errors";
import { pause, systemTimers } from "../../core/timers";
import { announce, mdnsError, openResponder, type MdnsOptions } from "../../link/protocols/mdns";

export interface FoundHub {
  readonly name: string;
  readonly host: string;
  readonly port: number;
}

/** GridConnect over TCP. `openlcb-hub` is another protocol. */
const SERVICE_TYPE = "openlcb-can";
const SEARCH_MS = 2500;
const MAX_FOUND_HUBS = 64;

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

/**
 * Tells the local network of a hub until the returned function is called. `failed` hears the first fault only.
 * `host` is the address that the hub listens on. A hub on loopback is not announced, since nobody could reach it.
 */
export function announceHub(
  hub: Omit<FoundHub, "host"> & { readonly host?: string },
  failed: (error: SignalboxError) => void,
  options: MdnsOptions = {},
): () => Promise<void> {
  return announce({ ...hub, what: "The hub", type: SERVICE_TYPE }, failed, options);
}
