import { BUS_NAMES, CONNECTED_BUSES, type BusName } from "../../lib/buses";
import { SignalboxError } from "../../lib/core/errors";
import { Emitter } from "../../lib/core/emitter";
import { Deadline } from "../../lib/core/timers";
import { isRecord, readChoice, readText } from "../../lib/core/values";
import { connectionType } from "../common/layout/connections";
import type { BusView } from "./bus-view";
import { withDefaults, type Fields, type Saved } from "../common/fields";
import type { Host } from "../common/host";
import { Owner } from "../common/owner";
import type { Provided } from "../common/services";
import { connectionLabel } from "../common/bus/connection-label";
import type { BusConnection } from "../common/bus/services";
import { CONNECTION_TYPES } from "./connection-types";

const TYPES = new Map(BUS_NAMES.map((bus) => [connectionType(bus), bus]));
const LINK_SETTINGS = ["transport", "host", "port", "path", "recording", "openlcb", "gateway"];
const PREVIEW_MS = 120_000;
const MAX_PREVIEWS = 4;

/** A connection that the editor can look at. */
export interface OpenConnection extends Pick<BusConnection, "replay" | "makeDriver"> {
  readonly id: string;
  readonly name: string;
  readonly view: BusView;
}

export interface BrokenConnection {
  readonly id: string;
  readonly name: string;
  readonly bus: BusName;
  readonly error: SignalboxError;
}

interface Preview {
  readonly connection: OpenConnection;
  readonly settings: string;
  readonly idle: Deadline;
  readonly owner: Owner;
}

/**
 * The deployed connections, and previews of those that are not deployed yet, so that Learn and Try work in a first
 * flow. A preview ends at the next deploy, which needs its port, or when it has not been used for a while.
 */
export class Connections {
  readonly changed = new Emitter();
  readonly #host: Host;
  readonly #deployed = new WeakMap<Provided, OpenConnection | BrokenConnection>();
  readonly #previews = new Map<string, Preview>();
  readonly #endPreviews = (): void => {
    for (const id of [...this.#previews.keys()]) void this.#endPreview(id);
  };

  constructor(host: Host) {
    this.#host = host;
    host.services.changed.on(() => this.changed.emit());
    host.RED.events.on("flows:stopping", this.#endPreviews).on("flows:starting", this.#endPreviews);
  }

  all(): (OpenConnection | BrokenConnection)[] {
    const deployed = this.#host.services.all().flatMap((provided) => this.#fromService(provided) ?? []);
    return [...deployed, ...[...this.#previews.values()].map(({ connection }) => connection)];
  }

  running(): OpenConnection[] {
    return this.all().filter((connection) => "view" in connection);
  }

  deployed(id: string): OpenConnection | undefined {
    const provided = this.#host.services.get(id);
    const connection = provided && this.#fromService(provided);
    return connection && "view" in connection ? connection : undefined;
  }

  /** Counts as a use of this connection, if it is a preview. */
  keepOpen(id: string): void {
    this.#previews.get(id)?.idle.set(PREVIEW_MS);
  }

  get(id: unknown): OpenConnection {
    const found = this.all().find((connection) => connection.id === id);
    if (!found) throw new SignalboxError("not-found", "The connection is not running: deploy it first");
    if ("error" in found) throw found.error;
    this.keepOpen(found.id);
    return found;
  }

  /** Opens a connection from its settings in the editor, unless it is deployed. */
  async preview(saved: unknown): Promise<void> {
    const node = isRecord(saved) ? saved : {};
    const bus = TYPES.get(readChoice("connection type", node.type, [...TYPES.keys()])) as BusName;
    const id = readText("connection", node.id);
    const settings = JSON.stringify(node);
    if (this.#previews.get(id)?.settings === settings) return;
    await this.#endPreview(id);
    if (this.#host.services.get(id)) this.#checkUnchanged(node, CONNECTION_TYPES[bus].fields);
    if (this.#host.services.get(id) ?? this.#previews.has(id)) return;
    if (this.#previews.size >= MAX_PREVIEWS) {
      throw new SignalboxError("limit", `${MAX_PREVIEWS} connections are open without a deploy: deploy them first`);
    }
    const warn = (problem: unknown): void => this.#host.RED.log.warn(`Signalbox: ${String(problem)}`);
    const owner = new Owner(this.#host, id, { log: warn, warn, error: warn });
    try {
      const service = CONNECTION_TYPES[bus].open(owner, node);
      const name = readText("name", node.name ?? "") || this.#labelOf(id, node);
      const connection = opened(id, name, bus, service);
      const idle = new Deadline(owner.timers, () => void this.#endPreview(id));
      idle.set(PREVIEW_MS);
      this.#previews.set(id, { connection, settings, idle, owner });
    } catch (error) {
      await owner.close();
      throw error;
    }
    this.changed.emit();
  }

  /** Refuses a deployed connection whose link has been edited: Try would move the real layout under a form that says "Simulator". */
  #checkUnchanged(edited: Saved, fields: Fields): void {
    const linkOf = (node: object): string => {
      const saved = withDefaults(fields, node);
      return LINK_SETTINGS.filter((name) => fields[name]?.when?.(saved) !== false)
        .map((name) => String(saved[name]))
        .join();
    };
    this.#host.RED.nodes.eachNode((deployed) => {
      if (deployed.id !== edited.id || linkOf(deployed) === linkOf(edited)) return;
      throw new SignalboxError("refused", "The connection has been changed since it was deployed: deploy it first");
    });
  }

  async #endPreview(id: string): Promise<void> {
    const preview = this.#previews.get(id);
    if (!preview) return;
    this.#previews.delete(id);
    this.changed.emit();
    await this.#host.keeper.noteClosing(preview.owner.close());
  }

  #fromService(provided: Provided): OpenConnection | BrokenConnection | undefined {
    const { id, type, service, error } = provided;
    const bus = TYPES.get(type);
    if (bus === undefined) return undefined;
    let connection = this.#deployed.get(provided);
    if (connection) return connection;
    const name = provided.name || this.#labelOf(id);
    connection = error ? { id, name, bus, error } : opened(id, name, bus, service as BusConnection);
    this.#deployed.set(provided, connection);
    return connection;
  }

  /** The label of an unnamed connection, as in the forms. Blank inside a subflow, whose ids the flow file lacks. */
  #labelOf(id: string, undeployed?: Saved): string {
    const { RED, deploys } = this.#host;
    const saved = undeployed ?? deploys.nodes.find((node) => node.id === id);
    return saved ? connectionLabel(saved, deploys.nodes, (key, values) => RED._(key, values)) : "";
  }
}

function opened(id: string, name: string, bus: BusName, service: BusConnection): OpenConnection {
  return {
    id,
    name,
    view: CONNECTION_TYPES[bus].view(service),
    replay: service.replay,
    makeDriver: service.makeDriver,
  };
}

/** The connection's name or, failing that, its bus. */
export function titleOf(connection: OpenConnection | BrokenConnection): string {
  const bus = "view" in connection ? connection.view.bus : connection.bus;
  return connection.name || CONNECTED_BUSES[bus].title;
}
