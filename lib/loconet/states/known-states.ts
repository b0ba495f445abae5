import type { Heard } from "../bus/heard";
import { addressOf } from "../messages/kinds";
import type { TrackStatus } from "../messages/shared-fields";
import type { LocoNetMessage, MessageKind, MessageOf } from "../messages/table";
import { Ack, CLOSED_IN_ANSWER, Opcode } from "../messages/opcodes";

/** The kinds that tell a lasting state. Their addresses are few, so the store is bounded. */
const STATE_KINDS: readonly MessageKind[] = [
  "power",
  "sensor",
  "turnout",
  "turnoutInput",
  "turnoutOutputs",
  "signalAspect",
  "transponder",
  "slot",
  "speed",
  "clock",
];
const TURNOUT_REQUESTS: readonly number[] = [Opcode.turnoutRequest, Opcode.acknowledgedTurnoutRequest];
const FIRST_SYSTEM_SLOT = 120;
/** How long after an interrogation its answers may come. */
const ANSWER_MS = 1500;
/** A large layout takes longer than that, so the time is extended while first reports keep coming. */
const NEXT_ANSWER_MS = 500;

/** Whether each of a turnout's feedback contacts is high, once it has reported. */
export type Contacts = Readonly<Partial<Record<MessageOf<"turnoutInput">["input"], boolean>>>;

/** The half of {@link KnownStates} that a bus hands out. */
export interface Known {
  /** The latest message about one thing. Power and the clock have no address. */
  get<K extends MessageKind>(kind: K, address?: number): Heard<MessageOf<K>> | undefined;
  /** The latest message about everything of a kind, in order of address, or of every kind. */
  all<K extends MessageKind = MessageKind>(kind?: K): Heard<MessageOf<K>>[];
  contacts(turnout: number): Contacts;
}

