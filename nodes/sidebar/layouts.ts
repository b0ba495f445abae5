import { EMERGENCY_STOP } from "../../lib/core/dcc/speeds";
import { Emitter } from "../../lib/core/emitter";
import { show, SignalboxError } from "../../lib/core/errors";
import type { ThingSettings } from "../../lib/layout/settings/thing-settings";
import type { BusItem } from "../common/bus/item";
import type { LayoutService } from "../common/layout/fields";
import type { Provided, Services } from "../common/services";
import type { Changes } from "./changes";
import type { Connections } from "./connections";
import type { LayoutStatus } from "./feed";
import { placeOf, placesOf } from "./places";
import type { BusView } from "./bus-view";
import { LayoutView } from "./layout-view";

const SHOWN_PROBLEMS = 20;
const by = { kind: "sidebar" } as const;

/** The deployed layouts, and the sidebar's commands. An address that belongs to a thing is commanded through its layout. */
export class Layouts {
  /** Learn ignores our own commands, but must hear a click on a simulated layout, which has no other controls. */
  readonly operated = new Emitter<{ readonly view: BusView; readonly item: BusItem }>();
  readonly #services: Services;
  readonly #connections: Connections;
  readonly #views = new WeakMap<Provided, LayoutView>();

  constructor(services: Services, connections: Connections) {
    this.#services = services;
    this.#connections = connections;
  }

  statuses(changes: Changes, cursor: string): LayoutStatus[] {
    return this.#all().map((provided) => {
      const { id, name, error } = provided;
      if (error) return { id, name, problems: [error.message], changes: { whole: true, rows: [], gone: [] } };
      const view = this.#viewOf(provided);
      const problems = view.otherProblems.slice(0, SHOWN_PROBLEMS);
      const { list: alarms } = view.layout.alarms;
      return { id, name, problems, simulated: view.simulated, alarms, changes: changes.read(view, cursor) };
    });
  }

  set(layout: string, id: string, value: unknown): Promise<void> {
    return this.#set(this.#get(layout), id, value);
  }

  release(layout: string, id: string): void {
    const found = this.#get(layout).layout;
    found.release(id);
    found.events.ordered(`Release all that holds ${found.get(id)?.name}`, { thing: id, by });
  }

  async endAlarm(layout: string, id: string, how: "act" | "dismiss"): Promise<void> {
    await this.#get(layout).layout.alarms[how](id, by);
  }

  /** Changes an item of a bus, as a click on it does. */
  async toggle(connection: string, kind: string, id: string): Promise<void> {
    const { view: bus } = this.#connections.get(connection);
    const views = this.#all().flatMap((provided) => (provided.error ? [] : this.#viewOf(provided)));
    for (const view of views) {
      const thing = view.thingAt(connection, placeOf({ kind, id }));
      if (thing?.kind === "turnout" || thing?.kind === "light") return this.#set(view, thing.id, "toggle");
      if (thing?.kind === "signal") throw new SignalboxError("refused", `It works the signal ${show(thing.name)}`);
    }
    await bus.toggle(kind, id);
  }

  async #set(view: LayoutView, id: string, value: unknown): Promise<void> {
    const thing = view.layout.settingsOf(id);
    if (thing && !view.isSwitchable(thing)) {
      throw new SignalboxError("unsupported", `${show(thing.name)} is a real sensor: it cannot be switched from here`);
    }
    // The sidebar is no throttle: it can only stop a train, or take it off the layout.
    if (thing?.kind === "locomotive" && value === "stop") {
      view.layout.events.driven(id, "stop", by);
      return view.layout.engine(id).drive({ speed: EMERGENCY_STOP });
    }
    if (thing?.kind === "locomotive" && value === "remove") {
      view.layout.events.ordered(`Take ${thing.name} off the layout`, { train: id, by });
      view.layout.train(id).remove();
      return;
    }
    const simulated = thing && this.#simulatedItem(view, thing);
    if (simulated && thing.kind === "sensor") {
      // The simulator's own detector reports, as it would for a train.
      const isActive = simulated.item.on === true;
      if (value !== "toggle" && view.layout.valueFor(id, value) === (isActive !== thing.inverted)) return;
      return simulated.view.toggle(simulated.item.kind, simulated.item.id);
    }
    await view.layout.set(id, value, { by });
    if (simulated) this.operated.emit(simulated);
  }

  #simulatedItem(layout: LayoutView, thing: ThingSettings): { view: BusView; item: BusItem } | undefined {
    const view = this.#simulator(layout.connectionOf(thing));
    const item = view?.item(placesOf(thing)[0] ?? "");
    return view && item?.switchable ? { view, item } : undefined;
  }

  #simulator(connection: string | undefined): BusView | undefined {
    const view = this.#connections.deployed(connection ?? "")?.view;
    return view?.isSimulated ? view : undefined;
  }

  #all(): Provided[] {
    return this.#services.all().filter(({ type }) => type === "layout");
  }

  #get(id: string): LayoutView {
    const provided = this.#services.get(id);
    if (provided?.type !== "layout")
      throw new SignalboxError("not-found", "The layout is not running: deploy it first");
    if (provided.error) throw provided.error;
    return this.#viewOf(provided);
  }

  #viewOf(provided: Provided): LayoutView {
    const isSimulated = (connection: string | undefined): boolean => this.#simulator(connection) !== undefined;
    const view = this.#views.get(provided) ?? new LayoutView(provided.service as LayoutService, isSimulated);
    this.#views.set(provided, view);
    return view;
  }
}
