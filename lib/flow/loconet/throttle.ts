/** A throttle as a flow sees it: the commands that it takes and the message that it sends. */
import { badInput, show, SignalboxError } from "../../core/errors";
import { Emitter } from "../../core/emitter";
import { asOnOff, asWord, isBlank, isRecord } from "../../core/values";
import type { LocoNetBus } from "../../loconet/bus/bus";
import { readChange } from "../../loconet/throttle/changes";
import type { ClosingAction } from "../../loconet/throttle/choices";
import { fetchDispatched } from "../../loconet/throttle/slot-requests";
import { Throttle, type ThrottleOptions, type ThrottleReport } from "../../loconet/throttle/throttle";
import { commandWord } from "../command-word";
import type { Message } from "../message";
import { checkFields, type Warn } from "../unknown-fields";

const MAX_LOCOS = 400;

interface FlowThrottlesOptions extends ThrottleOptions {
  /** The one locomotive to drive. Without it, commands name theirs. */
  readonly address?: number | undefined;
  /** Reads an address or a locomotive's name. */
  readonly readAddress: (value: unknown) => number;
  readonly warn: Warn;
}

type Action = (throttle: Throttle, payload: unknown, options: FlowThrottlesOptions) => Promise<void>;

/** An off payload does nothing, so that a sensor wired to a stop acts only when it turns active. */
const unlessOff =
  (action: Action): Action =>
  (throttle, payload, options) =>
    asOnOff(payload) === false ? Promise.resolve() : action(throttle, payload, options);

const ACTIONS = new Map<string, Action>([
  ["acquire", (throttle) => throttle.acquire()],
  ["steal", (throttle) => throttle.acquire({ steal: true })],
  ["stop", unlessOff((throttle) => throttle.set({ speed: 0 }))],
  ["emergencystop", unlessOff((throttle) => throttle.emergencyStop())],
  ["forward", unlessOff((throttle) => throttle.set({ direction: "forward" }))],
  ["reverse", unlessOff((throttle) => throttle.set({ direction: "reverse" }))],
  ["release", unlessOff((throttle) => throttle.release())],
  ["dispatch", unlessOff((throttle) => throttle.dispatch())],
  ["link", (throttle, payload, options) => throttle.link(options.readAddress(payload))],
  ["unlink", (throttle, payload, options) => throttle.unlink(options.readAddress(payload))],
]);
const PAYLOAD_FIELDS = ["speed", "step", "percent", "direction", "functions", "locoAddress"];
const IN_REPORT = ["slot", "acquired"];
const SETTING = /^(?:speed|step|percent|direction|f\d+)$/;

/** Carries out a flow's throttle commands, for one fixed locomotive or for whichever each command names. */
export class FlowThrottles {
  readonly changed = new Emitter<{ report: ThrottleReport; own: boolean }>();
  readonly failed = new Emitter<SignalboxError>();
  readonly #bus: LocoNetBus;
  readonly #options: FlowThrottlesOptions;
  readonly #throttles = new Map<number, Throttle>();
  #latestAddress: number | undefined;
  #closed = false;

  constructor(bus: LocoNetBus, options: FlowThrottlesOptions) {
    this.#bus = bus;
    this.#options = options;
    if (options.address !== undefined) this.#throttleFor(options.address).start();
  }

  async obey({ topic, payload, locoAddress }: Message): Promise<void> {
    const [word = ""] = commandWord(topic).split("/");
    if (word === "acquire" && asWord(payload) === "dispatched" && this.#options.address === undefined) {
      return this.#throttleFor(await fetchDispatched(this.#bus)).acquire({ steal: true });
    }
    const action = actionFor(word, payload);
    if (!ACTIONS.has(word)) warnOfSlips(topic, word, payload, this.#options.warn);
    const inPayload = isRecord(payload) ? payload.locoAddress : (word === "acquire" || word === "steal") && payload;
    const named = [this.#options.address, locoAddress, inPayload, this.#latestAddress];
    const address = this.#options.readAddress(named.find((each) => each !== false && !isBlank(each)));
    return action(this.#throttleFor(address), payload, this.#options);
  }

  /** Closes every throttle, and then fails if any did. */
  async close(train: ClosingAction, signal?: AbortSignal): Promise<void> {
    this.#closed = true;
    const outcomes = await Promise.allSettled(
      [...this.#throttles.values()].map((throttle) => throttle.close(train, { signal })),
    );
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  #throttleFor(address: number): Throttle {
    if (this.#closed) throw new SignalboxError("closed", "The throttle was closed");
    let throttle = this.#throttles.get(address);
    if (!throttle) {
      if (this.#throttles.size >= MAX_LOCOS) {
        throw new SignalboxError("limit", `One throttle node can drive at most ${MAX_LOCOS} different locomotives`);
      }
      throttle = new Throttle(this.#bus, address, this.#options);
      throttle.changed.on((change) => this.changed.emit(change));
      throttle.failed.on((error) => this.failed.emit(error));
      this.#throttles.set(address, throttle);
    }
    this.#latestAddress = address;
    return throttle;
  }
}

export function throttleMessage(report: ThrottleReport, own: boolean, name: string | undefined): Message {
  const { locoAddress, slot } = report;
  return {
    topic: `throttle/${locoAddress}`,
    payload: report,
    loconet: { locoAddress, slot, own, ...(name && { name }) },
  };
}

/** The command is the topic or, where the topic is about something else, the payload alone. */
function actionFor(word: string, payload: unknown): Action {
  const action = ACTIONS.get(word) ?? (SETTING.test(word) ? undefined : ACTIONS.get(commandWord(payload)));
  if (action) return action;
  const change = readChange(settingsIn(word, payload));
  return (throttle) => throttle.set(change);
}

/** Flows rely on a topic being passed over and on spare fields being dropped, so these slips are only warned of. */
function warnOfSlips(topic: unknown, word: string, payload: unknown, warn: Warn): void {
  if (isRecord(payload)) {
    // A LocoNet message, such as a slot read, has many more fields than a throttle takes.
    if ("kind" in payload) return;
    const ignored = [...IN_REPORT, ...Object.keys(payload).filter((name) => /^f\d+$/i.test(name))];
    checkFields(payload, { what: "a throttle", fields: PAYLOAD_FIELDS, ignored }, warn);
  } else if (word !== "" && !SETTING.test(word) && !ACTIONS.has(commandWord(payload))) {
    const cure = "Use the topic speed for a speed, and one such as f2 for a function";
    warn(`The topic ${show(topic)} is no throttle command, so its payload is taken as a speed. ${cure}`);
  }
}

function settingsIn(word: string, payload: unknown): object {
  if (isRecord(payload)) return payload;
  const text = asWord(payload) ?? "";
  const isSetting = SETTING.test(word);
  if (text.endsWith("%") && (!isSetting || word === "speed" || word === "percent"))
    return { percent: text.slice(0, -1) };
  if (isSetting) return { [word]: payload ?? "" };
  if (typeof payload === "number" || /^\d+$/.test(text)) return { speed: payload };
  const allowed = 'a speed such as 40 or "30%", forward, reverse, stop, or a topic such as speed, direction or f0';
  throw badInput("throttle command", payload, allowed);
}
