import { SignalboxError } from "../../core/errors";
import type { Cancel } from "../../core/timers";
import { ALIAS_MASK, checkIdFrames, Control, controlFrame, isCheckId, type CanFrame } from "./frame";
import type { NodeId } from "../ids";
import type { Priority } from "./send-queue";
import type { LocalSegment } from "../network/local-segment";

/** The standard asks for 200 ms. Timers may fire a little early, and an adapter may hold the frames a little. */
const ALIAS_WAIT_MS = 220;
/** An adapter that echoes makes every alias clash at once, which must not flood the bus. */
const QUICK_TRIES = 8;
const SLOW_TRY_MS = 1000;

const SEED_MASK = (1n << 48n) - 1n;
const nextSeed = (seed: bigint): bigint => (seed * 513n + 0x1b0c_a37a_4ba9n) & SEED_MASK;
const aliasOf = (seed: bigint): number => Number((seed ^ (seed >> 12n) ^ (seed >> 24n) ^ (seed >> 36n)) & 0xfffn);

/** Gets one node an alias, and defends it. */
export class AliasClaim {
  readonly #segment: LocalSegment;
  readonly #id: NodeId;
  readonly #changed: () => void;
  #seed: bigint;
  #alias: number | undefined;
  #permitted = false;
  #tries = 0;
  #cancelWait: Cancel | undefined;

  /** @param changed is called when the node may start to send, and when it must stop. */
  constructor(segment: LocalSegment, id: NodeId, changed: () => void) {
    this.#segment = segment;
    this.#id = id;
    this.#changed = changed;
    this.#seed = BigInt(`0x${id.replaceAll(".", "")}`);
  }

  /** The alias that the node holds, or is still checking. */
  get alias(): number | undefined {
    return this.#alias;
  }

  get permitted(): boolean {
    return this.#permitted;
  }

  /** Starts to check a free alias. By default the check frames overtake the frames that are waiting. */
  reserve(priority: Priority = "emergency"): void {
    const alias = (this.#alias = this.#freeAlias());
    const settle = (error?: SignalboxError): void => {
      if (this.#alias !== alias) return;
      if (error) this.#after(SLOW_TRY_MS, () => this.reserve());
      else this.#after(ALIAS_WAIT_MS, () => this.#take(alias));
    };
    this.#segment.queue.add({ frames: checkIdFrames(this.#id, alias), priority, settle });
  }

  /** Tells the others that the alias is free, after whatever the node has already sent. */
  release(): void {
    if (this.#permitted) this.#send("answer", Control.mapReset, this.#id);
    this.#forget();
  }

  /** Stops using the alias at once, and says nothing. */
  abandon(): void {
    const alias = this.#alias;
    this.#forget();
    if (alias === undefined) return;
    const error = new SignalboxError("link-down", `Not sent, because node ${this.#id} lost its place on the LCC bus`);
    this.#segment.queue.discard(error, alias);
  }

  clash(frame: CanFrame): void {
    const alias = this.#alias ?? 0;
    const held = this.#permitted;
    if (held && isCheckId(frame)) {
      // The other node takes our alias unless we object within 200 ms, so the objection must overtake any backlog.
      this.#send("emergency", Control.reserveId);
      return;
    }
    this.abandon();
    if (held) this.#send("emergency", Control.mapReset, this.#id, alias);
    this.#seed = nextSeed(this.#seed);
    if (++this.#tries === QUICK_TRIES) {
      const advice = "check that the adapter does not echo, and that no two hubs are joined in a ring";
      this.#segment.problem.emit(
        new SignalboxError("bad-reply", `Every alias that node ${this.#id} tries is taken: ${advice}`),
      );
    }
    if (this.#tries < QUICK_TRIES) this.reserve();
    else this.#after(SLOW_TRY_MS, () => this.reserve());
  }

  enquire(id: NodeId | undefined, priority: Priority = "answer"): void {
    if (this.#permitted && (id === undefined || id === this.#id)) this.#send(priority, Control.mapDefinition, this.#id);
  }

  #take(alias: number): void {
    this.#tries = 0;
    this.#permitted = true;
    // Both frames must be on the wire before any stop is.
    this.#send("emergency", Control.reserveId);
    this.#send("emergency", Control.mapDefinition, this.#id);
    this.#segment.directory.learn(this.#id, alias, true);
    this.#changed();
  }

  #forget(): void {
    this.#cancelWait?.();
    const alias = this.#alias;
    this.#alias = undefined;
    if (!this.#permitted) return;
    this.#permitted = false;
    this.#segment.directory.release(alias ?? 0);
    this.#changed();
  }

  #freeAlias(): number {
    this.#alias = undefined;
    for (let tries = 0; ; tries++, this.#seed = nextSeed(this.#seed)) {
      const alias = aliasOf(this.#seed);
      if (alias !== 0 && (tries > ALIAS_MASK || !this.#segment.isTaken(alias))) return alias;
    }
  }

  #after(ms: number, action: () => void): void {
    this.#cancelWait?.();
    this.#cancelWait = this.#segment.timers.after(ms, action);
  }

  #send(priority: Priority, type: number, id?: NodeId, alias = this.#alias ?? 0): void {
    this.#segment.queue.add({ frames: [controlFrame(type, alias, id)], priority });
  }
}
