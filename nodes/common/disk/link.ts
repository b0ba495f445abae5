import type { Channel } from "../../../lib/link/channel";
import type { Link } from "../../../lib/link/link";
import { listenLink } from "../../../lib/link/listen";
import { memoryLink } from "../../../lib/link/memory";
import { serialLink, type SerialOptions } from "../../../lib/link/serial";
import { tcpLink } from "../../../lib/link/tcp";
import type { Owner } from "../owner";

export interface HostLinkSettings {
  readonly transport: "simulator" | "serial" | "listen" | "tcp";
  readonly host: string;
  readonly port: number;
  readonly path: string;
  readonly baudRate: number;
}

export interface HostLinkOptions {
  /** Takes each channel to the vintage computer. */
  readonly serve: (channel: Channel) => void;
  /** Takes the computer's end of the channel when the transport is `simulator`. */
  readonly simulate: (channel: Channel) => void;
  readonly serial?: Omit<SerialOptions, "path" | "baudRate">;
}

/** Opens the link to the vintage computer, and logs its outages, until the owner closes. */
export function openHostLink(owner: Owner, settings: HostLinkSettings, options: HostLinkOptions): Link {
  const link = createLink(owner, settings, options);
  link.opened.on(options.serve);
  owner.logLink(link);
  owner.open(link);
  return link;
}

function createLink(owner: Owner, settings: HostLinkSettings, { simulate, serial }: HostLinkOptions): Link {
  switch (settings.transport) {
    case "simulator":
      return memoryLink(simulate, owner.timers);
    case "serial":
      return serialLink({ ...serial, path: settings.path, baudRate: settings.baudRate }, owner.timers);
    case "tcp":
      return tcpLink({ host: settings.host, port: settings.port }, owner.timers);
    case "listen": {
      // Two computers on one disk would corrupt it. The newest wins, as it may be the same one after a restart.
      const link = listenLink(
        { host: settings.host, port: settings.port, maxClients: 1, whenFull: "replace" },
        owner.timers,
      );
      link.dropped.on((error) => owner.warn(error.message));
      return link;
    }
  }
}
