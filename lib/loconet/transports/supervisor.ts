import { SignalboxError } from "../../core/errors";
import { Emitter } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { HasLinkState, LinkState } from "../../link/link";
import { encode } from "../messages/codec";
import type { LocoNetTransport } from "./transport";
import { Watchdog } from "./watchdog";

/** Reading slot 0 moves nothing, and its answer tells the power state. */
const PROBE = encode({ kind: "slotRequest", slot: 0 });

/** The true state of a bus: its transport's, except that a peer that takes no messages is down. */
export class Supervisor implements HasLinkState {
  readonly stateChanged = new Emitter<LinkState>();
  readonly #transport: LocoNetTransport;
  readonly #enqueueProbe: () => void;
  readonly #watchdog: Watchdog | undefined;
  #state: LinkState;
  #silence: SignalboxError | undefined;

  constructor(transport: LocoNetTransport, enqueueProbe: () => void, timers: Timers) {
    this.#transport = transport;
    this.#enqueueProbe = enqueueProbe;
    this.#state = { phase: "connecting", label: transport.state.label };
    const actions = { probe: () => this.#probe(), giveUp: () => this.#giveUp() };
    this.#watchdog = transport.drop && new Watchdog(actions, timers);
  }

  get state(): LinkState {
    return this.#state;
  }

  follow(state: LinkState): void {
    if (state.phase !== "up") {
      this.#watchdog?.stop();
      if (state.phase !== "down" || state.error !== this.#silence) this.#silence = undefined;
      this.#show(state);
      return;
    }
    if (!this.#silence) this.#show(state);
    if (this.#watchdog) this.#watchdog.check();
    else this.#probe();
  }

  /** Call with each message from the peer. */
  hear(bytes: Uint8Array, isEcho: boolean): void {
    if (!this.#watchdog || this.#transport.state.phase !== "up") return;
    const provesItReads =
      isEcho ||
      this.#transport.echoTimeoutMs === undefined ||
      (this.#silence !== undefined && Buffer.compare(bytes, PROBE) === 0);
    if (!provesItReads) {
      this.#watchdog.heard();
      return;
    }
    this.#watchdog.answered();
    if (!this.#silence) return;
    this.#silence = undefined;
    this.#show(this.#transport.state);
  }

  /** An echo has gone missing. */
  doubt(): void {
    this.#watchdog?.check();
  }

  #probe(): void {
    if (this.#silence) this.#transport.write(PROBE);
    else this.#enqueueProbe();
  }

  #giveUp(): void {
    const advice = this.#watchdog?.peerTalks
      ? "it passes messages on, but has stopped reading or does not echo what is sent"
      : "check that it is the right kind of interface, and is joined to a powered LocoNet";
    const message = `${this.#state.label} is connected but does not answer: ${advice}`;
    this.#silence ??= new SignalboxError("link-down", message, { reason: "silent" });
    this.#transport.drop?.(this.#silence);
  }

  #show(state: LinkState): void {
    const old = this.#state;
    const isSame =
      old.phase === "down" && state.phase === "down" ? old.error === state.error : old.phase === state.phase;
    if (old.phase === "closed" || isSame) return;
    this.#state = state;
    this.stateChanged.emit(state);
  }
}
