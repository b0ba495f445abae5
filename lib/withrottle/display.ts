import { LAST_USUAL_FUNCTION } from "../core/dcc/functions";
import { EMERGENCY_STOP, isMoving } from "../core/dcc/speeds";
import type { Motion } from "../layout/trains/cab";
import type { Direction } from "../layout/values";
import { listLine } from "./replies";
import type { Question } from "./requests";

const STEPS_128 = "s1";

type Part = "speed" | "direction" | number;

/** What a phone shows of one locomotive, so that it is sent only what differs. It deals in texts such as `V30`. */
export class Display {
  readonly #shown = new Map<Part, string>();
  /** The parts that the phone has set. Each gets a confirmation, even if the phone already shows the result. */
  readonly #unconfirmed = new Set<Part>();
  readonly #listed: readonly number[];

  constructor(labels?: ReadonlyMap<number, string>) {
    this.#listed = listedFunctions(labels);
  }

  /** Only a stop is confirmed. A late confirmation of any other speed would drag the phone's slider back. */
  noteSpeed(speed: number): void {
    this.#shown.set("speed", speedText(speed));
    this.#unconfirmed[isMoving(speed) ? "delete" : "add"]("speed");
  }

  noteDirection(direction: Direction): void {
    this.#shown.set("direction", directionText(direction));
    this.#unconfirmed.add("direction");
  }

  /** @param isDriving leaves out the speed and direction, because commands for them are still on their way. */
  changesFor({ speed, direction, functions }: Motion, isDriving: boolean): string[] {
    const used = Object.keys(functions)
      .map(Number)
      .filter((number) => functions[number] || this.#shown.has(number));
    const numbers = new Set([...this.#listed, ...used]);
    const parts = [...numbers].map((number): [Part, string] => [number, `F${functions[number] ? 1 : 0}${number}`]);
    if (!isDriving) parts.push(["speed", speedText(speed)], ["direction", directionText(direction)]);
    const changes = parts.filter(([part, text]) => this.#unconfirmed.delete(part) || this.#shown.get(part) !== text);
    for (const [part, text] of changes) this.#shown.set(part, text);
    return changes.map(([, text]) => text);
  }

  /** Answers during an outage too: Engine Driver asks as its heartbeat, and takes a silent server for lost. */
  answer(about: Question, momentary: ReadonlySet<number>): string[] {
    if (about === "steps") return [STEPS_128];
    if (about === "momentary") return this.#listed.map((number) => `m${momentary.has(number) ? 1 : 0}${number}`);
    return [this.#shown.get(about) ?? (about === "speed" ? speedText(0) : directionText("forward"))];
  }
}

export function labelsText(labels: ReadonlyMap<number, string>): string {
  const entries = listedFunctions(labels).map((number) => [labels.get(number) ?? ""]);
  return listLine("", entries);
}

/** Older apps have no room for more than F28, so the list is longer only for a locomotive with such labels. */
function listedFunctions(labels?: ReadonlyMap<number, string>): number[] {
  return Array.from({ length: Math.max(LAST_USUAL_FUNCTION, ...(labels?.keys() ?? [])) + 1 }, (_, number) => number);
}

/** A phone counts 1 to 126, and takes any negative number as an emergency stop. */
function speedText(speed: number): string {
  return `V${speed === EMERGENCY_STOP ? -1 : Math.max(0, speed - 1)}`;
}

function directionText(direction: Direction): string {
  return direction === "forward" ? "R1" : "R0";
}
