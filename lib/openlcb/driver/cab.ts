import { isMoving } from "../../core/dcc/speeds";
import type { Listener, Unsubscribe } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import { Deadline, waitAtMost } from "../../core/timers";
import type { Cab, CabReport, Motion } from "../../layout/trains/cab";
import { LINK_WAIT_MS } from "../../link/link";
import { eventThatClears } from "../events/well-known";
import type { LocalNode } from "../node/local-node";
import { HeldTrain } from "../trains/held-train";
import { findAndStop, UnfinishedStops, type StopRequest } from "../trains/late-stop";
import { RemoteTrain } from "../trains/remote-train";

/** A command station or a wireless train may return long after the link has. */
const RETAKE_MS = 5000;
/** How often a closed cab tries to stop a train that does not answer. An open cab never gives up on its own train. */
const MAX_UNANSWERED = 10;

/** Drives one locomotive by Train Control, as its controller. */
export class OpenLcbCab implements Cab {
  readonly #node: LocalNode;
  readonly #address: number;
  readonly #report: Listener<CabReport>;
  readonly #unfinished: UnfinishedStops;
  readonly #retake: Deadline;
  readonly #subscriptions: Unsubscribe[];
  #train: HeldTrain | undefined;
  /** The train that we had until it went out of reach, and will take back. */
  #away: HeldTrain | undefined;
  #acquiring: Promise<void> | undefined;
  /** The train that is being acquired, once we have asked to be its controller. */
  #claimed: RemoteTrain | undefined;
  /** Any number of stops in one outage share one search. */
  #lateStop: { readonly request: StopRequest; readonly done: Promise<RemoteTrain> } | undefined;
  #isClosed = false;

  constructor(node: LocalNode, address: number, report: Listener<CabReport>) {
    this.#node = node;
    this.#address = address;
    this.#report = report;
    this.#unfinished = node.service(UnfinishedStops);
    this.#retake = new Deadline(node.timers, () => this.#takeBack());
    this.#subscriptions = [
      () => this.#retake.stop(),
      node.stateChanged.on(() => this.#takeBack()),
      node.events.all.on(({ eventId }) => eventThatClears(eventId) !== undefined && report({ type: "halted" })),
    ];
  }

