import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import type { Layout } from "../../lib/layout/layout";
import type { ThingSettings } from "../../lib/layout/settings/thing-settings";
import type { ThingReport } from "../../lib/layout/values";
import type { LayoutService } from "../common/layout/fields";
import type { RowSource } from "./changes";
import type { ThingStatus } from "./feed";
import { placesOf } from "./places";

/** A running layout as the sidebar sees it. Each deploy of the layout's node makes a new one. */
export class LayoutView implements RowSource<ThingStatus> {
  readonly layout: Layout;
  readonly #connections: LayoutService["connections"];
  readonly #isSimulated: (connection: string | undefined) => boolean;
  readonly #problems: ReadonlyMap<string | undefined, string>;
  /** What is wrong with the rows that are too wrong to be shown as things. */
  readonly otherProblems: readonly string[];

  readonly simulated: boolean;

  constructor(
    { layout, connections, simulated }: LayoutService,
    isSimulated: (connection: string | undefined) => boolean,
  ) {
    this.layout = layout;
    this.simulated = simulated;
    this.#connections = connections;
    this.#isSimulated = isSimulated;
    this.#problems = new Map(layout.problems.map(({ id, error }) => [id, error.message]));
    this.otherProblems = layout.problems.flatMap(({ id, error }) => (id === undefined ? error.message : []));
  }

  items(): ThingStatus[] {
    return this.layout.all().map((report) => this.#status(report));
  }

  item(id: string): ThingStatus | undefined {
    const report = this.layout.get(id);
    return report && this.#status(report);
  }

  follow(listener: Listener<string | undefined>): Unsubscribe {
    return this.layout.updated.on(({ id }) => listener(id));
  }

  /** The id of the connection node that a thing is on. */
  connectionOf({ on }: ThingSettings): string | undefined {
    return on === undefined ? undefined : this.#connections[on];
  }

  /** The thing that uses this place on this connection. */
  thingAt(connection: string, place: string): ThingSettings | undefined {
    return this.layout
      .all()
      .flatMap(({ id }) => this.layout.settingsOf(id) ?? [])
      .find((thing) => this.connectionOf(thing) === connection && placesOf(thing).includes(place));
  }

  /** A click must never fake the report of a real detector, which guards and signals rely on. */
  isSwitchable(thing: ThingSettings): boolean {
    return (
      thing.kind !== "sensor" || thing.on === undefined || this.simulated || this.#isSimulated(this.connectionOf(thing))
    );
  }

  #status({ id, kind, name, value, commanded, why, lockedBy, aspectName, held: hold }: ThingReport): ThingStatus {
    const settings = this.layout.settingsOf(id);
    const switchable = settings !== undefined && this.isSwitchable(settings);
    const held = kind === "signal" && commanded === "stop";
    return {
      id,
      kind,
      name,
      value,
      why,
      lockedBy,
      aspectName,
      hold,
      held,
      switchable,
      problem: this.#problems.get(id),
    };
  }
}
