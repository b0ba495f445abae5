import { printable, SignalboxError, toError } from "../core/errors";
import { Deadline, type Timers } from "../core/timers";
import type { Channel } from "../link/channel";
import { lineSplitter } from "../link/protocols/lines";
import type { Phone } from "./hold";
import type { Holds } from "./holds";
import { alertLine, throttleLine } from "./replies";
import { readRequest, type AcquireRequest, type PanelRequest, type Request } from "./requests";

const HEARTBEAT_SECONDS = 10;
/** A phone that has left the network does not close its connection, and would keep its locomotives. */
const GONE_SECONDS = 120;
const MAX_LINE_BYTES = 1024;
const MAX_WAITING_COMMANDS = 1000;
const MAX_NAME_LENGTH = 60;
/** A slider sends many speeds a second, and in an outage each fails with the same words. */
const SAME_ALERT_MS = 3000;
export const HEARTBEAT_LINE = `*${HEARTBEAT_SECONDS}`;

/** When a phone's trains stop. */
export interface StopRules {
  /** Whether every phone must send a heartbeat, or only one that has `asked` for that with `*+`. */
  readonly heartbeat: "always" | "asked";
  readonly stopOnRelease: boolean;
}

/** What a session needs of its server. */
export interface Services {
  readonly timers: Timers;
  readonly holds: Holds;
  rules: StopRules;
  /** Carries out a request for a turnout, a route or the power. */
  operate(request: PanelRequest, phone: Phone): Promise<void>;
  renamed(): void;
}

/** One connected phone. */
export class Session implements Phone {
  name: string;
  device: string | undefined;
  isSilent = false;
  readonly #channel: Channel;
  readonly #services: Services;
  readonly #silence: Deadline;
  #promisesHeartbeat = false;
  /** The phone has quit, or the server has dismissed it. A connection that closes without this counts as lost. */
  #isLeaving = false;
  #waiting = 0;
  #lastAlert = { text: "", at: -Infinity };
  #lastAcquire: AcquireRequest | undefined;

  constructor(channel: Channel, services: Services) {
    this.name = channel.label;
    this.#channel = channel;
    this.#services = services;
    this.#silence = new Deadline(services.timers, () => this.#fallSilent());
    this.#silence.set(HEARTBEAT_SECONDS * 1000);
    channel.data.on(lineSplitter(MAX_LINE_BYTES, (line) => this.#hear(Buffer.from(line, "latin1").toString("utf8"))));
    channel.closed.on(() => {
      this.#silence.stop();
      for (const hold of services.holds.of(this)) void hold.end(this.#isLeaving ? "done" : "lost");
    });
  }

  send(...lines: string[]): void {
    if (lines.length > 0) this.#channel.write(Buffer.from(`${lines.join("\n")}\n`, "utf8"));
  }

  alert(text: string): void {
    const at = this.#services.timers.now();
    if (text === this.#lastAlert.text && at < this.#lastAlert.at + SAME_ALERT_MS) return;
    this.#lastAlert = { text, at };
    this.send(alertLine(text));
  }

  close(): Promise<void> {
    this.#isLeaving = true;
    return this.#channel.close();
  }

  #hear(line: string): void {
    if (!this.#channel.isOpen) return;
    this.isSilent = false;
    this.#silence.set(HEARTBEAT_SECONDS * 1000);
    const work = this.#serve(readRequest(line));
    if (!work) return;
    void work.catch((error: unknown) => this.alert(toError(error).message)).finally(() => this.#waiting--);
    if (++this.#waiting > MAX_WAITING_COMMANDS)
      this.#channel.fail(
        new SignalboxError(
          "limit",
          `${this.name} was disconnected: over ${MAX_WAITING_COMMANDS} commands were waiting`,
        ),
      );
  }

  /** Gives a promise for a request that takes time. */
  #serve(request: Request): Promise<unknown> | undefined {
    const { holds, rules } = this.#services;
    switch (request.kind) {
      case "acquire":
        return this.#acquire(request);
      case "dispatch":
      case "release": {
        const held = holds.of(this, request);
        // The WiThrottle app keeps a locomotive on its screen until the release is confirmed.
        if (held.length === 0) this.send(throttleLine(request, "-"));
        const how = rules.stopOnRelease ? "done" : "leave-running";
        return Promise.all(held.map((hold) => (request.kind === "dispatch" ? hold.dispatch(how) : hold.end(how))));
      }
      case "drive": {
        const held = holds.of(this, request);
        if (held.length === 0 && request.action.kind === "ask") this.send(HEARTBEAT_LINE);
        return Promise.all(held.map((hold) => hold.act(request.action)));
      }
      case "power":
      case "turnout":
      case "route":
        return this.#services.operate(request, this);
      case "name":
        this.#rename(request.text);
        // Throttles with no locomotive send their name as a heartbeat, and wait for this answer.
        this.send(HEARTBEAT_LINE);
        return;
      case "device":
        this.device = request.text || undefined;
        return;
      case "heartbeat":
        this.#promisesHeartbeat = request.on;
        return;
      case "unsupported":
        this.alert(`${request.what} are not supported`);
        return;
      case "quit":
        return this.close();
      case "other":
        return;
    }
  }

  async #acquire(request: AcquireRequest): Promise<void> {
    // A steal gives only the address, so it is for the roster entry that was asked for just before.
    const asked = request.steal && this.#lastAcquire?.key === request.key ? this.#lastAcquire : request;
    this.#lastAcquire = request;
    try {
      await this.#services.holds.acquire(this, { ...request, name: request.name ?? asked.name });
    } catch (error) {
      this.send(throttleLine(request, "-"));
      throw error;
    }
  }

  #rename(text: string): void {
    const name = printable(text).trim().slice(0, MAX_NAME_LENGTH) || this.#channel.label;
    if (name === this.name) return;
    this.name = name;
    this.#services.renamed();
  }

  #fallSilent(): void {
    const { holds, rules } = this.#services;
    const held = holds.of(this);
    // A clock may only listen. If such a device is gone, TCP's keep-alive closes its connection.
    if (held.length === 0 || (rules.heartbeat === "asked" && !this.#promisesHeartbeat)) return;
    if (this.isSilent) {
      void this.#channel.close();
      return;
    }
    this.isSilent = true;
    this.#silence.set((GONE_SECONDS - HEARTBEAT_SECONDS) * 1000);
    for (const hold of held) void hold.stop();
  }
}