/** The last known state of everything that the bus has mentioned. */
export class KnownStates implements Known {
  readonly #states = new Map(STATE_KINDS.map((kind) => [kind, new Map<number | undefined, Heard>()]));
  readonly #contacts = new Map<number, Contacts>();
  #track: TrackStatus = {
    power: false,
    paused: false,
    longAddresses: true,
    programmerBusy: false,
    expandedSlots: false,
  };
  /** Whether the command station has told us its track status since the link came up. */
  trackIsFresh = false;
  /** The next reading of the power state is passed on even if it has not changed. */
  wantsPower = false;
  /** Kept through an outage, when it is still the best guess for a slot write. */
  #power: MessageOf<"power">["state"] = "on";
  #askedTurnout: number | undefined;
  /** Until this time, a report may be the answer to an interrogation. */
  answersUntil = -Infinity;
  /** The latest turnout request on the bus, and what was known before it, in case it is refused. */
  #beforeRequest: { readonly address: number; readonly heard: Heard | undefined } | undefined;

  /** What a slot write must carry so as to leave the track as it is. Power counts as on until it is known. */
  get trackStatus(): TrackStatus {
    return { ...this.#track, power: this.#power !== "off", paused: this.#power === "idle" };
  }

  get<K extends MessageKind>(kind: K, address?: number): Heard<MessageOf<K>> | undefined {
    return this.#states.get(kind)?.get(address) as Heard<MessageOf<K>> | undefined;
  }

  all<K extends MessageKind = MessageKind>(kind?: K): Heard<MessageOf<K>>[] {
    return (kind ? [kind] : STATE_KINDS).flatMap((each) =>
      [...(this.#states.get(each) ?? [])].sort(([a = 0], [b = 0]) => a - b).map(([, heard]) => heard),
    ) as Heard<MessageOf<K>>[];
  }

  count(kind: MessageKind): number {
    return this.#states.get(kind)?.size ?? 0;
  }

  contacts(turnout: number): Contacts {
    return this.#contacts.get(turnout) ?? {};
  }

  /** Anything may change while the link is down. */
  forget(): void {
    for (const states of this.#states.values()) states.clear();
    this.#contacts.clear();
    this.#askedTurnout = this.#beforeRequest = undefined;
    this.trackIsFresh = false;
  }

  forgetTurnout(address: number): void {
    this.#states.get("turnout")?.delete(address);
    if (this.#beforeRequest?.address === address) this.#beforeRequest = undefined;
  }

  /**
   * Whether a report is the answer to an interrogation, by anyone. An answer looks like any other report, so only its
   * time marks it. A report that differs from the known state always counts as a real change.
   */
  isAnswer(message: LocoNetMessage, bytes: Uint8Array, now: number): boolean {
    if (message.kind === "interrogate") this.answersUntil = now + ANSWER_MS;
    if (now >= this.answersUntil) return false;
    let repeats: boolean | undefined;
    if (message.kind === "turnoutInput") {
      const high = this.contacts(message.address)[message.input];
      repeats = high === undefined ? undefined : high === message.high;
    } else if (message.kind === "sensor" || message.kind === "turnoutOutputs" || message.kind === "transponder") {
      const known = this.get(message.kind, addressOf(message));
      repeats = known && Buffer.compare(known.bytes, bytes) === 0;
    } else {
      return false;
    }
    if (repeats === undefined) this.answersUntil = Math.max(this.answersUntil, now + NEXT_ANSWER_MS);
    return repeats ?? true;
  }

  /** An echo is overdue, so answers may be held up too. Reports go on counting as answers until {@link linkFlows}. */
  linkStalls(now: number): void {
    if (now < this.answersUntil) this.answersUntil = Infinity;
  }

  /** An echo has come, and with it all that was held up before it. */
  linkFlows(now: number): void {
    if (this.answersUntil === Infinity) this.answersUntil = now + ANSWER_MS;
  }

  /** Stores the message, and tells whether it is an event. The off pulse that ends a turnout command is not. */
  record(heard: Heard, address: number | undefined): boolean {
    const { message } = heard;
    if (message.kind === "turnout" && !message.on) {
      if (this.get("turnout", address)?.message.position === message.position) return false;
    } else if (message.kind === "power") {
      this.#power = message.state;
    } else if (message.kind === "turnoutInput") {
      this.#contacts.set(message.address, { ...this.contacts(message.address), [message.input]: message.high });
    }
    this.#states.get(message.kind)?.set(address, heard);
    return true;
  }

  /** The state that a message of another kind gives away: power from a slot, a position from a report or answer. */
  infer(message: LocoNetMessage): LocoNetMessage | undefined {
    switch (message.kind) {
      case "slot":
        return message.write || message.slot >= FIRST_SYSTEM_SLOT ? undefined : this.#powerFrom(message.track);
      case "turnoutOutputs": {
        const { address, closedOutput, thrownOutput } = message;
        const news = turnoutAt(address, closedOutput);
        const isNews = this.get("turnout", address)?.message.position !== news.position;
        return closedOutput !== thrownOutput && isNews ? news : undefined;
      }
      case "turnoutQuery":
        this.#askedTurnout = message.address;
        return undefined;
      case "turnout":
        this.#beforeRequest = { address: message.address, heard: this.get("turnout", message.address) };
        return undefined;
      case "interrogate":
        this.#beforeRequest = undefined;
        return undefined;
      case "ack": {
        if (message.code === Ack.refused && TURNOUT_REQUESTS.includes(message.requestOpcode)) this.#undoRequest();
        const address = this.#askedTurnout;
        if (message.requestOpcode !== Opcode.turnoutQuery || address === undefined) return undefined;
        this.#askedTurnout = undefined;
        return turnoutAt(address, (message.code & CLOSED_IN_ANSWER) !== 0);
      }
      default:
        return undefined;
    }
  }

  #undoRequest(): void {
    const before = this.#beforeRequest;
    this.#beforeRequest = undefined;
    if (before?.heard) this.#states.get("turnout")?.set(before.address, before.heard);
    else if (before) this.#states.get("turnout")?.delete(before.address);
  }

  #powerFrom(track: TrackStatus): LocoNetMessage | undefined {
    this.#track = track;
    this.trackIsFresh = true;
    const live = track.paused ? "idle" : "on";
    const state = track.power ? live : "off";
    const isNews = this.wantsPower || this.get("power")?.message.state !== state;
    this.wantsPower = false;
    return isNews ? { kind: "power", state } : undefined;
  }
}

function turnoutAt(address: number, closed: boolean): MessageOf<"turnout"> {
  return { kind: "turnout", address, position: closed ? "closed" : "thrown", on: true, withAck: false };
}
