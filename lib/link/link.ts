import { SignalboxError, toError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";
import type { Timers } from "../core/timers";
import type { Channel } from "./channel";

/** How long a command waits for a link that is down. It then fails, and is never sent later. */
export const LINK_WAIT_MS = 5000;

export type LinkState =
  /** `listening`: the port is open and no peer has joined. */
  | { readonly phase: "connecting" | "listening" | "up" | "closed"; readonly label: string }
  | { readonly phase: "down"; readonly label: string; readonly error: SignalboxError };

/** A link or a bus, whose state a node can show. A bus may be down while its link is up. */
export interface HasLinkState {
  readonly state: LinkState;
  readonly stateChanged: Subscribable<LinkState>;
}

/** A lasting source of channels: one at a time when it dials, any number when it listens. */
export abstract class Link implements HasLinkState {
  readonly #opened = new Emitter<Channel>();
  readonly #stateChanged = new Emitter<LinkState>();
  #state: LinkState;

  protected constructor(label: string) {
    this.#state = { phase: "connecting", label };
  }

  get state(): LinkState {
    return this.#state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  /** Each new channel, before any of its data and before the state turns `up`. Subscribe before `open`. */
  get opened(): Subscribable<Channel> {
    return this.#opened;
  }

  /** Starts connecting, and keeps at it until `close`. */
  abstract open(): void;

  /** Resolves when every socket and port is free. */
  abstract close(): Promise<void>;

  protected announce(channel: Channel): void {
    try {
      this.#opened.emit(channel);
    } catch (error) {
      channel.fail(toError(error));
    }
  }

  /** Listeners hear only real changes: not a retry that fails in the same way, and nothing after `closed`. */
  protected setState(state: LinkState): void {
    if (this.#state.phase === "closed" || isSameState(this.#state, state)) return;
    this.#state = state;
    this.#stateChanged.emit(state);
  }
}

/** Whether both states would show the user the same status. */
export function isSameState(one: LinkState, other: LinkState): boolean {
  return one.phase === other.phase && describeState(one) === describeState(other);
}

function describeState(state: LinkState): string {
  return state.phase === "down" ? state.error.message : state.label;
}

/** The error for a command that gave up on a link in this state. */
export function linkDownError(state: LinkState): SignalboxError {
  if (state.phase === "closed") return new SignalboxError("closed", `The link to ${state.label} was closed`);
  const cause = state.phase === "down" ? state.error.message : `not connected to ${state.label}`;
  return new SignalboxError("link-down", `Not sent, because the link is down: ${cause}`);
}

/** Resolves once the link is up, or fails after {@link LINK_WAIT_MS}. The caller bounds how many wait. */
export function whenUp(link: HasLinkState, timers: Timers): Promise<void> {
  if (link.state.phase === "up") return Promise.resolve();
  if (link.state.phase === "closed") return Promise.reject(linkDownError(link.state));
  return new Promise((resolve, reject) => {
    const settle = (): void => {
      cancel();
      unsubscribe();
      if (link.state.phase === "up") resolve();
      else reject(linkDownError(link.state));
    };
    const cancel = timers.after(LINK_WAIT_MS, settle);
    const unsubscribe = link.stateChanged.on(({ phase }) => {
      if (phase === "up" || phase === "closed") settle();
    });
  });
}
