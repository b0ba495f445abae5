/** Each signal head and each mast becomes a signal. */
import { each, type Steps } from "../../core/files/steps";
import { elementsOf, type XmlElement } from "../../core/xml";
import type { Plan } from "../../layout/plans/plan";
import type { Beans, ImportedThing } from "../beans";
import { DrawnWays } from "./drawn-ways";
import { isYes, property, rowsOf } from "../file";
import { mastPath, simplePaths, type Path } from "./logic";
import { allowForLostLogic } from "./lost-logic";
import { isWired, wireHead, wireMast } from "./outputs";

/** A head with no output needs the list only to have a fourth aspect. */
const FOUR_ASPECTS = { stop: 0, approach: 1, "advance-approach": 2, clear: 3 };

export class Signals {
  readonly #root: XmlElement;
  readonly #beans: Beans;
  readonly #rows = new Map<ImportedThing, XmlElement>();
  readonly #paths = new Map<ImportedThing, Path[]>();
  readonly #flashing = new Set<ImportedThing>();

  constructor(root: XmlElement, beans: Beans) {
    this.#root = root;
    this.#beans = beans;
  }

  /** Comes before the drawings, which show the signals. */
  list(): Steps<void> {
    return each([...rowsOf(this.#root, "signalheads"), ...rowsOf(this.#root, "signalmasts")], (row) => {
      const systemName = property(row, "systemName");
      if (systemName !== "") this.#rows.set(this.#beans.add("signal", systemName, property(row, "userName")), row);
    });
  }

  /** Comes after the drawings, from which a mast may take its logic. */
  *complete(plans: readonly Plan[]): Steps<void> {
    const root = this.#root;
    // The oldest files keep simple signal logic in a table of "blocks".
    const simple = [...rowsOf(root, "signalelements"), ...rowsOf(root, "blocks")];
    yield* each(
      simple.filter(({ attributes }) => attributes.signal !== undefined),
      (logic) => this.#readSimpleLogic(logic),
    );
    const heads = new Set([...this.#rows].flatMap(([{ id }, row]) => (row.name === "signalhead" ? [id] : [])));
    // The way from one mast to the next may pass the heads that they are made of.
    const drawn = new DrawnWays(
      plans.map((plan) => ({ ...plan, pieces: plan.pieces.filter(({ thing = "" }) => !heads.has(thing)) })),
    );
    for (const logic of rowsOf(root, "signalmastlogics", "signalmastlogic")) yield* this.#readMastLogic(logic, drawn);
    yield* each(rowsOf(root, "signalmasts", "signalmastrepeater"), (row) => this.#readRepeater(row));
    yield* each(this.#rows, ([mast, row]) => this.#driveHeads(mast, property(row, "systemName")));
    yield* each(this.#rows, ([signal, row]) => this.#finish(signal, row));
    yield* allowForLostLogic(root, this.#beans, this.#paths);
  }

  #readSimpleLogic(logic: XmlElement): void {
    const head = this.#find(property(logic, "signal"));
    if (!head) return;
    if (isYes(logic, "useflashyellow")) this.#flashing.add(head);
    if (property(logic, "approachsensor1") !== "")
      this.#beans.report.count("Approach-lit signals, which here are always lit", head.name);
    for (const path of simplePaths(this.#beans, head, logic)) this.#addPath(head, path);
  }

  *#readMastLogic(logic: XmlElement, drawn: DrawnWays): Steps<void> {
    const mast = this.#find(property(logic, "sourceSignalMast") || property(logic, "source"));
    if (!mast) return;
    for (const destination of elementsOf(logic, "destinationMast")) {
      if (property(destination, "enabled") === "no")
        this.#beans.report.count("Signal paths left out, which are disabled in JMRI", mast.name);
      else
        this.#addPath(
          mast,
          mastPath(this.#beans, mast, destination, (to) => drawn.between(mast.id, to)),
        );
      yield;
    }
  }

  #readRepeater(row: XmlElement): void {
    const [master, slave] = ["masterMast", "slaveMast"].map((name) => this.#find(property(row, name)));
    const [from, to] = property(row, "update") === "SlaveToMaster" ? [slave, master] : [master, slave];
    if (!from || !to || from === to || this.#paths.has(to) || property(row, "enabled") === "false") return;
    this.#addPath(to, { turnouts: {}, blocks: [], next: from.id, shows: "repeat" });
  }

  /** A mast that is made of heads is shown by its top head, or by the second where a path has a thrown turnout. */
  #driveHeads(mast: ImportedThing, systemName: string): void {
    const [, list] = /^IF\$shsm:[^:]*:[^:(]*(.*)$/.exec(systemName) ?? [];
    if (list === undefined) return;
    const names = list.startsWith("(") ? list.slice(1, -1).split(")(") : list.slice(1).split(":");
    const heads = names.slice(0, 2).map((name) => this.#beans.find("signal", name));
    const [top, second] = heads.map((head) => (head && head !== mast && !this.#paths.has(head) ? head : undefined));
    for (const { turnouts } of this.#paths.get(mast) ?? []) {
      const head = heads.length > 1 && Object.values(turnouts).includes("thrown") ? second : top;
      if (head) this.#addPath(head, { turnouts, blocks: [], next: mast.id, shows: "repeat" });
    }
  }

  #finish(signal: ImportedThing, row: XmlElement): void {
    const { report, unreachable } = this.#beans;
    const flashes = this.#flashing.has(signal);
    const wire = (): object | undefined =>
      row.name === "signalhead" ? wireHead(this.#beans, row, flashes) : wireMast(this.#beans, row);
    const wiring = isWired(row) ? wire() : undefined;
    if (isWired(row) && !wiring) report.count("Signals without their output, which show only on panels", signal.name);
    Object.assign(signal, wiring ?? (flashes && { aspects: { ...FOUR_ASPECTS } }));
    // A virtual detector is always clear, so a real signal must not go by it.
    const isBlind = ({ blocks, turnouts }: Path): boolean =>
      [...blocks, ...Object.keys(turnouts)].some((id) => unreachable.has(id));
    const all = this.#paths.get(signal) ?? [];
    const paths = wiring ? all.filter((path) => !isBlind(path)) : all;
    if (paths.length < all.length)
      report.count("Real signals without their paths over track that was made virtual", signal.name);
    if (paths.length > 0) signal.paths = paths;
    else if (wiring)
      report.count("Real signals that Signalbox will put to stop, since they have no logic here", signal.name);
    else report.count("Signals on panels that stay at stop, since they have no logic here", signal.name);
  }

  #find(name: string): ImportedThing | undefined {
    const signal = this.#beans.find("signal", name);
    if (!signal) this.#beans.report.count("Signal logic left out, whose signal is missing", name);
    return signal;
  }

  #addPath(signal: ImportedThing, path: Path | undefined): void {
    if (!path) {
      this.#beans.report.count(
        "Signal paths left out, which depend on a third mast or on something missing",
        signal.name,
      );
      return;
    }
    const paths = this.#paths.get(signal) ?? [];
    paths.push(path);
    this.#paths.set(signal, paths);
  }
}
