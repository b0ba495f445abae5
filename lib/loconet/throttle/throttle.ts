import { isDeepStrictEqual } from "node:util";
import { SignalboxError, toError } from "../../core/errors";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { EMERGENCY_STOP, isMoving, percentOf } from "../../core/dcc/speeds";
import { Deadline, every } from "../../core/timers";
import { readInteger } from "../../core/values";
import { LINK_WAIT_MS } from "../../link/link";
import type { LocoNetBus } from "../bus/bus";
import type { Heard } from "../bus/heard";
import { MAX_QUEUED } from "../bus/send-queue";
import { lateError } from "../bus/stops";
import { applyChange, readChange, speedOf, type ThrottleChange } from "./changes";
import { LOCO_ADDRESSES, type ClosingAction, type FunctionEncoding, type SlotKind } from "./choices";
import { driveMessages } from "./drive-messages";
import { reserveId } from "./ids";
import { AT_REST, DRIVE_KINDS, followsAnother, stateAfter, type LocoState, type StateMessage } from "./loco-state";
import {
  checkAvailable,
  claimSlot,
  findSlot,
  pairSlots,
  readSlot,
  releaseSlot,
  signSlot,
  type Sender,
  type Slot,
} from "./slot-requests";
import { afterLateStop, isLinkTrouble, stopTrain } from "./stop-train";

/** A command station purges a slot after about 200 seconds, so one refresh can be lost. */
const REFRESH_MS = 90_000;
/** Time for the dispatch that may follow another throttle's release. */
const TAKE_BACK_MS = 500;
/** In the range that the documents keep for computers. */
const DEFAULT_THROTTLE_ID = 0xd3;

export interface ThrottleOptions {
  /** Takes the locomotive even if another throttle has it. */
  readonly steal?: boolean;
  readonly slots?: SlotKind;
  readonly functionEncoding?: FunctionEncoding;
  /** From 1 to 255. A slot in use with this id counts as ours, as it is after a reconnect or a crash. */
  readonly throttleId?: number;
}

export interface ThrottleReport extends LocoState {
  readonly locoAddress: number;
  readonly slot: number | undefined;
  readonly percent: number;
  /** This throttle has the locomotive. */
  readonly acquired: boolean;
}

/** Drives one locomotive. Any command acquires it first. */
export class Throttle {
  readonly locoAddress: number;
  readonly #bus: LocoNetBus;
  readonly #options: ThrottleOptions;
  readonly #id: number;
  readonly #freeId: () => void;
  readonly #changed = new Emitter<{ report: ThrottleReport; own: boolean }>();
  readonly #failed = new Emitter<SignalboxError>();
  readonly #stopFollowingLink: Unsubscribe;
  #slotSubscriptions: Unsubscribe[] = [];
  #slot: Slot | undefined;
  /** `wanted` means that the locomotive will be acquired as soon as the link is up. */
  #hold: "none" | "wanted" | "held" = "none";
  #acquiring: Promise<void> | undefined;
  /** The second half of acquiring, which changes the slot. */
  #claiming: Promise<void> | undefined;
  /** Counts the stops, so that a speed which was given before a stop is not sent after that stop. */
  #stops = 0;
  /** A stop for which the slot has yet to be found. */
  #searchingStop: Promise<void> | undefined;
  #searchingSpeed = 0;
  /** The locomotive's state, as the bus has confirmed it. */
  #state = AT_REST;
  /** The state once the commands on their way are through. Each new command builds on this state. */
  #expected = AT_REST;
  #commands = 0;
  #sending = 0;
  #reported: ThrottleReport | undefined;
  #closed = false;
  #closeSignal: AbortSignal | undefined;
  /** Sends commands. A command that still waits when the throttle closes is withdrawn. */
  readonly #commanding: Sender;
  /** Sends the messages that take or give up the slot. They go before moves, since a half-taken slot is unusable. */
  readonly #tidying: Sender;

