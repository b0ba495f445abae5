/** Each signal head and each mast becomes a signal. */
import { each, type Steps } from "../../core/files/steps";
import { elementsOf, type XmlElement } from "../../core/xml";
import type { Plan } from "../../layout/plans/plan";
import { BASIC_ASPECTS } from "../../layout/interlocking/aspects";
import { ASPECTS, type Aspect } from "../../layout/values";
import { withValues, type Beans, type ImportedThing } from "../beans";
import type { ImportQuestions } from "../questions";
import { isAspect, SignalSystems } from "./aspects";
import { DrawnWays } from "./drawn-ways";
import { isYes, property, rowsOf } from "../file";
import { mastPath, simplePaths, type Path } from "./logic";
import { allowForLostLogic } from "./lost-logic";
import { disabledAspectsOf, isWired, signalSystemOf, wireHead, wireMast } from "./outputs";

/** The name of a virtual signal that stands for a real one, as "vMast 3" does for "Mast 3". */
const TWIN_PREFIX = /^v(?:irtual)?[ _-]?/i;

export class Signals {
  readonly #root: XmlElement;
  readonly #beans: Beans;
  readonly #rows = new Map<ImportedThing, XmlElement>();
  readonly #paths = new Map<ImportedThing, Path[]>();
  readonly #flashing = new Set<ImportedThing>();
  /** The signals that have logic in JMRI, whether or not that logic can be imported. */
  readonly #withLogic = new Set<ImportedThing>();
  readonly #systems: SignalSystems;
  #twins = 0;

  constructor(root: XmlElement, beans: Beans) {
    this.#root = root;
    this.#beans = beans;
    this.#systems = new SignalSystems(beans.answers.aspects);
  }

  get questions(): Pick<ImportQuestions, "aspects" | "twins"> {
    return { aspects: this.#systems.questions, twins: this.#twins };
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
    const placed = new DrawnWays(plans);
    yield* this.#repeatTwins(placed);
    yield* each(this.#rows, ([signal, row]) => this.#finish(signal, row, placed));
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
    this.#withLogic.add(mast);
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

  /** Some users keep the logic on virtual signals, and copy each aspect to a real signal by a script that we lack. */
  #repeatTwins(placed: DrawnWays): Steps<void> {
    const virtual = [...this.#rows].filter(([{ name }, row]) => !isWired(row) && TWIN_PREFIX.test(name));
    const twins = new Map(virtual.map(([twin]) => [twin.name.replace(TWIN_PREFIX, ""), twin]));
    return each(this.#rows, ([signal, row]) => {
      const twin = twins.get(signal.name);
      if (!twin || !isWired(row) || this.#withLogic.has(signal) || placed.from(signal.id)) return;
      this.#twins++;
      if (this.#beans.answers.twins === false) return;
      this.#beans.report.count(
        "Real signals with no logic, which repeat the virtual signal of the same name",
        signal.name,
      );
      const paths = this.#paths.get(twin) ?? [{ turnouts: {}, blocks: [] }];
      for (const { turnouts, blocks } of paths)
        this.#addPath(signal, { turnouts, blocks, next: twin.id, shows: "repeat" });
    });
  }

  #finish(signal: ImportedThing, row: XmlElement, placed: DrawnWays): void {
    const count = (kind: string): void => this.#beans.report.count(kind, signal.name);
    const all = this.#paths.get(signal) ?? [];
    const flashing: Aspect[] = this.#flashing.has(signal) ? ["advance-approach"] : [];
    if (all.some(({ shows }) => shows === "restricting")) flashing.push("restricting");
    const wire = (): Record<string, unknown> | undefined =>
      row.name === "signalhead" ? wireHead(this.#beans, row, flashing) : wireMast(this.#beans, this.#systems, row);
    const wiring = isWired(row) ? wire() : undefined;
    if (isWired(row) && !wiring) count("Signals without their output, which show only on panels");
    if (wiring && flashing.includes("restricting") && wiring.output !== "dcc")
      count("Real signals that show steady red where JMRI flashes it");
    Object.assign(signal, wiring ?? withValues({ aspects: this.#aspectsOnPanels(signal, row, flashing) }));

    const paths = wiring
      ? all.filter(({ blocks, turnouts }) => !this.#isBlind([...blocks, ...Object.keys(turnouts)]))
      : all;
    if (paths.length < all.length) count("Real signals without their paths over track that was made virtual");
    if (paths.length > 0) {
      signal.paths = paths;
      return;
    }
    const ways = placed.from(signal.id);
    const isBlind = wiring && ways?.some(({ blocks, turnouts }) => this.#isBlind([...blocks, ...turnouts.keys()]));
    // JMRI's own logic may have been stricter than the drawing, so the drawing must not stand in for lost logic.
    if (ways && (isBlind || this.#withLogic.has(signal))) signal.ignoresDrawing = true;
    if (ways && !signal.ignoresDrawing) count("Signals with no logic in JMRI's tables, which take it from the drawing");
    else if (wiring) count("Real signals that Signalbox will put to stop, since they have no logic here");
    else count("Signals on panels that stay at stop, since they have no logic here");
  }

  /** A virtual detector is always clear and a virtual motor always right, so a real signal must not go by them. */
  #isBlind(ids: readonly string[]): boolean {
    const { unreachable, motorPairs } = this.#beans;
    return ids.some((id) => unreachable.has(id) || motorPairs.get(id)?.some((other) => unreachable.has(other)));
  }

  /** A signal with no output needs a list only if it has other aspects than the usual three. */
  #aspectsOnPanels(signal: ImportedThing, row: XmlElement, flashing: readonly Aspect[]): object | undefined {
    const disabled = disabledAspectsOf(row)
      .filter(isAspect)
      .map((name) => this.#systems.meaningOf(signalSystemOf(row), name));
    if (disabled.includes(""))
      this.#beans.report.count(
        "Signals with a disabled aspect that has no counterpart, so that they may show more here",
        signal.name,
      );
    const usual = BASIC_ASPECTS.filter((aspect) => aspect === "stop" || !disabled.includes(aspect));
    if (usual.length === BASIC_ASPECTS.length && flashing.length === 0) return undefined;
    const aspects = ASPECTS.filter((aspect) => usual.includes(aspect) || flashing.includes(aspect));
    return Object.fromEntries(aspects.map((aspect, number) => [aspect, number]));
  }

  #find(name: string): ImportedThing | undefined {
    const signal = this.#beans.find("signal", name);
    if (!signal) this.#beans.report.count("Signal logic left out, whose signal is missing", name);
    return signal;
  }

  #addPath(signal: ImportedThing, path: Path | undefined): void {
    this.#withLogic.add(signal);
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
