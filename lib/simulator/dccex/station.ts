import { Emitter, type Subscribable } from "../../core/emitter";
import { systemTimers, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import { LocoTable } from "./loco-table";
import { Port } from "./port";
import { ProgrammingTrack } from "./programming-track";

const TRACK_MODES = { A: "MAIN", B: "PROG" } as const;
type Track = keyof typeof TRACK_MODES;
const TRACKS = Object.keys(TRACK_MODES) as Track[];
const LAST_ACCESSORY = 2044;
const LAST_ASPECT = 31;

type Say = (text: string) => void;

export interface StationOptions {
  readonly timers?: Timers;
  /** Takes a Mega's time over each command, and has its small buffer. */
  readonly paced?: boolean;
}

/** A Mega with a motor shield, as far as Signalbox talks to one. It shares no code with the client's side. */
export class DccExStation {
  readonly timers: Timers;
  readonly locomotives = new LocoTable((text) => this.broadcast(text));
  readonly programmingTrack: ProgrammingTrack;
  readonly turnouts = new Map<number, { readonly name: string; isThrown: boolean }>();
  readonly sensors = new Map<number, boolean>();
  readonly roster = new Map<number, { readonly name: string; readonly labels: string }>();
  /** What the decoders on the main track were last told while it had power. */
  readonly accessories = new Map<number, boolean>();
  version = "5.6.0";
  /** `deaf` loses all commands. `shorted` overloads the main track, and tells only those who ask, as over a network. */
  readonly faults = { deaf: false, shorted: false };
  readonly #isPaced: boolean;
  readonly #ports = new Set<Port>();
  readonly #obeyed = new Emitter<string>();
  readonly #power = { A: false, B: false };
  #isPaused = false;
  #minutes = 0;

  constructor({ timers = systemTimers, paced = false }: StationOptions = {}) {
    this.timers = timers;
    this.#isPaced = paced;
    this.programmingTrack = new ProgrammingTrack(timers);
  }

  /** Each command that was not refused, without its brackets. */
  get obeyed(): Subscribable<string> {
    return this.#obeyed;
  }

  get hasPower(): boolean {
    return this.#power.A && !this.faults.shorted;
  }

  get isPaused(): boolean {
    return this.#isPaused;
  }

  get lostBytes(): number {
    return [...this.#ports].reduce((sum, port) => sum + port.lostBytes, 0);
  }

  attach(channel: Channel): void {
    const port: Port = new Port(channel, this.#isPaced, this.timers, (command) => {
      if (!this.faults.deaf) this.obey(command, (text) => port.say(`${text}\n`));
    });
    this.#ports.add(port);
    channel.closed.on(() => this.#ports.delete(port));
  }

  /** Takes a command without its brackets, as from another throttle. */
  obey(command: string, reply: Say = () => undefined): void {
    const text = command.trimStart();
    const words = text.slice(1).toUpperCase().split(" ").filter(Boolean);
    if (this.#perform(text.charAt(0), words, reply)) this.#obeyed.emit(text);
    else reply("<X>");
  }

  broadcast(text: string): void {
    for (const port of this.#ports) port.say(`${text}\n`);
  }

  setSensor(id: number, active: boolean): void {
    if (this.sensors.get(id) !== active) this.broadcast(`<${active ? "Q" : "q"} ${id}>`);
    this.sensors.set(id, active);
  }

  /** The reset button. The tracks go off, the locomotives are forgotten, and every turnout counts as thrown. */
  restart(): void {
    for (const port of this.#ports) port.clear();
    this.locomotives.clear();
    for (const turnout of this.turnouts.values()) turnout.isThrown = true;
    this.#power.A = this.#power.B = this.#isPaused = false;
    this.broadcast("<* License GPLv3 *>");
    this.#tellPower();
    this.broadcast(this.#banner);
  }

  close(): void {
    for (const port of this.#ports) port.close();
  }

  get #banner(): string {
    return `<iDCC-EX V-${this.version} / SIMULATOR / STANDARD_MOTOR_SHIELD G-0>`;
  }

  /** Returns false for a command that is refused. */
  #perform(opcode: string, words: readonly string[], reply: Say): boolean {
    const [first = 0, second = 0, third = 0] = words.map(Number);
    const { length: count } = words;
    switch (opcode) {
      case "t":
        if (count === 1) return this.locomotives.query(first, reply);
        return count === 3 && this.locomotives.setSpeed(first, second, third);
      case "F":
        return count === 3 && this.locomotives.setFunction(first, second, third === 1);
      case "a":
        if (count !== 2 || first > LAST_ACCESSORY || (second !== 0 && second !== 1)) return false;
        if (this.hasPower) this.accessories.set(first, second === 1);
        return true;
      case "A":
        return count === 2 && first <= LAST_ACCESSORY && second >= 0 && second <= LAST_ASPECT;
      case "M":
        return count > 1;
      case "w":
        return count === 3;
      case "T":
        return count === 2 && this.#moveTurnout(first, words[1]);
      case "0":
      case "1":
        return count < 2 && this.#switchPower(words[0], opcode === "1");
      case "R":
      case "W":
        return this.programmingTrack.start(opcode, words, reply);
      case "J":
        return this.#inform(words, reply);
      case "-":
        this.locomotives.forget(first);
        return true;
      case "!":
        this.#stopOrPause(words[0], reply);
        return true;
      case "#":
        reply(`<# ${this.locomotives.capacity}>`);
        return true;
      case "=":
        for (const track of TRACKS) reply(`<= ${track} ${TRACK_MODES[track]}>`);
        return true;
      case "s":
        reply(this.#banner);
        this.#tellPower();
        for (const [id, { isThrown }] of this.turnouts) reply(`<H ${id} ${Number(isThrown)}>`);
        return this.#perform("Q", [], reply);
      case "Q":
        for (const [id, active] of this.sensors) reply(`<${active ? "Q" : "q"} ${id}>`);
        return true;
      default:
        return false;
    }
  }

  #moveTurnout(id: number, word: string | undefined): boolean {
    const turnout = this.turnouts.get(id);
    if (!turnout || !/^[01TC]$/.test(word ?? "")) return false;
    const isThrown = word === "1" || word === "T";
    if (turnout.isThrown !== isThrown) this.broadcast(`<H ${id} ${Number(isThrown)}>`);
    turnout.isThrown = isThrown;
    return true;
  }

  #switchPower(which: string | undefined, on: boolean): boolean {
    const tracks = TRACKS.filter((track) => which === undefined || which === track || which === TRACK_MODES[track]);
    const isChange = tracks.some((track) => this.#power[track] !== on);
    for (const track of tracks) this.#power[track] = on;
    if (isChange) this.#tellPower();
    return tracks.length > 0 || /^[C-H]$/.test(which ?? "");
  }

  #tellPower(): void {
    const isOn = { A: this.hasPower, B: this.#power.B };
    for (const track of TRACKS) this.broadcast(`<p${Number(isOn[track])} ${track}>`);
    if (isOn.A === isOn.B) this.broadcast(`<p${Number(isOn.A)}>`);
    for (const track of TRACKS) if (isOn[track]) this.broadcast(`<p1 ${TRACK_MODES[track]}>`);
  }

  #stopOrPause(word: string | undefined, reply: Say): void {
    const state = (): string => (this.#isPaused ? "<!PAUSED>" : "<!RESUMED>");
    if (!/^[PRQ]$/.test(word ?? "") || this.version < "5.5.59") this.locomotives.stopAll();
    else if (word === "Q") reply(state());
    else if (this.#isPaused !== (word === "P")) {
      this.#isPaused = word === "P";
      this.broadcast(state());
    }
  }

  /** The `J` commands. */
  #inform([what, given, rate = "0"]: readonly string[], reply: Say): boolean {
    const id = Number(given);
    const list = (ids: Iterable<number>): string => `<j${what}${[...ids].map((each) => ` ${each}`).join("")}>`;
    const [turnout, entry] = [this.turnouts.get(id), this.roster.get(id)];
    if (what === "I") reply(`<jI ${this.#power.A && this.faults.shorted ? -1 : 0} 0>`);
    else if (what === "T" && given === undefined) reply(list(this.turnouts.keys()));
    else if (what === "T") reply(`<jT ${id} ${turnout ? `${turnout.isThrown ? "T" : "C"} "${turnout.name}"` : "X"}>`);
    else if (what === "R" && given === undefined) reply(list(this.roster.keys()));
    else if (what === "R") reply(`<jR ${id} "${entry?.name ?? ""}" "${entry?.labels ?? ""}">`);
    else if (what !== "C") return false;
    else if (given === undefined) reply(`<jC ${this.#minutes}>`);
    else if (id !== this.#minutes) this.broadcast(`<jC ${(this.#minutes = id)} ${rate}>`);
    return true;
  }
}
