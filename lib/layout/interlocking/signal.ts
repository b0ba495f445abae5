import { isDeepStrictEqual } from "node:util";
import type { Unsubscribe } from "../../core/emitter";
import { badInput, SignalboxError, toError } from "../../core/errors";
import type { Cancel } from "../../core/timers";
import { asOnOff, asWord } from "../../core/values";
import type { BusReport } from "../driver";
import { isToggle } from "../read-value";
import { referencesOf } from "../settings/references";
import type { SignalSettings } from "../settings/thing-settings";
import type { SignalPath } from "../settings/track-settings";
import { BusThing } from "../things/bus-thing";
import type { CommandOptions, Thing } from "../things/thing";
import { turnoutInWords } from "../things/turnout";
import type { Aspect, Cause, ThingReport } from "../values";
import {
  aspectBeyondShunting,
  aspectOver,
  BASIC_ASPECTS,
  isMoreRestrictive,
  SHUNTING_ASPECTS,
  shuntingLamps,
} from "./aspects";
import { Route } from "./route";

/** An aspect that the bus did not take is tried again this often. */
export const SIGNAL_RETRY_MS = 1000;

const RELEASING_WORDS = new Map([
  ...["stop", "hold", "held"].map((word) => [word, false] as const),
  ...["release", "auto", "clear"].map((word) => [word, true] as const),
]);

/** A signal works its aspect out from the track. A command can only hold it at stop, or release it. */
export class Signal extends BusThing<SignalSettings> {
  #aspect: Aspect = "stop";
  /** The last aspect given to the head. There is none while what the head shows is in doubt. */
  #written: { readonly aspect: Aspect } | undefined;
  /** The last write, while it waits, if it is a warning such as approach that went in the class of a stop. */
  #waitingWarning: object | undefined;
  /** The last write that the bus has taken or refused. */
  #answered: object | undefined;
  #outputProblem: string | undefined;
  #cancelRetry: Cancel | undefined;
  #stopWatching: Unsubscribe | undefined;
  #isClosed = false;

  /** Its aspect still waits for its turn on the bus. */
  get isHeadBehind(): boolean {
    return this.#written !== undefined && this.#written !== this.#answered;
  }

