import type { SignalboxError } from "../../lib/core/errors";
import { Emitter } from "../../lib/core/emitter";

/** What a deployed config node offers to other nodes and to the editor's routes. */
export interface Provided {
  readonly id: string;
  readonly type: string;
  readonly name: string;
  /** Either the service, or why it could not start. */
  readonly service?: unknown;
  readonly error?: SignalboxError;
  /** Each user's shutdown once it has begun. The service outlasts them, so a closing throttle can stop its train. */
  readonly closingUsers: Set<Promise<void>>;
}

export class Services {
  readonly changed = new Emitter();
  readonly #provided = new Map<string, Provided>();

  get(id: string): Provided | undefined {
    return this.#provided.get(id);
  }

  all(): Provided[] {
    return [...this.#provided.values()];
  }

  add(provided: Provided): void {
    this.#provided.set(provided.id, provided);
    this.changed.emit();
  }

  remove(provided: Provided): void {
    if (this.#provided.get(provided.id) === provided) this.#provided.delete(provided.id);
    this.changed.emit();
  }
}
