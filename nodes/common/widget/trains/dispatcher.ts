import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { EMERGENCY_STOP } from "../../../../lib/core/dcc/speeds";
import { badInput, SignalboxError, toError } from "../../../../lib/core/errors";
import { commander, type Commander } from "../../../../lib/layout/events/event";
import type { Layout } from "../../../../lib/layout/layout";
import type { GotoOptions } from "../../../../lib/layout/trains/driving/trips";
import type { Train } from "../../../../lib/layout/trains/train";
import type { FlowNode } from "../../flow-node";
import { showTrain, type TrainOrder } from "./shown-train";

/**
 * The owner of the orders that are given on a layout's widgets. A layout outlasts a deploy but not a restart, after
 * which nobody may be watching. So its trains go on by themselves after the one, and wait for Resume after the other.
 */
const owners = new WeakMap<Layout, string>();

/** Gives trains the orders of a person at a widget, and logs them. An order belongs to no page and to no node. */
export class Dispatcher {
  readonly #layout: Layout;
  readonly #by: Commander;
  readonly #options: GotoOptions;

  constructor(node: FlowNode, layout: Layout) {
    this.#layout = layout;
    this.#by = commander("panel", node);
    const owner = owners.get(layout) ?? randomUUID();
    owners.set(layout, owner);
    this.#options = { owner, resume: true };
    // Not at once, since Node-RED makes all of its nodes without a pause, and signals wait meanwhile.
    node.timers.after(0, () => {
      for (const train of layout.trains)
        if (train.interruptedFor === owner)
          train.resume(this.#options).catch((error: unknown) => this.#refused(train, error));
    });
  }

  /** The train with the id that a page has given. */
  train(id: unknown): Train {
    const train = this.#layout.trains.find(({ presence }) => presence.id === id);
    if (!train) throw badInput("train", id, "one of the layout's locomotives");
    return train;
  }

  /** Carries out one of the train's `orders`. A page may be behind, so any other is refused. A stop never is. */
  async order(train: Train, wanted: unknown): Promise<void> {
    const { name, orders } = showTrain(this.#layout, train);
    const order: TrainOrder | undefined = wanted === "stop" ? wanted : orders.find((one) => one === wanted);
    switch (order) {
      case "stop":
        return this.#logged(train, `Stop ${name}`, () => train.stop());
      case "resume":
        return this.#logged(train, `Resume ${name}`, () => this.#setOff(train, train.resume(this.#options)));
      case "timetable":
        return this.#logged(train, `Start the timetable of ${name}`, () =>
          this.#layout.timetables.of(train.presence.id)?.start(),
        );
      case "clearWay":
        this.dismissHold(train.trouble?.block ?? "");
        return;
      case "withdraw":
        return this.#logged(train, `Cancel the order of ${name}`, () => train.withdraw("its order was cancelled"));
      case "remove":
        return this.#logged(train, `Take ${name} off the layout`, () => train.remove());
      case undefined:
        throw new SignalboxError("refused", `Nothing was done, because ${name} cannot take that order now`);
    }
  }

  /** Resolves as soon as the train has taken the order. */
  send(train: Train, block: string): Promise<void> {
    return this.#logged(train, `Send ${train.presence.settings.name} to ${this.#name(block)}`, () =>
      this.#setOff(train, train.goto(block, this.#options)),
    );
  }

  place(train: Train, block: string, facing: string): Promise<void> {
    const words = `Place ${train.presence.settings.name} in ${this.#name(block)}`;
    return this.#logged(train, words, () => train.place(block, facing));
  }

  dismissHold(block: string): void {
    if (this.#layout.get(block)?.held === undefined)
      throw new SignalboxError("refused", `Nothing was done, because ${this.#name(block)} has no hold to dismiss`);
    this.#layout.events.ordered(`Dismiss the hold on ${this.#name(block)}`, { thing: block, by: this.#by });
    this.#layout.release(block);
  }

  /** Stops at once every train that the layout drives or has placed. Rejects with those that may still be running. */
  async stopAll(): Promise<void> {
    const { trains, visitors, events } = this.#layout;
    const known = trains.filter(
      ({ state, presence: { engine } }) => state !== "unplaced" || engine.motion || engine.drivenBy,
    );
    const stops = [
      ...known.map((train) => this.#halt(train).catch((error: unknown) => Promise.reject(this.#refused(train, error)))),
      ...visitors.engines.map((engine) => engine.drive({ speed: EMERGENCY_STOP })),
    ];
    events.ordered("Stop all trains", { by: this.#by });
    await tellFailures("Not every train has stopped", stops);
  }

  /** A train that a fault of its own has stopped is left for a person to look at. */
  async resumeAll(): Promise<void> {
    const trains = this.#layout.trains.filter(
      ({ state, hasOrder, trouble }) => state === "interrupted" && !hasOrder && !trouble,
    );
    await tellFailures(
      "Not every train was resumed",
      trains.map((train) => this.order(train, "resume")),
    );
  }

  async #halt(train: Train): Promise<void> {
    const { engine } = train.presence;
    const wasFree = !engine.motion;
    await train.stopAtOnce().catch(async (error: unknown) => {
      // Only a locomotive that is taken away from a hand throttle can be stopped.
      if (toError(error).reason !== "in-use") throw error;
      await engine.acquire(true);
      await train.stopAtOnce();
    });
    // A stop acquires the locomotive, and a hand throttle should not have to steal it afterwards.
    if (wasFree && train.destination === undefined && !engine.drivenBy) await engine.release();
  }

  /** Only a refusal is waited for, which comes at once. Whatever ends the trip later goes to the log. */
  async #setOff(train: Train, arrival: Promise<void>): Promise<void> {
    let hasTakenOrder = false;
    const ended = arrival.catch((error: unknown) => {
      if (!hasTakenOrder) throw error;
      this.#refused(train, error);
    });
    await Promise.race([ended, nextTurn()]);
    hasTakenOrder = true;
  }

  async #logged(train: Train, words: string, run: () => Promise<void> | void): Promise<void> {
    this.#layout.events.ordered(words, { train: train.presence.id, by: this.#by });
    try {
      await run();
    } catch (error) {
      throw this.#refused(train, error);
    }
  }

  /** Logs the error, and gives it with the train's name, since a bus knows only an address. */
  #refused({ presence: { id, settings } }: Train, thrown: unknown): SignalboxError {
    const error = toError(thrown);
    this.#layout.events.refused(error, { train: id, by: this.#by });
    if (error.message.includes(settings.name)) return error;
    return new SignalboxError(error.code, `${settings.name}: ${error.message}`, { reason: error.reason });
  }

  #name(id: string): string {
    return this.#layout.settingsOf(id)?.name ?? id;
  }
}

async function tellFailures(failure: string, work: readonly Promise<void>[]): Promise<void> {
  const outcomes = await Promise.allSettled(work);
  const causes = outcomes.flatMap((one) => (one.status === "rejected" ? toError(one.reason).message : []));
  if (causes.length > 0) throw new SignalboxError("refused", [failure, ...causes].join(". "));
}
