import { Emitter, type Unsubscribe } from "../../lib/core/emitter";
import type { SignalboxError } from "../../lib/core/errors";

/** A running node that uses a service. Once it has stopped, it needs the service no more. */
export interface ServiceUser {
  stop(): Promise<unknown>;
  close(): Promise<void>;
}

/** What one deployed node, such as a connection, offers to other nodes and to the editor's endpoints. */
export interface Provided {
  readonly id: string;
  readonly type: string;
  readonly name: string;
  /** Either the service, or why it could not start. */
  readonly service?: unknown;
  readonly error?: SignalboxError;
  /** The nodes that use the service. They stop before the service does, so that a throttle can still stop its train. */
  readonly users: Set<ServiceUser>;
}

/** The services of all deployed nodes, by node id. */
export class Services {
  readonly changed = new Emitter();
  readonly #provided = new Map<string, Provided>();

  get(id: string): Provided | undefined {
    return this.#provided.get(id);
  }

  all(): Provided[] {
    return [...this.#provided.values()];
  }

  add(provided: Provided): Unsubscribe {
    this.#provided.set(provided.id, provided);
    this.changed.emit();
    return () => {
      if (this.#provided.get(provided.id) === provided) this.#provided.delete(provided.id);
      this.changed.emit();
    };
  }
}
