import { kindsStartingWith } from "../../../../lib/layout/kinds";
import type { Identity } from "../../../../lib/layout/settings/read-things";
import { element } from "../../../common/editor/elements";
import { post } from "../../../common/editor/requests";
import { translate } from "../../../common/editor/strings";
import { layoutNode, thingsOf } from "../common/layout-node";
import { describePlace } from "../common/thing-list";
import { valueName } from "../common/value-choices";
import type { LayoutStatus, ThingStatus } from "../../../sidebar/feed";
import { AlarmList } from "./alarm-list";
import type { Entry } from "./chip";
import { applyChanges, ChipList } from "./chip-list";
import { foldButton } from "./fold-button";
import { renamingForm } from "./naming";
import { notifyProblem } from "../../../common/editor/notices";
import { lookOf, type ThingLook } from "./thing-entry";

const KINDS = kindsStartingWith("power", "sensor", "turnout", "route", "signal", "locomotive");

/**
 * One layout in the sidebar. Its things and their names are the editor's, so that an edit or an undo shows at once.
 * Their states are the running layout's.
 */
export class LayoutPanel {
  readonly root = element("section", "signalbox-layout");
  readonly #id: string;
  readonly #refresh: () => void;
  readonly #busEntryOf: (thing: string) => Entry | undefined;
  readonly #head = element("header", "");
  readonly #problems = element("div", "signalbox-detail signalbox-broken");
  readonly #simulated = element("div", "signalbox-detail");
  readonly #running = new Map<string, ThingStatus>();
  readonly #alarms: AlarmList;
  readonly #list: ChipList;
  #things = new Map<string, Identity & { readonly order: number }>();
  #deployedName = "";

  /** @param busEntryOf what the bus says about a thing's address, which stands in until the thing is deployed. */
  constructor(id: string, refresh: () => void, busEntryOf: (thing: string) => Entry | undefined) {
    this.#id = id;
    this.#refresh = refresh;
    this.#busEntryOf = busEntryOf;
    this.#alarms = new AlarmList(id, refresh);
    this.#list = new ChipList(KINDS, {
      keys: () => this.#things.keys(),
      position: (thing) => this.#things.get(thing),
      entry: (thing) => this.#entry(thing),
    });
    this.root.append(this.#head, this.#alarms.root, this.#simulated, this.#problems, this.#list.root);
  }

  /** Takes the server's news, of which a layout that is not running has none, and returns the things that changed. */
  take(status: LayoutStatus | undefined): string[] {
    this.#deployedName = status?.name ?? "";
    this.#problems.text(status?.problems.join("\n") ?? "");
    this.#alarms.show(status?.alarms ?? []);
    this.#simulated.text(status?.simulated ? translate("sidebar.simulated") : "");
    return applyChanges(this.#running, status?.changes ?? { whole: true, rows: [], gone: [] }, ({ id }) => id);
  }

  drawAll(filter: string): void {
    // A layout inside a subflow runs under an id that the editor does not have.
    const node = layoutNode(this.#id);
    const things: readonly Identity[] = node ? thingsOf(node.id).all : [...this.#running.values()];
    const title = (typeof node?.name === "string" ? node.name : this.#deployedName) || translate("sidebar.name");
    this.#things = new Map(things.map(({ id, kind, name }, order) => [id, { id, kind, name, order }]));
    this.#head.empty().append(element("i", "fa fa-train"), foldButton(this.root, title));
    this.#list.root.attr("data-empty", things.length === 0 ? translate("sidebar.noThings") : null);
    this.#list.drawAll(filter, title);
  }

  drawChanged(things: readonly string[]): void {
    this.#list.drawChanged(things);
  }

  #entry(id: string): Entry | undefined {
    const thing = this.#things.get(id);
    if (!thing) return undefined;
    const { kind, name } = thing;
    const row = thingsOf(this.#id).get(id)?.row;
    const look = this.#look(thing, Boolean(row?.inverted));
    const place = [kind, row && describePlace(row)].filter(Boolean).join(", ");
    return {
      ...look,
      kind,
      id,
      label: name,
      words: [`${name} (${place}) ${look.state ?? ""}`, look.note].filter(Boolean).join(". "),
      naming: row && (() => renamingForm(this.#id, id)),
      dragged: row && (() => ({ layout: this.#id, thing: id })),
    };
  }

  #look({ id, kind }: Identity, isInverted: boolean): ThingLook {
    const running = this.#running.get(id);
    if (running) {
      const send = (endpoint: string, value?: string): void =>
        void post(`layout/${endpoint}`, { layout: this.#id, thing: id, value }).then(this.#refresh, notifyProblem);
      return lookOf(running, { set: (value) => send("set", value), release: () => send("release") });
    }
    const heard = this.#busEntryOf(id);
    const note = translate("sidebar.notDeployed");
    const operate = heard?.kind === kind ? heard.operate : undefined;
    if (heard?.kind !== kind || isInverted || heard.on === undefined) {
      return { on: undefined, state: translate("sidebar.unknown"), note, operate };
    }
    return { on: heard.on, state: heard.state || valueName(kind, heard.on), note, operate };
  }
}
