/** Finds room for texts on the screen. They keep a legible size at any zoom, so those with no room wait for a closer one. */
import type { Point } from "../../../lib/layout/plans/plan";

/** In pixels, as all lengths here are. */
const CELL = 3;
/** A longer text may be broken into lines, between its words if it has several. */
const LETTERS_IN_A_LINE = 16;
/** How much further off a text may stand when there is no room beside its thing. It then gets a line to the thing. */
const FAR = 18;

/** What is in a cell. A text may cover track if it must, but never a symbol or another text. */
const FILLED = { no: 0, byTrack: 1, wholly: 2 };

export interface Wish {
  readonly text: string;
  readonly at: Point;
  /** The radius of the symbol that it stands beside. With 0 it stands on the point, if it can. */
  readonly gap: number;
  /** The side that it would like to be on, as -1, 0 or 1 for right and for down. */
  readonly side: Point;
  readonly mayCoverTrack: boolean;
}

export interface PlacedText {
  readonly lines: readonly string[];
  readonly middle: Point;
  /** From the thing to the text, if that stands far off. */
  readonly leader: readonly [Point, Point] | undefined;
}

/** The four sides come before the corners. */
const SIDES: readonly Point[] = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
];

export class Lettering {
  readonly #columns: number;
  readonly #rows: number;
  readonly #cells: Uint8Array;
  readonly #lineHeight: number;
  readonly #widthOf: (text: string) => number;

  constructor([width, height]: Point, lineHeight: number, widthOf: (text: string) => number) {
    this.#columns = Math.floor(width / CELL);
    this.#rows = Math.floor(height / CELL);
    this.#cells = new Uint8Array(this.#columns * this.#rows);
    this.#lineHeight = lineHeight;
    this.#widthOf = widthOf;
  }

  avoidTrack([fromX, fromY]: Point, [toX, toY]: Point): void {
    const steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY) / CELL) || 1;
    for (let step = 0; step <= steps; step++)
      this.#fill(
        [fromX + ((toX - fromX) * step) / steps, fromY + ((toY - fromY) * step) / steps],
        [0, 0],
        FILLED.byTrack,
      );
  }

  avoidSymbol(at: Point, radius: number): void {
    this.#fill(at, [radius, radius], FILLED.wholly);
  }

  /** Takes room for the whole text inside the view, or gives nothing. It is broken into lines only if it must be. */
  place(wish: Wish): PlacedText | undefined {
    const broken = linesOf(wish.text);
    const shapes = broken.length > 1 ? [[wish.text], broken] : [broken];
    for (const allowed of wish.mayCoverTrack ? [FILLED.no, FILLED.byTrack] : [FILLED.no]) {
      for (const further of wish.gap > 0 ? [CELL, FAR] : [CELL]) {
        for (const lines of shapes) {
          const placed = this.#placeAround(wish, lines, further, allowed);
          if (placed) return placed;
        }
      }
    }
    return undefined;
  }

  #placeAround({ at, gap, side }: Wish, lines: string[], further: number, allowed: number): PlacedText | undefined {
    const half: Point = [Math.max(...lines.map(this.#widthOf)) / 2 + 1, (lines.length * this.#lineHeight) / 2];
    // A label moves only up or down, since beside its place it would seem to name something else.
    for (const [right, down] of [side, ...(gap > 0 ? SIDES : SIDES.slice(0, 2))]) {
      const aside = down === 0 ? right : right / 2;
      const out = (reach: number): Point => [at[0] + aside * reach, at[1] + down * reach];
      const near = out(gap + further);
      const x = near[0] + right * half[0];
      // A text above or below its thing slides along, to stay inside the view.
      const inside = Math.max(half[0], Math.min(x, this.#columns * CELL - half[0] - 1));
      const middle: Point = [right === 0 ? inside : x, near[1] + down * half[1]];
      if (!this.#hasRoom(middle, half, allowed)) continue;
      this.#fill(middle, [half[0] + CELL, half[1]], FILLED.wholly);
      return { lines, middle, leader: further === FAR ? [out(gap), near] : undefined };
    }
    return undefined;
  }

  #hasRoom(middle: Point, half: Point, allowed: number): boolean {
    const [left, top, right, bottom] = cellsOf(middle, half);
    if (left < 0 || top < 0 || right >= this.#columns || bottom >= this.#rows) return false;
    for (let row = top; row <= bottom; row++)
      for (let column = left; column <= right; column++) if (this.#at(column, row) > allowed) return false;
    return true;
  }

  #fill(middle: Point, half: Point, filled: number): void {
    const [left, top, right, bottom] = cellsOf(middle, half);
    for (let row = Math.max(0, top); row <= Math.min(bottom, this.#rows - 1); row++)
      for (let column = Math.max(0, left); column <= Math.min(right, this.#columns - 1); column++)
        this.#cells[row * this.#columns + column] = Math.max(filled, this.#at(column, row));
  }

  #at(column: number, row: number): number {
    return this.#cells[row * this.#columns + column] ?? FILLED.no;
  }
}

function cellsOf([x, y]: Point, [across, down]: Point): [left: number, top: number, right: number, bottom: number] {
  const cell = (pixels: number): number => Math.floor(pixels / CELL);
  return [cell(x - across), cell(y - down), cell(x + across), cell(y + down)];
}

/** Each line but the last keeps its space, so that the text can still be copied and searched for. */
function linesOf(text: string): string[] {
  const line = new RegExp(`.{1,${LETTERS_IN_A_LINE}}(?: |$)|\\S{1,${2 * LETTERS_IN_A_LINE}} ?`, "gu");
  return text.match(line) ?? [text];
}
