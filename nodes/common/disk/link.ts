import type { Channel } from "../../../lib/link/channel";
import type { Link } from "../../../lib/link/link";
import { listenLink } from "../../../lib/link/listen";
import { memoryLink } from "../../../lib/link/memory";
import { serialLink, type SerialOptions } from "../../../lib/link/serial";
import { tcpLink } from "../../../lib/link/tcp";
import type { FlowNode } from "../flow-node";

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

/** Opens the link to the vintage computer, shows and logs its state, and closes it with the node. */
export function openHostLink(node: FlowNode, settings: HostLinkSettings, options: HostLinkOptions): Link {
  const link = createLink(node, settings, options);
  link.opened.on(options.serve);
  node.showLink(link);
  node.logLink(link);
  node.onClose(() => link.close());
  link.open();
  return link;
}

function createLink(node: FlowNode, settings: HostLinkSettings, { simulate, serial }: HostLinkOptions): Link {
  switch (settings.transport) {
    case "simulator":
      return memoryLink(simulate, node.timers);
    case "serial":
      return serialLink({ ...serial, path: settings.path, baudRate: settings.baudRate }, node.timers);
    case "tcp":
      return tcpLink({ host: settings.host, port: settings.port }, node.timers);
    case "listen": {
      // Two computers on one disk would corrupt it. The newest wins, as it may be the same one after a restart.
      const link = listenLink(
        { host: settings.host, port: settings.port, maxClients: 1, whenFull: "replace" },
        node.timers,
      );
      link.dropped.on((error) => node.warn(error.message));
      return link;
    }
  }
}
