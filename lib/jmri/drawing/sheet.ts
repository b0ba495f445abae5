import type { XmlElement } from "../../core/xml";
import { endsOf, headingFrom, pointKey } from "../../layout/plans/geometry";
import type { Piece, Point } from "../../layout/plans/plan";
import type { Beans } from "../beans";
import { property } from "../file";
import { provide } from "../tables";

/** Too little to see, and enough to keep two joints apart. In squares. */
const NUDGE = 0.01;
const FARTHEST = 50_000;

/** A plan that is being drawn. Its callers work in JMRI's pixels, and it turns them into squares. */
export class Sheet {
  readonly pieces: Piece[] = [];
  readonly beans: Beans;
  /** How many pixels make a square. */
  readonly square: number;
  /** The joints by JMRI's names for them: `A5` for an anchor, and `TO3/B` for one end of a turnout. */
  readonly joints = new Map<string, Point>();
  /** How many joints have wanted each place. */
  readonly #crowds = new Map<string, number>();
  readonly #piecesAt = new Map<string, [Piece, number][]>();

  constructor(beans: Beans, square: number) {
    this.beans = beans;
    this.square = square;
  }

  /**
   * A place where no other joint is. In JMRI two ends may lie on each other without being joined, as at a bridge or at
   * a track of no length, and here they would join.
   */
  joint(wanted: Point, name?: string): Point {
    let point = wanted;
    for (;;) {
      const key = pointKey(this.#inSquares(point));
      const crowd = this.#crowds.get(key) ?? 0;
      this.#crowds.set(key, crowd + 1);
      if (crowd === 0) break;
      point = [Math.min(Math.max(point[0], -FARTHEST), FARTHEST) + crowd * NUDGE * this.square, point[1]];
      if (Math.abs(point[0]) >= FARTHEST) break;
    }
    if (name !== undefined) this.joints.set(name, point);
    return point;
  }

  add({ type, points, ...settings }: Piece): void {
    const given = Object.entries(settings).filter(([, value]) => Boolean(value));
    const piece = { type, points: points.map((point) => this.#inSquares(point)), ...Object.fromEntries(given) };
    this.pieces.push(piece);
    for (const [index, end] of endsOf(piece).entries()) {
      const met = this.#piecesAt.get(pointKey(end)) ?? [];
      if (met.length < 2) this.#piecesAt.set(pointKey(end), [...met, [piece, index]]);
    }
  }

  /** For each piece that ends at a joint: where a train first heads in it, and the piece's next point. */
  waysOut(joint: Point): { readonly piece: Piece; readonly heading: Point; readonly far: Point }[] {
    const inPixels = ([x, y]: Point): Point => [x * this.square, y * this.square];
    return (this.#piecesAt.get(pointKey(this.#inSquares(joint))) ?? []).map(([piece, end]) => {
      const heading = headingFrom(piece, end);
      return { piece, heading: inPixels(heading), far: inPixels(piece.points[end === 0 ? 1 : 0] ?? heading) };
    });
  }

  /** The id of the sensor of the block that this attribute names. */
  block(element: XmlElement, attribute = "blockname"): string | undefined {
    return this.beans.blocks.get(property(element, attribute))?.id;
  }

  turnout(element: XmlElement, attribute: string): string | undefined {
    return provide(this.beans, "turnout", property(element, attribute))?.id;
  }

  #inSquares([x, y]: Point): Point {
    const scale = (pixels: number): number =>
      Math.round((Math.min(Math.max(pixels, -FARTHEST), FARTHEST) / this.square) * 100) / 100;
    return [scale(x), scale(y)];
  }
}