  async acquire({ steal }: { readonly steal: boolean }): Promise<void> {
    if (steal && this.#acquiring) await this.#acquiring.catch(() => undefined);
    this.#checkOpen();
    if (!this.#train) await (this.#acquiring ??= this.#take(steal).finally(() => (this.#acquiring = undefined)));
  }

  async set(change: Partial<Motion>, check: () => void): Promise<void> {
    await (this.#train ?? (await this.#held())).set(change, () => {
      this.#checkOpen();
      check();
    });
  }

  async stop(speed: 0 | 1): Promise<void> {
    this.#checkOpen();
    const stopping = this.#stop(speed);
    // The stop has done its job even if the train cannot be acquired after it.
    const acquiring = stopping.then(() => this.acquire({ steal: false }).catch(() => undefined));
    await new Promise<unknown>((resolve, reject) => {
      const problem = `The stop has not reached locomotive ${this.#address} yet. It will still be sent as soon as it can be`;
      const late = (): void => reject(new SignalboxError("link-down", problem, { reason: "late" }));
      const cancel = this.#node.timers.after(LINK_WAIT_MS, late);
      stopping.then(cancel, cancel);
      acquiring.then(resolve, reject);
    });
  }

  async release(): Promise<void> {
    await this.#acquiring?.catch(() => undefined);
    if (!this.#train && !this.#away) return;
    const train = await this.#held();
    this.#drop(train, "released");
    await train.remote.letGo("command");
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    const held = this.#train;
    const stopping = held || isMoving(this.#away?.motion.speed) ? this.#stop(0) : this.#lateStop?.done;
    held?.close();
    const leaving = Promise.allSettled([
      stopping?.then((train) => train.letGo("stop")),
      this.#claimed?.letGo("command"),
    ]);
    this.#unfinished.add(this.#address, leaving);
    if (this.#node.state.phase === "up") await waitAtMost(this.#node.timers, LINK_WAIT_MS, leaving);
  }

  #checkOpen(): void {
    if (!this.#isClosed) return;
    throw new SignalboxError("closed", `Not sent, because locomotive ${this.#address} was removed or changed`);
  }

  async #held(): Promise<HeldTrain> {
    await this.acquire({ steal: false });
    if (this.#train) return this.#train;
    throw this.#lostError();
  }

  #lostError(): SignalboxError {
    return new SignalboxError("link-down", `Not sent, because locomotive ${this.#address} was lost as it was taken`);
  }

  /** Takes the locomotive as it is: acquiring changes neither its speed nor its direction. */
  async #take(steal: boolean): Promise<void> {
    await this.#node.ready();
    await this.#unfinished.waitFor(this.#address);
    const remote = await RemoteTrain.find(this.#node, this.#address, "command");
    if (!steal && (await remote.isInUse("command"))) throw remote.inUseError();
    this.#checkOpen();
    this.#claimed = remote;
    await this.#claim(remote).finally(() => (this.#claimed = undefined));
  }

  async #claim(remote: RemoteTrain): Promise<void> {
    await remote.assign("command");
    this.#checkOpen();
    const train: HeldTrain = new HeldTrain(remote, {
      changed: (motion, own) => train === this.#train && this.#report({ type: "motion", motion, own, found: false }),
      stopped: () => train === this.#train && this.#report({ type: "stopped" }),
      lost: (why) => this.#drop(train, why),
    });
    try {
      await train.read();
      // A stop that was given meanwhile goes first.
      await this.#unfinished.waitFor(this.#address);
      this.#checkOpen();
      if (!train.isHeld) throw this.#lostError();
    } catch (error) {
      train.close();
      // Stay the controller of a train that we had before and that may be moving: a missed heartbeat then stops it.
      if (!this.#isClosed && !this.#away) await remote.letGo("command").catch(() => undefined);
      throw error;
    }
    this.#claimed = undefined;
    this.#train = train;
    this.#away = undefined;
    this.#retake.stop();
    this.#report({ type: "motion", motion: train.motion, own: true, found: true });
  }

  #drop(train: HeldTrain, why: "taken" | "away" | "released"): void {
    train.close();
    if (train !== this.#train || this.#isClosed) return;
    this.#train = undefined;
    this.#away = why === "away" ? train : undefined;
    this.#report({ type: "lost" });
    this.#takeBack();
  }

  #takeBack(): void {
    if (!this.#away || this.#node.state.phase !== "up") return;
    this.acquire({ steal: false }).catch((error: unknown) => {
      if (toError(error).code === "refused") this.#away = undefined;
      else if (!this.#isClosed) this.#retake.set(RETAKE_MS);
    });
  }

  /** Resolves when the train has had the stop, however long that takes. */
  async #stop(speed: 0 | 1): Promise<RemoteTrain> {
    const train = this.#train;
    if (!train) return this.#findAndStop(speed, this.#away !== undefined);
    try {
      await train.stop(speed);
      return train.remote;
    } catch {
      const stopping = this.#findAndStop(speed, true);
      this.#drop(train, "away");
      return stopping;
    }
  }

  #findAndStop(speed: 0 | 1, wasOurs: boolean): Promise<RemoteTrain> {
    if (this.#lateStop) {
      this.#lateStop.request.speed ||= speed;
      return this.#lateStop.done;
    }
    const persists = (unanswered: number): boolean => wasOurs && (!this.#isClosed || unanswered < MAX_UNANSWERED);
    const request = { speed, wasOurs, persists };
    const done = findAndStop(this.#node, this.#address, request).finally(() => (this.#lateStop = undefined));
    this.#lateStop = { request, done };
    this.#unfinished.add(this.#address, done);
    return done;
  }
}
