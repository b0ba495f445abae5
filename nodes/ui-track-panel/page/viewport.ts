import { pointer, select } from "d3-selection";
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent } from "d3-zoom";
import { ref, shallowRef } from "vue";
import type { Point } from "../../../lib/layout/plans/plan";
import type { Bounds } from "../../../lib/layout/plans/shapes";

/** At the greatest zoom, this many squares fill the view. */
const FEWEST_SQUARES = 5;
/** A mouse may slip this many pixels in a click. */
const CLICK_SLIP = 6;

/** The size of the view in pixels, and how a point of the plan comes into it: times `scale`, plus `shift`. */
export interface View {
  readonly width: number;
  readonly height: number;
  readonly scale: number;
  readonly shift: Point;
}

/** Pans and zooms the first child of an SVG whose `viewBox` is the whole plan. */
export class Viewport {
  readonly isZoomed = ref(false);
  readonly view = shallowRef<View>();
  readonly #zoom = zoom<SVGSVGElement, unknown>();
  readonly #svg: SVGSVGElement;
  readonly #content: SVGGElement;

  constructor(svg: SVGSVGElement) {
    this.#svg = svg;
    this.#content = svg.firstElementChild as SVGGElement;
    this.#zoom
      .clickDistance(CLICK_SLIP)
      .filter((event: Event) => this.#takes(event))
      .wheelDelta(({ deltaY, deltaMode }: WheelEvent) =>
        Math.max(-0.4, Math.min(0.4, -deltaY * (deltaMode ? 0.1 : 0.02))),
      )
      .on("zoom", ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) => {
        this.#content.setAttribute("transform", transform.toString());
        this.isZoomed.value = transform.k > 1;
        this.#measure();
      });
    new ResizeObserver(() => this.#measure()).observe(svg);
    // Two quick taps are two taps.
    select(svg).call(this.#zoom).on("dblclick.zoom", null);
  }

  get pixelsPerSquare(): number {
    return this.#content.getScreenCTM()?.a ?? 1;
  }

  pointOf(event: MouseEvent): Point {
    return pointer(event, this.#content);
  }

  limitTo({ x, y, width, height }: Bounds): void {
    this.#zoom.scaleExtent([1, Math.max(2, Math.max(width, height) / FEWEST_SQUARES)]).translateExtent([
      [x, y],
      [x + width, y + height],
    ]);
    this.#measure();
  }

  showAll(): void {
    select(this.#svg).call((svg) => this.#zoom.transform(svg, zoomIdentity));
  }

  /** Zooms around the middle of the view, or around a point of the plan. */
  zoomBy(factor: number, around?: Point): void {
    this.#zoom.scaleBy(select(this.#svg), factor, around && zoomTransform(this.#svg).apply([...around]));
  }

  centreOn([x, y]: Point): void {
    this.#zoom.translateTo(select(this.#svg), x, y);
  }

  #measure(): void {
    const { left, top, width, height } = this.#svg.getBoundingClientRect();
    const matrix = this.#content.getScreenCTM();
    // Far out, track stays a pixel wide. Setting this restyles the whole drawing, so it goes in steps.
    const pixel = 2 ** Math.ceil(Math.log2(1 / (matrix?.a ?? 1)));
    this.#content.style.setProperty("--thinnest", `${pixel > 1 / 16 ? pixel * 0.8 : 0}px`);
    if (matrix && width > 0)
      this.view.value = { width, height, scale: matrix.a, shift: [matrix.e - left, matrix.f - top] };
  }

  /** The wheel and one finger scroll the page as usual, until the user has zoomed in. */
  #takes(event: Event): boolean {
    if (event instanceof WheelEvent) return event.ctrlKey || this.isZoomed.value;
    if (event instanceof MouseEvent) return event.button === 0;
    return this.isZoomed.value || (event as TouchEvent).touches.length > 1;
  }
}
