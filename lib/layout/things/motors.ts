/** Turnouts that always move together, such as the two motors of a crossover. */
import { opposite, type Position } from "../values";

export const MAX_MOTORS = 8;

/** Which others a turnout moves with. A pair is known to both, whichever of them has the setting. */
export class Motors<Motor> {
  readonly #motor: Motor;
  /** Each partner, with whether it lies the other way. */
  readonly #partners = new Map<Motors<Motor>, boolean>();

  constructor(motor: Motor) {
    this.#motor = motor;
  }

  get isAlone(): boolean {
    return this.#partners.size === 0;
  }

  pairWith(other: Motors<Motor>, isOpposite: boolean): void {
    this.#partners.set(other, isOpposite);
    other.#partners.set(this, isOpposite);
  }

  leave(): void {
    for (const other of this.#partners.keys()) other.#partners.delete(this);
    this.#partners.clear();
  }

  /**
   * Each motor of the group, this one first, with how it must lie when this one lies so. Of a group that is too large it
   * gives one more than `MAX_MOTORS`.
   */
  positionsWith(position: Position): [Motor, Position][] {
    const positions = new Map<Motors<Motor>, Position>([[this, position]]);
    // The loop also takes those that are added while it runs.
    for (const [one, lie] of positions) {
      for (const [other, isOpposite] of one.#partners) {
        if (positions.size > MAX_MOTORS) break;
        if (!positions.has(other)) positions.set(other, isOpposite ? opposite(lie) : lie);
      }
    }
    return [...positions].map(([one, lie]) => [one.#motor, lie]);
  }
}
