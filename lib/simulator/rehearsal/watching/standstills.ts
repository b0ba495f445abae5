/** Finds the trains that are due to move and never will, and explains why. */
import { listed, sentence, type Findings } from "./findings";
import type { Actor, Stage } from "../stage";

/** A train that has been held up for less than this may yet be let go. */
const STUCK_SECONDS = 120;
/** A train that comes into one block this often on one journey is getting nowhere. */
const MAX_VISITS = 6;
/** A wait of this long is worth telling of, even where the train has no times to keep. */
export const LONG_SECONDS = 300;

/** A train that is due to move, and stands. */
export interface Wait {
  readonly since: number;
  readonly block: string;
  /** For how many seconds it has given each reason. */
  readonly reasons: Map<string, number>;
  until: number;
}

export class Standstills {
  readonly #stage: Stage;
  readonly #waits = new Map<Actor, Wait>();
  /** The trains that run to and fro, with the blocks that they keep coming into. */
  readonly #wandering = new Map<Actor, { readonly since: number; readonly blocks: Set<string> }>();
  #busyAt: number;

  constructor(stage: Stage) {
    this.#stage = stage;
    this.#busyAt = stage.second;
    for (const actor of stage.actors) this.#countVisits(actor);
  }

  /** No train moves or waits for its time, and none has for long enough to be sure that none will. */
  get isSettled(): boolean {
    return this.#stage.second - this.#busyAt >= (this.#waits.size > 0 ? STUCK_SECONDS : 1);
  }

  waitOf(actor: Actor): Wait | undefined {
    return this.#waits.get(actor);
  }

  /** Call it every second. */
  look(): void {
    const { actors, second, layout } = this.#stage;
    for (const actor of actors) {
      const { train, timetable } = actor;
      const isEarly = (): boolean => timetable?.whyStay !== undefined && train.state === "waiting";
      const waitsInVain = (): boolean => !layout.clock && timetable?.status.at !== null;
      const isHeld = timetable?.isOn === true && train.state !== "running" && (!isEarly() || waitsInVain());
      if (!isHeld) {
        this.#waits.delete(actor);
        if (timetable?.isOn) this.#busyAt = second;
        continue;
      }
      const wait = this.#waits.get(actor) ?? {
        since: second,
        block: train.block ?? "",
        reasons: new Map<string, number>(),
        until: second,
      };
      const { why = "it stood" } = train;
      wait.reasons.set(why, (wait.reasons.get(why) ?? 0) + 1);
      wait.until = second;
      this.#waits.set(actor, wait);
    }
  }

  /**
   * Only at the end is it known that no other train's move will free them.
   * @param faultSince is when a fault began that still lasts, and so excuses each wait that has begun since.
   */
  report(findings: Findings, faultSince: number): void {
    const stuck = [...this.#waits].filter(
      ([, { since, until }]) => until - since >= STUCK_SECONDS - 1 && since < faultSince,
    );
    const chains = stuck.map(([actor]) => this.#chainFrom(actor));
    const told = new Set<Actor>();
    const explained = new Set<Actor>();
    for (const chain of chains) {
      const last = chain.at(-1) as Actor;
      const next = this.#inTheWayOf(last);
      const isAlive = last.timetable?.isOn === true && !stuck.some(([actor]) => actor === last);
      if (told.has(last) || isAlive) continue;
      const core = next ? chain.slice(chain.indexOf(next)) : [last];
      const behind = chains.filter((other) => other.some((one) => core.includes(one))).map(([first]) => first as Actor);
      for (const actor of core) told.add(actor);
      for (const actor of behind) explained.add(actor);
      this.#explain(
        findings,
        core,
        behind.filter((actor) => !core.includes(actor)),
      );
    }
    for (const [actor, { since, until, block }] of stuck) {
      if (explained.has(actor) || until - since < LONG_SECONDS) continue;
      const text = `${this.#describe(actor)} It was still waiting when the rehearsal ended.`;
      findings.add({ kind: "late", text, second: since, places: [block] });
    }
    for (const [{ name, timetable }, { since, blocks }] of this.#wandering) {
      const through = listed([...blocks].map((block) => this.#stage.nameOf(block)));
      const text = `${name} runs to and fro through ${through}, and never reaches ${timetable?.status.to ?? ""}.`;
      findings.add({ kind: "deadlock", text, second: since, places: [...blocks] }, `wandering ${name}`);
    }
  }

  #countVisits(actor: Actor): void {
    const visits = new Map<string, number>();
    let since = 0;
    actor.train.presence.happened.on(({ type, block }) => {
      if (type === "arrived") {
        visits.clear();
        this.#wandering.delete(actor);
      }
      if (type !== "entered") return;
      if (visits.size === 0) since = this.#stage.second;
      const count = (visits.get(block) ?? 0) + 1;
      visits.set(block, count);
      if (count < MAX_VISITS) return;
      this.#wandering.set(actor, { since, blocks: new Set(this.#wandering.get(actor)?.blocks).add(block) });
    });
  }

  /** @param core is a circle of trains that wait for each other, or one train that waits for none. */
  #explain(findings: Findings, core: readonly Actor[], behind: readonly Actor[]): void {
    const [first] = core as [Actor];
    const names = (actors: readonly Actor[]): string => listed(actors.map(({ name }) => name));
    const places = [...core, ...behind].flatMap(({ train }) => train.presence.footprint.blocks);
    const beganAt = (actor: Actor): number => this.#waits.get(actor)?.since ?? 0;
    const second = first.timetable?.isOn ? Math.max(...core.map(beganAt)) : Math.min(...behind.map(beganAt));
    const held = behind.length > 0 ? [`That also holds up ${names(behind)}.`] : [];
    const tell = (kind: "deadlock" | "way", ...sentences: string[]): void =>
      findings.add({ kind, second, places, text: sentences.join(" ") }, `stuck ${names(core)}`);
    if (core.length > 1) {
      const cure = "No free track lets one of them out of the way: change a time or a track.";
      tell("deadlock", `${names(core)} wait for each other.`, ...core.map((one) => this.#describe(one)), ...held, cure);
    } else if (first.timetable?.isOn) {
      if (first.train.destination !== undefined) places.push(first.train.destination);
      tell("way", this.#describe(first), ...held);
    } else {
      const why = first.timetable ? "its timetable has ended" : "it has no timetable";
      const stays = `${first.name} stays in ${this.#stage.nameOf(first.train.block ?? "")} for good, since ${why}.`;
      tell("deadlock", stays, ...behind.map((one) => this.#describe(one)));
    }
  }

  #describe({ name, train, timetable }: Actor): string {
    const { to = "", why } = timetable?.status ?? {};
    const where = this.#stage.nameOf(train.block ?? "");
    return `${name} cannot get from ${where} to ${to}. ${sentence(why ?? "it stands")}`;
  }

  /** The train, the one that it waits for, and so on. */
  #chainFrom(first: Actor): Actor[] {
    const chain = new Set([first]);
    for (const actor of chain) chain.add(this.#inTheWayOf(actor) ?? actor);
    return [...chain];
  }

  #inTheWayOf(actor: Actor): Actor | undefined {
    if (!this.#waits.has(actor)) return undefined;
    const { layout, actors } = this.#stage;
    const { intent, reservation } = actor.train.presence;
    const ahead = reservation.ahead.flatMap(({ hop }) => hop.blocks).map((block) => layout.trainOn(block));
    const id = [intent?.waitsFor?.id, ...ahead].find((one) => one !== undefined && one !== actor.id);
    return actors.find((other) => other.id === id);
  }
}
