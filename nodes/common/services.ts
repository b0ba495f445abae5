import { Emitter, type Unsubscribe } from "../../lib/core/emitter";
import type { SignalboxError } from "../../lib/core/errors";

/** What one deployed node, such as a connection, offers to other nodes and to the editor's endpoints. */
export interface Provided {
  readonly id: string;
  readonly type: string;
  readonly name: string;
  /** Either the service, or why it could not start. */
  readonly service?: unknown;
  readonly error?: SignalboxError;
  /** The shutdowns of its users that are under way. It waits for them, so a closing throttle can stop its train. */
  readonly closingUsers: Set<Promise<void>>;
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
