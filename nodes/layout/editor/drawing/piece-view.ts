/** The SVG for pieces. One unit is one square of the grid. */
import { distance, minus, plus } from "../../../../lib/layout/plans/edit/vectors";
import { centreOf, pointOf } from "../../../../lib/layout/plans/geometry";
import type { Piece, Point } from "../../../../lib/layout/plans/plan";
import {
  anchorOf,
  legsOf,
  markOf,
  offsets,
  pathOf,
  SIZES,
  textPointOf,
  widthOf,
} from "../../../../lib/layout/plans/shapes";
import type { ThingList } from "../common/thing-list";

/** The style sheet has this many colours, which tell one block from the next. */
const BLOCK_COLOURS = 7;
const NAME_SIZE = 0.3;
/** Browsers space the letters of very small text badly, so text is set larger and scaled down. */
const TEXT_SCALE = 40;

export function svg(tag: string, attributes: Record<string, string | number> = {}, children: Node[] = []): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) made.append(child);
  return made;
}

/** A path that shows a dot at each point, when it is stroked with round caps. */
export function dots(points: readonly Point[]): string {
  return points.map((point) => `M${point.join()}h0`).join("");
}

export function circle([cx, cy]: Point, r: number, className: string): SVGElement {
  return svg("circle", { cx, cy, r, class: className });
}

/** Draws pieces with the names and colours of the things that they are tied to. */
export class PieceView {
  readonly things: ThingList;
  readonly #colours: ReadonlyMap<string | undefined, number>;

  constructor(things: ThingList) {
    this.things = things;
    const sensors = things.all.filter(({ kind }) => kind === "sensor");
    this.#colours = new Map(sensors.map(({ id }, index) => [id, index % BLOCK_COLOURS]));
  }

  draw(piece: Piece): SVGElement {
    const { type, text } = piece;
    const parts = legsOf(piece).map((leg) => {
      const className = `signalbox-leg ${this.#colourOf(leg.block)}`;
      return svg("path", { d: pathOf(leg), "stroke-width": SIZES.trackWidth, class: className });
    });
    const mark = markOf(piece);
    if (mark) parts.push(svg("path", { d: mark, class: "signalbox-mark" }));
    if (type === "signal") parts.push(circle(anchorOf(piece), SIZES.headRadius, "signalbox-head"));
    if (type === "button") parts.push(circle(anchorOf(piece), SIZES.buttonRadius, "signalbox-knob"));
    if (text) parts.push(writing(text, textPointOf(piece), SIZES.fontSize, "signalbox-text"));
    parts.push(...this.#nameOn(piece));
    return svg("g", { class: piece.hidden ? "signalbox-unshown" : "" }, parts);
  }

  /** A tag with the name of each block, on its longest track, unless it would hide that track. */
  blockNames(pieces: readonly Piece[]): SVGElement[] {
    const lengthOf = (piece: Piece): number => distance(pointOf(piece, 0), pointOf(piece, 1));
    const tracks = pieces.filter(({ type }) => type === "track").sort((one, other) => lengthOf(one) - lengthOf(other));
    return [...new Map(tracks.map((track) => [track.block, track]))].flatMap(([block, track]) => {
      const name = this.#nameOf(block);
      if (name === "" || nameWidth(name) > lengthOf(track)) return [];
      const [x, y] = anchorOf(track);
      const tag = svg("path", { d: `M${x - nameWidth(name) / 2 + 0.1},${y}h${nameWidth(name) - 0.2}` });
      const parts = [tag, writing(name, [x, y], NAME_SIZE, "")];
      return svg("g", { class: `signalbox-tie-name signalbox-block-tag ${this.#colourOf(block)}` }, parts);
    });
  }

  #nameOn(piece: Piece): SVGElement[] {
    if (piece.type === "button") return piece.text ? [] : this.#name(piece.thing, () => textPointOf(piece));
    if (piece.type === "signal") {
      const behindMast = offsets(pointOf(piece, 0), pointOf(piece, 1));
      return this.#name(piece.thing, (width) => behindMast(anchorOf(piece), -0.7 - width / 2, 0));
    }
    // The name of a turnout goes on the side that its branch leaves free.
    const [, down] = minus(pointOf(piece, 2), centreOf(piece));
    const aside = piece.type === "slip" ? 0.9 : down > 0 ? -0.28 : 0.3;
    return this.#name(piece.turnout, () => plus(centreOf(piece), [0, aside]));
  }

  #name(id: string | undefined, at: (width: number) => Point): SVGElement[] {
    const name = this.#nameOf(id);
    return name === "" ? [] : [writing(name, at(nameWidth(name)), NAME_SIZE, "signalbox-tie-name")];
  }

  #nameOf(id: string | undefined): string {
    return id === undefined ? "" : (this.things.get(id)?.name ?? "");
  }

  #colourOf(block: string | undefined): string {
    return `signalbox-block-${this.#colours.get(block) ?? "none"}`;
  }
}

function nameWidth(name: string): number {
  return (widthOf(name) * NAME_SIZE) / SIZES.fontSize;
}

function writing(text: string, at: Point, size: number, className: string): SVGElement {
  const transform = `translate(${at.join()})scale(${1 / TEXT_SCALE})`;
  return svg("text", { transform, "font-size": size * TEXT_SCALE, class: className }, [document.createTextNode(text)]);
}
