import { EMERGENCY_STOP } from "../core/dcc/speeds";
import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../core/emitter";
import type { LocoState } from "./messages/replies";
import type { Exchange } from "./send-queue";

/** What the station takes a locomotive to be doing until somebody drives it. */
const AT_REST: LocoState = { speed: 0, direction: "forward", functionBits: 0 };

/** What is known of the station's table of locomotives. */
export class Locomotives {
  readonly #table = new Map<number, LocoState>();
  readonly #listeners = new KeyedEmitter<number, Exchange | undefined>();
  readonly #halted = new Emitter<(address: number) => boolean>();
  /** The latest reports, as far back as each was an emergency stop that we did not ask for. */
  #stoppedInARow = new Set<number>();

  /**
   * The station has no message for a stop of all trains: it reports an emergency stop for each that it knows. So each
   * such report halts its own locomotive, and the one that completes the table halts the rest. The event says which.
   */
  get halted(): Subscribable<(address: number) => boolean> {
    return this.#halted;
  }

  get addresses(): number[] {
    return [...this.#table.keys()];
  }

  get(address: number): LocoState {
    return this.#table.get(address) ?? AT_REST;
  }

  /** Each report about this locomotive, with the command of ours that brought it about, if any. */
  on(address: number, listener: Listener<Exchange | undefined>): Unsubscribe {
    return this.#listeners.on(address, listener);
  }

  /** @param state is missing for a locomotive that is not in the table. */
  hear(address: number, state: LocoState | undefined, current: Exchange | undefined): void {
    const cause =
      current && explains(current, address, this.#table.get(address), state ?? AT_REST) ? current : undefined;
    if (state) this.#table.set(address, state);
    else this.#table.delete(address);
    if (state?.speed === EMERGENCY_STOP && !cause) this.#hearEmergencyStop(address);
    else this.#stoppedInARow.clear();
    this.#listeners.emit(address, cause);
  }

  haltAll(): void {
    this.#halted.emit(() => true);
  }

  forget(): void {
    this.#table.clear();
    this.#stoppedInARow.clear();
  }

  #hearEmergencyStop(address: number): void {
    const stopped = this.#stoppedInARow.add(address);
    const isAll = this.addresses.every((each) => stopped.has(each));
    if (isAll) this.#stoppedInARow = new Set();
    this.#halted.emit((each) => each === address || (isAll && !stopped.has(each)));
  }
}

/** Another throttle's change can come while our command is under way, so the report must also fit the command. */
function explains({ command }: Exchange, address: number, before: LocoState | undefined, now: LocoState): boolean {
  if (command.kind !== "speed" && command.kind !== "function" && command.kind !== "locoQuery") return false;
  const expected = command.kind === "speed" ? command : (before ?? now);
  return command.address === address && expected.speed === now.speed && expected.direction === now.direction;
}
