import { element } from "../../../common/editor/elements";
import { configNodes } from "../../../common/editor/config-nodes";
import type { Feed } from "../../../sidebar/feed";
import { Claims, type Claim } from "./claims";
import { ConnectionPanel } from "./connection-panel";
import { LayoutPanel } from "./layout-panel";

type News = Pick<Feed, "connections" | "layouts">;

/** A panel for each layout and each connection. While the lists and the filter stay the same, only changes are drawn. */
export class Panels {
  readonly root = element("div", "signalbox-connections");
  readonly #layoutsRoot = element("div", "").appendTo(this.root);
  readonly #refresh: () => void;
  readonly #claims = new Claims();
  readonly #layouts = new Map<string, LayoutPanel>();
  readonly #connections = new Map<string, ConnectionPanel>();
  #drawnFor = "";

  /** @param refresh asks for news at once. */
  constructor(refresh: () => void) {
    this.#refresh = refresh;
  }

  /** The connections on show that are in the editor's flows. Those that are not deployed yet must be kept open. */
  get connectionsInUse(): string[] {
    return [...this.#connections.keys()].filter((id) => Boolean(RED.nodes.node(id)));
  }

  draw({ connections, layouts }: News, filter: string): void {
    const layoutIds = [...new Set([...configNodes("layout"), ...layouts].map(({ id }) => id))];
    const connectionIds = connections.map(({ id }) => id);
    keepPanels(this.#layouts, layoutIds, (id) => this.#addLayout(id));
    keepPanels(this.#connections, connectionIds, (id) => this.#addConnection(id));
    const running = [...connections, ...layouts];
    const drawnFor = JSON.stringify([filter, running.map(({ id, name }) => [id, name]), this.connectionsInUse]);
    const isEdited = this.#claims.refresh();
    const isAllNew = isEdited || drawnFor !== this.#drawnFor || running.some(({ changes }) => changes?.whole);
    this.#drawnFor = drawnFor;

    const heard: Claim[] = [];
    for (const status of connections) {
      const panel = this.#connections.get(status.id);
      if (!panel) continue;
      panel.update(status);
      const places = panel.items.take(status.changes ?? { whole: true, rows: [], gone: [] });
      if (isAllNew) {
        panel.items.drawAll(filter, status.name);
        continue;
      }
      panel.items.drawChanged(places);
      heard.push(...places.flatMap((place) => this.#claims.at(status.id, place) ?? []));
    }
    for (const [id, panel] of this.#layouts) {
      const things = panel.take(layouts.find((status) => status.id === id));
      if (isAllNew) panel.drawAll(filter);
      else panel.drawChanged([...things, ...heard.flatMap(({ layout, thing }) => (layout === id ? thing : []))]);
    }
  }

  /** For when Node-RED does not answer: no state that is shown could be trusted. */
  clear(): void {
    for (const panels of [this.#layouts, this.#connections]) {
      for (const { root } of panels.values()) root.remove();
      panels.clear();
    }
    this.#drawnFor = "";
  }

  #addLayout(id: string): LayoutPanel {
    const panel = new LayoutPanel(id, this.#refresh, (thing) => {
      const claim = this.#claims.of(id, thing);
      return claim && this.#connections.get(claim.connection)?.items.entry(claim.place);
    });
    this.#layoutsRoot.append(panel.root);
    return panel;
  }

  #addConnection(id: string): ConnectionPanel {
    const panel = new ConnectionPanel(id, this.#refresh, this.#claims);
    this.root.append(panel.root);
    return panel;
  }
}

/** Leaves one panel for each of these ids. */
function keepPanels<Panel extends { root: JQuery }>(
  panels: Map<string, Panel>,
  ids: readonly string[],
  add: (id: string) => Panel,
): void {
  for (const [id, { root }] of panels) {
    if (ids.includes(id)) continue;
    root.remove();
    panels.delete(id);
  }
  for (const id of ids) if (!panels.has(id)) panels.set(id, add(id));
}