  get #isHeld(): boolean {
    return this.layout.memory.recall(this.settings.id, "held") === true;
  }

  /** The aspects that its head has. With no output it has the usual ones, and any that a path asks for by name. */
  get #head(): readonly Aspect[] {
    const { aspects, output } = this.settings;
    const usual: readonly Aspect[] =
      output === undefined || output === "mqtt" ? [...BASIC_ASPECTS, "restricting"] : BASIC_ASPECTS;
    return this.address.aspects ?? (aspects.size > 0 ? [...aspects.keys()] : usual);
  }

  override report(isChange?: boolean): ThingReport {
    const report = super.report(isChange);
    const { aspectNames, role } = this.settings;
    const isShunting = role === "shunting" && report.value !== null && report.value !== "stop";
    const aspectName = isShunting ? (aspectNames.get("clear") ?? "proceed") : aspectNames.get(report.value as Aspect);
    return aspectName === undefined ? report : { ...report, aspectName };
  }

  /** True releases the signal, and false holds it at stop. */
  read(given: unknown): boolean {
    const isFree = isToggle(given) ? this.#isHeld : (asOnOff(given) ?? RELEASING_WORDS.get(asWord(given) ?? ""));
    if (isFree === undefined)
      throw badInput(`the command for ${this.name}`, given, "hold (or off) and release (or on)");
    return isFree;
  }

  set(given: unknown, { found, source }: CommandOptions): Promise<void> {
    const [{ memory }, { id }, isFree] = [this.layout, this.settings, this.read(given)];
    // A flow says its last word again at each deploy. That may lift its own hold, and must leave anyone else's alone.
    if (found && this.#isHeld && (source === undefined || memory.recall(id, "heldBy") !== source))
      return Promise.resolve();
    memory.note(id, "held", !isFree);
    memory.note(id, "heldBy", isFree ? undefined : source);
    memory.hurry();
    this.#update(found ? "found" : "changed");
    return Promise.resolve();
  }

  override start(): void {
    const ids = referencesOf(this.settings).map(({ id }) => id);
    this.#stopWatching ??= this.layout.reports.dependOn(ids, ({ cause }) => this.#update(cause));
    super.start();
    this.#update("found");
  }

  override linkReturned(): void {
    this.outputsReset();
  }

  override linkLost(): void {
    // The bus would send the warning however late, and by then the track may have filled. A stop takes its place.
    if (this.#waitingWarning) this.address.set("stop", { commandClass: "stop" }).catch(() => undefined);
    this.#waitingWarning = undefined;
    this.outputsReset();
  }

  override outputsReset(): void {
    this.#written = this.#outputProblem = undefined;
    this.#update("found");
  }

  /** Whether the other thing drives the very same output, so that this one can hand over without a blink. */
  hasSameHead(other: Thing | undefined): boolean {
    const head = ({ driver, settings }: Signal): unknown => [
      driver === this.driver,
      { ...settings.saved, name: "", paths: [] },
    ];
    return other instanceof Signal && isDeepStrictEqual(head(other), head(this));
  }

  /** For a signal that nothing will drive any more. Never rejects. */
  async leaveAtStop(): Promise<void> {
    this.#isClosed = true;
    if (this.#written?.aspect === "stop") return;
    this.#written = { aspect: "stop" };
    await this.address.set("stop", { commandClass: "stop" }).catch(() => undefined);
  }

  override close(): void {
    this.#isClosed = true;
    this.#written = undefined;
    this.#stopWatching?.();
    this.#cancelRetry?.();
    super.close();
  }

  /** The track decides the aspect, whatever someone else sends to the head. Only a late refusal is news. */
  protected hear({ type }: BusReport): void {
    if (type === "refused" && this.#written) this.#writeAgainLater();
  }

  #update(cause: Cause): void {
    const { aspect: decided, why } = this.#decide();
    // A distant signal stops no train. It can only warn.
    const aspect =
      this.settings.role === "distant" && isMoreRestrictive(decided, "diverging-approach") ? "approach" : decided;
    this.#aspect = aspect;
    this.commanded = this.#isHeld ? "stop" : null;
    const problem = this.isLinked ? this.#outputProblem : "Its link is down";
    this.layout.reports.together(() => {
      this.show(problem === undefined ? aspect : null, cause === "changed" ? cause : "found", problem ?? why);
      if (aspect !== this.#written?.aspect) this.layout.reports.whenSettled(this.#write);
    });
  }

  #decide(): { aspect: Aspect; why?: string } {
    if (this.#isHeld) return { aspect: "stop", why: "It is held at stop" };
    let lined: string | undefined;
    let unlined: string | undefined;
    for (const path of this.settings.paths) {
      const wrongTurnout = this.#wrongTurnout(path);
      const obstacle =
        wrongTurnout ??
        (this.layout.holds.firstOccupied(path.blocks) ?? this.layout.holds.firstDoubtful(path.blocks))?.words ??
        this.#unsetRoute(path) ??
        this.#inactiveSensor(path);
      if (obstacle === undefined) return this.#aspectOver(path);
      if (wrongTurnout === undefined) lined ??= obstacle;
      else unlined ??= obstacle;
    }
    // The path that the turnouts lead to explains the most.
    return { aspect: "stop", why: lined ?? unlined ?? "It has no paths" };
  }

  #aspectOver(path: SignalPath): { aspect: Aspect; why?: string } {
    const ahead = [path.next, path.nextHead].map((id) => {
      const next = id === undefined ? undefined : this.layout.thing(id);
      const isLookedPast = next instanceof Signal && next.settings.role === "shunting" && path.shows !== "repeat";
      return isLookedPast ? aspectBeyondShunting(next.value) : (next?.value ?? null);
    });
    const isShunting = this.settings.role === "shunting" && this.#head.length > 1;
    const aspect = aspectOver(path, ahead, isShunting ? SHUNTING_ASPECTS : this.#head);
    if (aspect !== "stop") return { aspect };
    const lacking = path.shows === "restricting" ? path.shows : "approach";
    const why =
      path.shows === "repeat"
        ? "It repeats the next signal"
        : `It should show ${lacking}, which its head does not have`;
    return { aspect, why };
  }

  #inactiveSensor({ active }: SignalPath): string | undefined {
    const id = active.find((one) => this.layout.thing(one)?.value !== true);
    return id === undefined ? undefined : `${this.layout.thing(id)?.name ?? id} is not active`;
  }

  #wrongTurnout({ turnouts }: SignalPath): string | undefined {
    for (const [id, position] of turnouts) {
      const turnout = this.layout.thing(id);
      if (turnout?.value !== position) return turnoutInWords(turnout ?? { name: id, value: null });
    }
    return undefined;
  }

  #unsetRoute({ route: id }: SignalPath): string | undefined {
    if (id === undefined) return undefined;
    const route = this.layout.thing(id);
    if (route instanceof Route && route.isReady) return undefined;
    return `${route?.name ?? id} is ${route?.value === true ? "in use" : "not set"}`;
  }

  readonly #write = (): void => {
    const aspect = this.#aspect;
    const before = this.#written?.aspect;
    if (aspect === before || !this.isLinked || this.#isClosed) return;
    const written = (this.#written = { aspect });
    // A stop overtakes what waits, so a better aspect from before it must not follow it onto the wire.
    const check = (): void => {
      if (this.#written !== written) throw new SignalboxError("cancelled", `${this.name} has changed again`);
    };
    // After a failed write, the head may be showing anything.
    const showing = this.#outputProblem === undefined ? before : "clear";
    const isStop = aspect === "stop" || (showing !== undefined && isMoreRestrictive(aspect, showing));
    this.#waitingWarning = isStop && aspect !== "stop" ? written : undefined;
    this.#cancelRetry?.();
    const lamps = this.settings.role === "shunting" ? shuntingLamps(aspect, this.#head) : aspect;
    this.address.set(lamps, isStop ? { commandClass: "stop" } : { commandClass: "level", check }).then(
      () => this.#wrote(written, undefined),
      (error: unknown) => this.#wrote(written, toError(error).message),
    );
  };

  /** Until its head has taken an aspect, a signal whose write failed is unknown. */
  #wrote(written: object, problem: string | undefined): void {
    if (written !== this.#written || this.#isClosed) return;
    this.#answered = written;
    if (problem === undefined) this.#waitingWarning = undefined;
    if (problem !== undefined) this.#writeAgainLater();
    if (problem === this.#outputProblem) return;
    this.#outputProblem = problem;
    this.#update("found");
  }

  #writeAgainLater(): void {
    this.#cancelRetry?.();
    this.#cancelRetry = this.layout.timers.after(SIGNAL_RETRY_MS, () => {
      this.#written = undefined;
      this.#update("found");
    });
  }
}
