import { Emitter, type Unsubscribe } from "../../lib/core/emitter";
import type { DriveWireServer } from "../../lib/drivewire/server";
import type { Link } from "../../lib/link/link";
import type { ColorComputer } from "../../lib/simulator/drivewire/color-computer";
import type { Host } from "../common/host";

export interface RunningServer {
  readonly server: DriveWireServer;
  readonly link: Link;
  readonly simulator: ColorComputer | undefined;
}

/** The server nodes by id. They are not config nodes, so they start and stop in any order with those that use them. */
export class RunningServers {
  static readonly #ofHosts = new WeakMap<Host, RunningServers>();
  readonly changed = new Emitter();
  readonly #servers = new Map<string, RunningServer>();

  static of(host: Host): RunningServers {
    const servers = this.#ofHosts.get(host) ?? new RunningServers();
    this.#ofHosts.set(host, servers);
    return servers;
  }

  add(id: string, server: RunningServer): Unsubscribe {
    this.#servers.set(id, server);
    this.changed.emit();
    return () => {
      this.#servers.delete(id);
      this.changed.emit();
    };
  }

  /** A blank id means the only one. */
  find(id: string): RunningServer | undefined {
    const [first, second] = this.#servers.values();
    return id === "" && !second ? first : this.#servers.get(id);
  }
}
