/** Faults that are caused on purpose, by a person or by a rehearsal. The layout is told of none of them. */
import { Emitter, type Unsubscribe } from "../../core/emitter";
import { show, SignalboxError } from "../../core/errors";
import type { Layout } from "../../layout/layout";
import type { Position } from "../../layout/values";
import type { Fault } from "./fault";
import type { Railway } from "./railway";

/** The turnouts whose blades stay where they are, whatever their motors are told. */
export class StuckBlades {
  readonly freed = new Emitter<string>();
  readonly #positions = new Map<string, Position>();

  stuckAt(turnout: string): Position | undefined {
    return this.#positions.get(turnout);
  }

  /** Once they are freed, the blades go where they were last told to. */
  stick(turnout: string, position: Position): Unsubscribe {
    this.#positions.set(turnout, position);
    return () => {
      this.#positions.delete(turnout);
      this.freed.emit(turnout);
    };
  }
}

export class Faults {
  readonly #layout: Layout;
  readonly #railway: Railway;
  readonly #blades: StuckBlades;
  readonly #cures = new Map<Fault, Unsubscribe>();

  constructor(layout: Layout, railway: Railway, blades: StuckBlades) {
    this.#layout = layout;
    this.#railway = railway;
    this.#blades = blades;
  }

  get list(): Fault[] {
    return [...this.#cures.keys()];
  }

  /** What `Fault.thing` may be for a stall. */
  get trains(): string[] {
    return [...new Set([...this.#railway.trains].flatMap(({ locomotive }) => locomotive ?? []))];
  }

  /** It lasts until it is mended. */
  cause({ kind, thing }: Fault): void {
    const fault = { kind, thing: kind === "short" ? "" : thing };
    if (this.#find(fault)) return;
    if (kind === "short") this.#cures.set(fault, this.#railway.cutPower());
    else this.#cures.set(fault, kind === "stall" ? this.#stall(thing) : this.#stick(thing));
  }

  mend(fault: Fault): void {
    const found = this.#find(fault);
    if (!found) return;
    this.#cures.get(found)?.();
    this.#cures.delete(found);
  }

  mendAll(): void {
    for (const fault of this.list) this.mend(fault);
  }

  #find({ kind, thing }: Fault): Fault | undefined {
    return this.list.find((one) => one.kind === kind && (kind === "short" || one.thing === thing));
  }

  #stall(id: string): Unsubscribe {
    const trains = [...this.#railway.trains].filter(({ locomotive }) => locomotive === id);
    if (trains.length === 0) throw new SignalboxError("not-found", `The simulation has no train ${show(id)}`);
    for (const train of trains) train.stall = "seen";
    return () => {
      for (const train of trains) train.stall = undefined;
    };
  }

  #stick(id: string): Unsubscribe {
    const turnout = this.#layout.get(id);
    if (turnout?.kind !== "turnout")
      throw new SignalboxError("not-found", `The simulation has no turnout ${show(id)}. Deploy it first`);
    const lies = turnout.value === "thrown" || turnout.value === "closed" ? turnout.value : turnout.commanded;
    return this.#blades.stick(id, lies === "thrown" ? "thrown" : "closed");
  }
}
