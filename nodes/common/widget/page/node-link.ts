import { ref, shallowRef } from "vue";
import { eventName, STATE, type NodeEvent, type PageRequest } from "../protocol";

/** A request is lost if it arrives in the middle of a deploy. The state is then asked for again. */
const STATE_WAIT_MS = 3000;
const LONGEST_STATE_WAIT_MS = 24_000;
const ANSWER_WAIT_MS = 60_000;
const NO_ANSWER = "Node-RED did not answer";

/** What we use of the dashboard's Socket.IO client. */
export interface Socket {
  readonly id: string | undefined;
  readonly connected: boolean;
  on(event: string, listener: (event: NodeEvent) => void): void;
  off(event: string, listener: (event: NodeEvent) => void): void;
  emit(event: "widget-send", widgetId: string, request: PageRequest): void;
}

/** A page's link to its node. It keeps `state` up to date, and carries requests. */
export class NodeLink<State> {
  readonly state = shallowRef<State>();
  /** The node cannot be reached, so `state` may be out of date. */
  readonly isLost = ref(false);
  readonly #socket: Socket;
  readonly #widgetId: string;
  readonly #listeners: [string, (event: NodeEvent) => void][];
  readonly #waiting = new Map<string, (outcome: { result: unknown } | { message: string }) => void>();
  #stateWaitMs = STATE_WAIT_MS;
  #isStale = false;
  #isRefreshing = false;
  #isClosed = false;
  #nextCheck: number | undefined;

  constructor(socket: Socket, widgetId: string) {
    this.#socket = socket;
    this.#widgetId = widgetId;
    this.#listeners = [
      [eventName(widgetId), (event) => this.#hear(event)],
      ["connect", () => void this.#refresh()],
      ["disconnect", () => this.#lose()],
    ];
    for (const [event, listener] of this.#listeners) socket.on(event, listener);
    void this.#refresh();
  }

  ask<Result>(name: string, payload?: unknown, waitMs = ANSWER_WAIT_MS): Promise<Result> {
    // The socket would keep the request and send it on its return, and a turnout must not move minutes after the tap.
    if (!this.#socket.connected) return Promise.reject(new Error("Not done, because Node-RED cannot be reached"));
    const ticket = Math.random().toString(36);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#waiting.get(ticket)?.({ message: NO_ANSWER }), waitMs);
      this.#waiting.set(ticket, (outcome) => {
        clearTimeout(timer);
        this.#waiting.delete(ticket);
        if ("message" in outcome) reject(new Error(outcome.message));
        else resolve(outcome.result as Result);
      });
      this.#socket.emit("widget-send", this.#widgetId, { name, payload, ticket, socketId: this.#socket.id });
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const [event, listener] of this.#listeners) this.#socket.off(event, listener);
    this.#lose();
  }

  #hear(event: NodeEvent): void {
    if (event.kind === "changed") void this.#refresh();
    else this.#waiting.get(event.ticket)?.(event);
  }

  #lose(): void {
    this.isLost.value = true;
    for (const settle of this.#waiting.values()) settle({ message: NO_ANSWER });
  }

  /** Asks for one state at a time, however many changes are announced meanwhile. */
  async #refresh(): Promise<void> {
    this.#isStale = true;
    if (this.#isRefreshing) return;
    this.#isRefreshing = true;
    while (this.#isStale && !this.#isClosed) {
      this.#isStale = false;
      try {
        const { cursor } = (this.state.value ?? {}) as { cursor?: unknown };
        this.state.value = await this.ask<State>(STATE, cursor, this.#stateWaitMs);
        this.#stateWaitMs = STATE_WAIT_MS;
        this.isLost.value = false;
      } catch {
        // A large state may simply take longer than this on a weak link.
        if (this.#socket.connected) this.#stateWaitMs = Math.min(2 * this.#stateWaitMs, LONGEST_STATE_WAIT_MS);
        this.isLost.value = true;
      }
    }
    // The socket takes most of a minute to notice that a phone has lost its Wi-Fi. Asking again shows it sooner.
    clearTimeout(this.#nextCheck);
    if (!this.#isClosed) this.#nextCheck = window.setTimeout(() => void this.#refresh(), STATE_WAIT_MS);
    this.#isRefreshing = false;
  }
}
