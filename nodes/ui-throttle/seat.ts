import { randomUUID } from "node:crypto";
import { EMERGENCY_STOP, isMoving, percentOf, speedAt } from "../../lib/core/dcc/speeds";
import type { Unsubscribe } from "../../lib/core/emitter";
import { badInput, toError } from "../../lib/core/errors";
import { commander, type Commander } from "../../lib/layout/events/event";
import type { Layout } from "../../lib/layout/layout";
import type { LocomotiveSettings } from "../../lib/layout/settings/thing-settings";
import type { DriveOptions } from "../../lib/layout/trains/engine";
import { Engineer, momentaryFunctions, type Parting } from "../../lib/layout/trains/engineer";
import type { Train } from "../../lib/layout/trains/train";
import type { Direction } from "../../lib/layout/values";
import type { FlowNode } from "../common/flow-node";
import { showTrain } from "../common/widget/trains/shown-train";
import type { ShownCab, ShownFunction } from "./protocol";

const UNLABELLED = new Map([0, 1, 2, 3, 4].map((number) => [number, number === 0 ? "Light" : `F${number}`]));

/** One page in the cab of one locomotive. It only watches until it is given a command. */
export class Seat {
  readonly train: Train;
  readonly #node: FlowNode;
  readonly #layout: Layout;
  readonly #by: Commander;
  readonly #engineer: Engineer;
  readonly #changed: () => void;
  readonly #subscriptions: Unsubscribe[];
  #acquiring: Promise<void> | undefined;
  #isInUse = false;
  #hasOverridden = false;
  #turn = randomUUID();

  constructor(node: FlowNode, layout: Layout, train: Train, changed: () => void) {
    const { id, engine } = train.presence;
    this.train = train;
    this.#node = node;
    this.#layout = layout;
    this.#changed = changed;
    this.#by = commander("panel", node);
    this.#engineer = new Engineer(engine, (order) => layout.events.driven(id, order, this.#by));
    this.#subscriptions = [
      engine.changed.on(changed),
      engine.overtaken.on((how) => {
        this.#endTurn();
        // The command station still has the speed, and would start the train again with the power.
        if (how === "halted") this.#engineer.stop("done").catch(() => undefined);
      }),
      engine.ordered.on(({ by }) => by !== this.#engineer && this.#endTurn()),
    ];
  }

  get shown(): ShownCab {
    const { motion, drivenBy } = this.#engineer.engine;
    return {
      // A driver needs no word of a timetable that is off.
      train: { ...showTrain(this.#layout, this.train), why: this.train.why },
      percent: motion && percentOf(motion.speed),
      direction: motion?.direction,
      functions: this.#functions,
      isDrivenElsewhere: isMoving(motion?.speed) && drivenBy !== this.#engineer,
      isInUse: this.#isInUse && !motion,
      isShunting: this.train.isGuarded ? this.train.isShunting : undefined,
      turn: this.#turn,
    };
  }

  /** Takes the locomotive as it is. */
  take(steal: boolean): Promise<void> {
    if (!this.#engineer.engine.motion) this.#acquiring = undefined;
    return this.#told(this.#acquire(steal));
  }

  async drive(percent: number, turn: unknown): Promise<void> {
    if (percent > 0 && turn !== this.#turn) return;
    await this.#command((options) => this.#engineer.move({ speed: speedAt(percent / 100) }, options));
  }

  /** A train is never reversed under power. */
  async face(direction: Direction): Promise<void> {
    await this.#command((options) => this.#engineer.move({ speed: 0, direction }, options));
  }

  /** Stops the train whoever drives it. One that drives itself keeps its destination. */
  async stop(): Promise<void> {
    const { train } = this;
    this.#endTurn();
    if (train.destination === undefined) return this.#told(this.#engineer.move({ speed: EMERGENCY_STOP }));
    this.#layout.events.driven(train.presence.id, "stop", this.#by);
    await this.#told(train.stopAtOnce());
  }

  async press(number: unknown, isDown: boolean): Promise<void> {
    const button = this.#functions.find((one) => one.number === number);
    if (!button) throw badInput("function", number, "one that the throttle shows");
    await this.#command((options) => this.#engineer.press(button.number, isDown, button.isMomentary, options));
  }

  /** Overrides the guard, at the longest until this page leaves. */
  shunt(isOn: boolean): void {
    const { id, settings } = this.train.presence;
    this.#hasOverridden = isOn;
    this.#layout.events.ordered(`${isOn ? "Override" : "Restore"} the guard of ${settings.name}`, {
      train: id,
      by: this.#by,
    });
    this.train.shunt(isOn);
    this.#changed();
  }

  async leave(how: Parting): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    // Letting go of the locomotive would cancel an order that it has been given meanwhile.
    const leaving = this.train.destination === undefined ? this.#engineer.leave(how) : this.#engineer.releaseButtons();
    if (this.#hasOverridden) this.train.shunt(false);
    await leaving;
  }

  get #functions(): ShownFunction[] {
    const settings = this.#layout.settingsOf(this.train.presence.id) as LocomotiveSettings | undefined;
    const momentary = momentaryFunctions(settings);
    const on = this.#engineer.engine.motion?.functions ?? {};
    return [...(settings?.functions.size ? settings.functions : UNLABELLED)]
      .map(([number, label]) => ({ number, label, isMomentary: momentary.has(number), isOn: on[number] === true }))
      .sort((one, other) => one.number - other.number);
  }

  /** The command does not wait for the locomotive, since it would then overtake a stop that came meanwhile. */
  #command(give: (options: DriveOptions) => Promise<void>): Promise<void> {
    return this.#told(Promise.all([this.#acquire(), give({ check: this.#node.check })]));
  }

  #acquire(steal = false): Promise<void> {
    this.#acquiring ??= this.#engineer.acquire(steal).catch((error: unknown) => {
      this.#acquiring = undefined;
      throw error;
    });
    return this.#acquiring;
  }

  #endTurn(): void {
    this.#turn = randomUUID();
    this.#changed();
  }

  /** A command that a later one has ended is no failure. */
  async #told(command: Promise<unknown>): Promise<void> {
    try {
      await command;
      this.#isInUse = false;
    } catch (thrown) {
      const error = toError(thrown);
      if (error.reason === "overtaken") return;
      this.#isInUse = error.reason === "in-use";
      this.#endTurn();
      this.#layout.events.refused(error, { train: this.train.presence.id, by: this.#by });
      // The page shows these two above the lever, beside what ends them.
      if (error.reason !== "guarded" && error.reason !== "in-use") throw error;
    } finally {
      this.#changed();
    }
  }
}
