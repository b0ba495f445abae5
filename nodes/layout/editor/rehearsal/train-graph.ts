/** The time-and-distance graph: time runs to the right and the line runs down, so a train that stands is a level line. */
import { timeAt, type Report } from "../../../../lib/simulator/rehearsal/report";
import { button, element } from "../../../common/editor/elements";
import { svg } from "../drawing/piece-view";
import { words } from "./words";

/** In pixels. */
const SIZE = {
  top: 26,
  bottom: 12,
  left: 20,
  name: 14,
  leastHigh: 150,
  mostHigh: 600,
  betweenTimes: 70,
  mostWide: 200_000,
};
/** At first no more than this much running is in sight, since more would blur the lines. */
const FIRST_SECONDS = 900;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
/** The style sheet has this many. After that the lines are dashed. */
const COLOURS = 7;
const DASHES = ["none", "6 3", "2 2"];

export class TrainGraph {
  readonly root = element("div", "signalbox-train-graph");
  readonly #report: Report;
  readonly #names = element("div", "signalbox-graph-names");
  readonly #scroller = element("div", "signalbox-graph-lines").attr({ tabindex: 0 });
  readonly #height: number;
  readonly #y: (at: number) => number;
  /** Pixels to a second. */
  #scale: number | undefined;
  #cursor: number | undefined;

  constructor(report: Report) {
    this.#report = report;
    const places = report.trains.flatMap(({ lines }) => lines.flat().filter((_, index) => index % 2 === 1));
    const all = [...places, ...report.blocks.filter(({ isStop }) => isStop).map(({ at }) => at)];
    const least = all.reduce((one, other) => Math.min(one, other), Infinity);
    const span = all.reduce((one, other) => Math.max(one, other - least), 1);
    const rows = new Set(report.blocks.filter(({ isStop }) => isStop).map(({ at }) => Math.round(at))).size;
    const high = Math.min(SIZE.mostHigh, Math.max(SIZE.leastHigh, rows * SIZE.name * 1.2));
    this.#height = SIZE.top + high + SIZE.bottom;
    this.#y = (at) => SIZE.top + ((at - least) / span) * high;
    const legend = report.trains.map(({ name }, index) =>
      element("span", "").append(
        svg("svg", { width: 22, height: 8 }, [trainPath("M0,4h20", index, name)]),
        element("span", "", name),
      ),
    );
    const head = element("div", "signalbox-buttons").append(
      element("strong", "", words("graph")),
      button("search-minus", words("zoomOut"), () => this.#zoom(1 / 2), { iconOnly: true }),
      button("search-plus", words("zoomIn"), () => this.#zoom(2), { iconOnly: true }),
      legend,
    );
    this.root.append(head, element("div", "signalbox-graph-body").append(this.#names, this.#scroller));
  }

  draw(): void {
    const { seconds, trains } = this.#report;
    this.#scale ??= this.#room / Math.min(seconds, FIRST_SECONDS);
    const width = this.#x(seconds) + SIZE.left;
    const rows = this.#rows();
    const names = rows.map(({ y, name, isStop }) =>
      element("div", isStop ? "" : "signalbox-aside", name)
        .attr({ title: name })
        .css({ top: y - SIZE.name / 2 }),
    );
    this.#names.empty().append(names);
    const paths = trains.map(({ name, lines }, index) =>
      trainPath(lines.map((line) => this.#pathOf(line)).join(""), index, name),
    );
    const grid = svg("path", { class: "signalbox-grid", d: rows.map(({ y }) => `M0,${y}H${width}`).join("") });
    const cursor = svg("path", {
      class: "signalbox-cursor",
      d: this.#cursor === undefined ? "" : this.#upright(this.#cursor),
    });
    const size = { width, height: this.#height, role: "img", "aria-label": words("graph") };
    this.#scroller.empty().append(svg("svg", size, [grid, ...this.#times(), cursor, ...paths]));
  }

  goTo(second: number): void {
    this.#cursor = second;
    this.draw();
    this.#scroller.scrollLeft(this.#x(second) - this.#room / 2);
  }

  get #room(): number {
    return (this.#scroller.width() ?? 0) - 2 * SIZE.left - 1;
  }

  #x(second: number): number {
    return SIZE.left + second * (this.#scale ?? 1);
  }

  #upright(second: number): string {
    return `M${this.#x(second)},${SIZE.top - 8}V${this.#height}`;
  }

  #zoom(factor: number): void {
    const [{ seconds }, before = 1] = [this.#report, this.#scale];
    const middle = ((this.#scroller.scrollLeft() ?? 0) + this.#room / 2) / before;
    this.#scale = Math.min(SIZE.mostWide / Math.max(seconds, 5000), Math.max(this.#room / seconds, before * factor));
    this.draw();
    this.#scroller.scrollLeft(middle * this.#scale - this.#room / 2);
  }

  #pathOf(line: readonly number[]): string {
    return `M${line.map((value, index) => (index % 2 === 0 ? this.#x(value) : this.#y(value)).toFixed(1)).join()}`;
  }

  /** The stops come first, and other blocks are named where there is room. Stops that lie side by side share a row. */
  #rows(): { y: number; name: string; isStop: boolean }[] {
    const rows: { y: number; name: string; isStop: boolean }[] = [];
    for (const { name, at, isStop } of this.#report.blocks.toSorted((one, other) => +other.isStop - +one.isStop)) {
      const y = Math.round(this.#y(at));
      const near = rows.find((row) => Math.abs(row.y - y) < SIZE.name);
      if (near && isStop) near.name += `, ${name}`;
      else if (!near && y >= SIZE.top && y <= this.#height - SIZE.bottom) rows.push({ y, name, isStop });
    }
    return rows;
  }

  #times(): SVGElement[] {
    const { clock, seconds } = this.#report;
    const perMinute = 60 / clock.rate;
    const step = TIME_STEPS.find((minutes) => minutes * perMinute * (this.#scale ?? 1) >= SIZE.betweenTimes) ?? 720;
    const ticks: number[] = [];
    for (let minute = (step - (clock.time % step)) % step; minute * perMinute <= seconds; minute += step)
      ticks.push(minute * perMinute);
    return [
      svg("path", { class: "signalbox-grid", d: ticks.map((second) => this.#upright(second)).join("") }),
      ...ticks.map((second) =>
        svg("text", { x: this.#x(second), y: 13 }, [document.createTextNode(timeAt(clock, second))]),
      ),
    ];
  }
}

function trainPath(d: string, index: number, name: string): SVGElement {
  const dashes = DASHES[Math.floor(index / COLOURS) % DASHES.length] ?? "none";
  const look = { class: `signalbox-train-line signalbox-block-${index % COLOURS}`, "stroke-dasharray": dashes };
  return svg("path", { d, ...look }, [svg("title", {}, [document.createTextNode(name)])]);
}