  constructor(bus: LocoNetBus, locoAddress: number, options: ThrottleOptions = {}) {
    this.locoAddress = readInteger("locomotive address", locoAddress, LOCO_ADDRESSES);
    this.#bus = bus;
    this.#options = options;
    this.#commanding = { bus, check: () => this.#failIf(this.#closed) };
    this.#tidying = { bus, priority: "urgent", check: () => this.#failIf(this.#closeSignal?.aborted) };
    ({ id: this.#id, free: this.#freeId } = reserveId(
      bus,
      this.locoAddress,
      options.throttleId ?? DEFAULT_THROTTLE_ID,
    ));
    this.#stopFollowingLink = bus.stateChanged.on(({ phase }) => {
      if (phase === "up" && this.#hold === "wanted") this.#unattended(this.acquire());
      else if (phase !== "up" && this.#hold === "held") this.#setHold("wanted");
    });
  }

  get report(): ThrottleReport {
    const { speed, direction, functions } = this.#state;
    const [slot, percent, acquired] = [this.#slot?.slot, percentOf(speed), this.#hold === "held"];
    return { locoAddress: this.locoAddress, slot, acquired, speed, percent, direction, functions: { ...functions } };
  }

  /** Each change. `own` is false for one that another throttle or the command station made. */
  get changed(): Subscribable<{ report: ThrottleReport; own: boolean }> {
    return this.#changed;
  }

  /** A refresh or a reacquiring, which no caller is waiting for, has failed. */
  get failed(): Subscribable<SignalboxError> {
    return this.#failed;
  }

  /** Acquires the locomotive as soon as the link is up, however long that takes. */
  start(): void {
    if (this.#hold === "none") this.#hold = "wanted";
    if (this.#bus.state.phase === "up") this.#unattended(this.acquire());
  }

  /** Takes the locomotive as it is: acquiring changes neither its speed nor its direction. */
  async acquire({ steal = this.#options.steal ?? false } = {}): Promise<void> {
    if (steal && this.#acquiring) await this.#acquiring.catch(() => undefined);
    this.#failIf(this.#closed);
    if (this.#hold === "held") return;
    await (this.#acquiring ??= this.#take(steal).finally(() => (this.#acquiring = undefined)));
  }

  /**
   * Resolves once the bus has confirmed the change. A stop that takes over 5 seconds fails, but is still sent. For
   * anything else, `check` runs before each write and withdraws it by throwing.
   */
  async set(given: ThrottleChange, { check }: { readonly check?: () => void } = {}): Promise<void> {
    const change = readChange(given);
    const speed = speedOf(change, 128);
    this.#failIf(this.#closed);
    if (speed === undefined || speed > EMERGENCY_STOP) return this.#move(change, check);
    const { direction, functions = {} } = change;
    const stopping = this.#stop(speed);
    // The direction and functions are a move. Even with neither, that move acquires the locomotive.
    const rest = this.#move({ direction, functions }, check);
    const restIgnored = rest.catch(() => undefined);
    await stopping;
    await (direction || Object.keys(functions).length > 0 ? rest : restIgnored);
  }

  emergencyStop(): Promise<void> {
    return this.set({ speed: EMERGENCY_STOP });
  }

  /** Lets any throttle have the locomotive, which goes on as it was. */
  async release(): Promise<void> {
    await this.#acquiring?.catch(() => undefined);
    if (this.#hold !== "none") await this.#letGo(await this.#held(), this.#commanding);
  }

  /** Releases the locomotive to the next throttle that asks for a dispatched one. */
  async dispatch(): Promise<void> {
    const slot = await this.#letGo(await this.#held(), this.#commanding);
    await pairSlots(this.#commanding, "move", slot, 0);
  }

  /** Makes another locomotive follow this one, facing as it does now. */
  async link(locoAddress: number): Promise<void> {
    const { leader, follower } = await this.#withFollower(locoAddress);
    const claimed = await claimSlot(this.#commanding, follower, this.#options.steal ?? false);
    await pairSlots(
      this.#commanding,
      "link",
      { ...claimed, expanded: claimed.expanded || leader.expanded },
      leader.slot,
    );
  }

  /** Takes a locomotive out of this one's consist, and releases it. */
  async unlink(locoAddress: number): Promise<void> {
    const { leader, follower } = await this.#withFollower(locoAddress);
    await pairSlots(
      this.#commanding,
      "unlink",
      { ...follower, expanded: follower.expanded || leader.expanded },
      leader.slot,
    );
    await releaseSlot(this.#commanding, await readSlot(this.#commanding, follower));
  }

  /**
   * Withdraws the commands that wait, stops the train unless told to `keep` it going, and releases it. In an outage
   * it fails, and the stop is sent when the link returns. Once `signal` has fired, nothing but the stop is sent.
   */
  async close(train: ClosingAction = "stop", { signal }: { readonly signal?: AbortSignal } = {}): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#closeSignal = signal;
    // A successor may start as soon as the signal fires, and needs the same id to recognise the slot as its own.
    signal?.addEventListener("abort", this.#freeId);
    try {
      if (this.#claiming) await this.#claiming.catch(() => undefined);
      const slot = this.#slot;
      if (!slot || this.#hold === "none") return;
      const mayBeMoving = this.#hold === "held" || Math.max(this.#state.speed, this.#expected.speed) > EMERGENCY_STOP;
      if (train !== "keep" && mayBeMoving && !followsAnother(slot)) {
        const stopping = this.#stop(train === "stop" ? 0 : EMERGENCY_STOP);
        stopping.catch(() => undefined);
        if (this.#bus.state.phase !== "up") throw lateError(this.#stopInWords);
        await stopping;
      }
      if (this.#hold === "held") await this.#letGo(slot, this.#tidying);
    } finally {
      this.#stopFollowingLink();
      this.#follow(undefined);
      signal?.removeEventListener("abort", this.#freeId);
      this.#freeId();
    }
  }

  get #stopInWords(): string {
    return `Stop locomotive ${this.locoAddress}`;
  }

  #failIf(isClosed: boolean | undefined): void {
    if (isClosed) throw new SignalboxError("closed", `The throttle of locomotive ${this.locoAddress} was closed`);
  }

  async #move(change: ThrottleChange, check?: () => void): Promise<void> {
    if (this.#commands >= MAX_QUEUED) {
      throw new SignalboxError("limit", `Not sent, because ${MAX_QUEUED} throttle commands are waiting`);
    }
    const stopsBefore = this.#stops;
    this.#commands++;
    try {
      const slot = await this.#held();
      await afterLateStop(this.#bus, this.locoAddress);
      if (this.#stops !== stopsBefore && speedOf(change, slot.speedSteps) !== undefined) {
        throw new SignalboxError("cancelled", `Not sent, because this came after it: ${this.#stopInWords}`);
      }
      await this.#drive(slot, change, check);
    } finally {
      this.#commands--;
    }
  }

  #stop(speed: number): Promise<void> {
    this.#stops++;
    const slot = this.#hold === "held" ? this.#slot : undefined;
    const work = slot
      ? this.#drive(slot, { speed }).catch((error: unknown) => {
          if (!isLinkTrouble(error)) throw error;
          return this.#findAndStop(speed, true);
        })
      : this.#findAndStop(speed, this.#hold === "wanted" && this.#slot !== undefined);
    return new Promise((resolve, reject) => {
      const cancel = this.#bus.timers.after(LINK_WAIT_MS, () => reject(lateError(this.#stopInWords)));
      void work.then(resolve, reject).finally(cancel);
    });
  }

  /** Any number of stops in one outage share one search. */
  #findAndStop(speed: number, wasOurs: boolean): Promise<void> {
    const { steal = false, slots = "auto" } = this.#options;
    this.#searchingSpeed = this.#searchingStop ? Math.max(speed, this.#searchingSpeed) : speed;
    this.#searchingStop ??= stopTrain(this.#bus, this.locoAddress, slots, (found) => {
      checkAvailable(found, wasOurs || steal || this.#hold === "held" || this.#isStillOurs(found));
      return this.#searchingSpeed;
    }).finally(() => (this.#searchingStop = undefined));
    return this.#searchingStop;
  }

  async #held(): Promise<Slot> {
    await this.acquire();
    if (this.#slot && !this.#closed) return this.#slot;
    throw new SignalboxError("closed", `Locomotive ${this.locoAddress} was given up before the command was sent`);
  }

  async #take(steal: boolean): Promise<void> {
    const found = await findSlot(this.#commanding, this.locoAddress, this.#options.slots ?? "auto");
    if (this.#closed) return;
    await (this.#claiming = this.#claim(found, steal).finally(() => (this.#claiming = undefined)));
  }

  async #claim(found: Slot, steal: boolean): Promise<void> {
    const mayTake = steal || this.#isStillOurs(found);
    this.#follow(found);
    const claimed = await claimSlot(this.#tidying, found, mayTake).catch((error: unknown) => {
      if (toError(error).code === "refused") this.#setHold("none");
      throw error;
    });
    this.#slot =
      claimed.throttleId === this.#id
        ? claimed
        : await signSlot(this.#tidying, { ...claimed, speed: this.#state.speed }, this.#id);
    this.#setHold("held", true);
  }

  /** Where the command station keeps no ids, a slot that is just as we left it before a reconnect is ours. */
  #isStillOurs({ throttleId, slot, speed, direction }: Slot): boolean {
    if (throttleId !== 0) return throttleId === this.#id;
    const isAsLeft = slot === this.#slot?.slot && speed === this.#state.speed && direction === this.#state.direction;
    return this.#hold === "wanted" && isAsLeft;
  }

  /**
   * First wipes our id from the slot: some throttles write no id, so a slot that such a throttle took would still look
   * like ours. The same write frees the slot, so that an interrupted release cannot leave the slot in use by nobody.
   */
  async #letGo(held: Slot, sender: Sender): Promise<Slot> {
    this.#setHold("none", true);
    const slot = await signSlot(sender, { ...(await readSlot(sender, held)), usage: "common" }, 0);
    await releaseSlot(sender, slot);
    return slot;
  }

  async #withFollower(locoAddress: number): Promise<{ leader: Slot; follower: Slot }> {
    const address = readInteger("locomotive address", locoAddress, LOCO_ADDRESSES);
    if (address === this.locoAddress)
      throw new SignalboxError("bad-input", `Locomotive ${address} cannot follow itself`);
    const leader = await this.#held();
    return { leader, follower: await findSlot(this.#commanding, address, leader.expanded ? "expanded" : "standard") };
  }

  async #drive(slot: Slot, change: ThrottleChange, check?: () => void): Promise<void> {
    const speed = speedOf(change, slot.speedSteps) !== undefined;
    const touched = {
      speed,
      direction: !!change.direction,
      functions: Object.keys(change.functions ?? {}).map(Number),
    };
    if ((touched.speed || touched.direction) && followsAnother(slot)) {
      const message = `Locomotive ${this.locoAddress} now follows another in a consist`;
      throw new SignalboxError("refused", message, { reason: "in-consist" });
    }
    this.#expected = applyChange(this.#sending > 0 ? this.#expected : this.#state, change, slot.speedSteps);
    const messages = driveMessages(slot, this.#expected, touched, this.#options.functionEncoding ?? "packet");
    // A stop that an outage cuts off is not left with the bus, since the slot may be another train's afterwards.
    const checkBoth = (): void => {
      this.#failIf(this.#closed);
      check?.();
    };
    const options = { check: checkBoth, lasting: false };
    this.#sending++;
    await Promise.all(messages.map((message) => this.#bus.command(message, options))).finally(() => this.#sending--);
  }

  /** Reads the slot first: a command station that has restarted may have given it to another locomotive. */
  async #refresh(): Promise<void> {
    if (this.#hold === "wanted" && this.#bus.state.phase === "up") await this.acquire();
    if (this.#hold !== "held" || !this.#slot) return;
    const slot = await readSlot(this.#commanding, this.#slot);
    if (!this.report.acquired || followsAnother(slot) || this.#sending > 0) return;
    await this.#drive(slot, { speed: this.#state.speed });
  }

  #follow(slot: Slot | undefined): void {
    for (const unsubscribe of this.#slotSubscriptions.splice(0)) unsubscribe();
    this.#slot = slot;
    if (!slot) return;
    const bus = this.#bus;
    const hear = (heard: Heard<StateMessage>): void => this.#hear(heard);
    const check = (): void => this.#unattended(readSlot(this.#commanding, slot));
    const functions = { ...this.#state.functions, ...bus.shared.highFunctions.of(this.locoAddress) };
    this.#state = stateAfter({ ...this.#state, functions }, slot);
    const takeBack = new Deadline(bus.timers, () => {
      if (this.#hold === "held") this.#unattended(pairSlots(this.#tidying, "move", slot, slot.slot));
    });
    this.#slotSubscriptions = [
      () => takeBack.stop(),
      ...DRIVE_KINDS.map((kind) => bus.onAddress(kind, slot.slot, hear)),
      bus.onAddress("packetFunctions", this.locoAddress, hear),
      bus.onAddress("slot", slot.slot, (heard) => this.#hearSlot(heard)),
      bus.onAddress("slotStatus", slot.slot, ({ message: { usage }, own }) => {
        // A throttle that shares the slot, as JMRI's does, frees the slot on leaving. Take it back if the train moves.
        if (usage === "common" && !own && this.#hold === "held" && isMoving(this.#state.speed))
          takeBack.set(TAKE_BACK_MS);
        else if (usage !== "inUse") this.#setHold("none");
      }),
      bus.onAddress("slotPair", slot.slot, ({ message }) => {
        if (this.#hold !== "held") return;
        if (message.toSlot === 0) this.#setHold("none");
        else check();
      }),
      bus.on("power", ({ message }) => message.state === "idle" && this.#hold === "held" && check()),
      bus.on("notice", ({ message }) => message.event === "locoReset" && this.#hold === "held" && check()),
      every(bus.timers, REFRESH_MS, () => this.#unattended(this.#refresh())),
    ];
  }

  #hearSlot(heard: Heard<Slot>): void {
    const { message } = heard;
    const isOurLoco = message.locoAddress === this.locoAddress;
    const wasHeld = this.#hold === "held";
    // An expanded slot can be read in the standard form too, but must still be driven in its own.
    if (!isOurLoco) this.#follow(undefined);
    else if (message.expanded === this.#slot?.expanded) this.#slot = message;
    if (isOurLoco) this.#hear(heard);
    if (!wasHeld) return;
    if (!isOurLoco || message.usage !== "inUse") {
      this.#setHold("wanted");
      this.#unattended(this.acquire());
    } else if (message.throttleId !== this.#id && (message.write || message.throttleId !== 0)) {
      this.#setHold("none");
    }
  }

  #hear({ message, own, origin }: Heard<StateMessage>): void {
    if ("throttleIdLow" in message && message.throttleIdLow !== (this.#slot?.throttleId ?? 0) % 128) return;
    const isOurs = own && origin === undefined && this.#sending > 0;
    this.#state = stateAfter(this.#state, message);
    if (!isOurs && message.kind !== "slot") this.#expected = stateAfter(this.#expected, message);
    if (!this.#acquiring) this.#announce(isOurs);
  }

  #setHold(hold: "none" | "wanted" | "held", own = false): void {
    this.#hold = hold;
    this.#announce(own);
  }

  #announce(own: boolean): void {
    const { report } = this;
    if (this.#closed || isDeepStrictEqual(report, this.#reported)) return;
    this.#reported = report;
    this.#changed.emit({ report: this.report, own });
  }

  /** Reports the failure of work that no caller waits for. An outage is left out, since the link's state shows it. */
  #unattended(work: Promise<unknown>): void {
    work.catch((thrown: unknown) => {
      const error = toError(thrown);
      if (!this.#closed && error.code !== "link-down" && error.code !== "closed") this.#failed.emit(error);
    });
  }
}
