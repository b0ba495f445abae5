/** Which trains take part in a rehearsal, by which timetable, and where they start. None of it is saved. */
import { isRecord } from "../../../../lib/core/values";
import { element } from "../../../common/editor/elements";
import type { EditedNode } from "../../../common/editor/form";
import { flowOf } from "../../../common/editor/node-red";
import type { Saved } from "../../../common/fields";
import { fields as timetableFields } from "../../../layout-timetable/settings";
import { layoutNode } from "../common/layout-node";
import type { ListedThing } from "../common/thing-list";
import type { Draft } from "../draft";
import { choice } from "./choice";
import { words } from "./words";

interface Choices {
  timetable?: string;
  block?: string;
}

export class Cast {
  readonly root = element("details", "signalbox-cast");
  readonly #draft: Draft;
  readonly #chosen = new Map<string, Choices>();

  constructor(draft: Draft) {
    this.#draft = draft;
  }

  get isEmpty(): boolean {
    return this.#timetables.length === 0;
  }

  /** As the endpoint takes them. */
  get trains(): Saved[] {
    return this.#locomotives.flatMap(({ id, name }) => {
      const { timetable: chosen, block } = this.#choicesOf(id);
      const node = this.#timetables.find((one) => one.id === chosen);
      const settings = node && Object.fromEntries(Object.keys(timetableFields).map((key) => [key, node[key]]));
      return node || block ? { locomotive: id, block, timetable: settings && { ...settings, name } } : [];
    });
  }

  draw(): void {
    const drawn = new Set(this.#draft.things().plans.flatMap(({ pieces }) => pieces.map(({ block }) => block)));
    const blocks = this.#draft.things().all.filter(({ id }) => drawn.has(id));
    const rows = this.#locomotives.flatMap((locomotive) => this.#row(locomotive, blocks));
    this.root.empty().append(element("summary", ""), element("div", "").append(rows));
    this.#count();
  }

  get #timetables(): EditedNode[] {
    const users = new Set(layoutNode(this.#draft.form.node.id)?.users);
    return [...users].filter((node) => node.type === "layout-timetable" && !node.d && !flowOf(node)?.disabled);
  }

  get #locomotives(): ListedThing[] {
    const wanted = new Set([...this.#timetables, ...this.#simulated].map(({ locomotive }) => locomotive));
    return this.#draft.things().all.filter(({ id, kind }) => kind === "locomotive" && wanted.has(id));
  }

  get #simulated(): Saved[] {
    const { simulatedTrains } = this.#draft.form.values();
    return Array.isArray(simulatedTrains) ? simulatedTrains.filter(isRecord) : [];
  }

  /** Until the user chooses, a train runs the timetable that starts by itself, from where it starts in a simulation. */
  #choicesOf(id: string): Required<Choices> {
    const own = this.#timetables.filter(({ locomotive }) => locomotive === id);
    const { block } = this.#simulated.find(({ locomotive }) => locomotive === id) ?? {};
    const timetable = (own.find(({ autoStart }) => autoStart) ?? own[0])?.id ?? "";
    return { timetable, block: typeof block === "string" ? block : "", ...this.#chosen.get(id) };
  }

  #row({ id, name }: ListedThing, blocks: readonly ListedThing[]): JQuery[] {
    const now = this.#choicesOf(id);
    const timetables = this.#timetables
      .filter(({ locomotive }) => locomotive === id)
      .map((node, index) => [node.id, (node.name as string) || words("timetable", { number: index + 1 })] as const);
    const starts = blocks.map((block) => [block.id, words("startsIn", { name: block.name })] as const);
    const selects = {
      timetable: choice(words("timetableOf", { name }), [...timetables, ["", words("standsStill")]], now.timetable),
      block: choice(words("startOf", { name }), [["", ""], ...starts], now.block),
    };
    const nameNoBlock = (): JQuery =>
      selects.block
        .children()
        .first()
        .text(words(selects.timetable.val() ? "atLastStop" : "absent"));
    nameNoBlock();
    for (const [setting, select] of Object.entries(selects))
      select.on("change", () => {
        this.#chosen.set(id, { ...this.#chosen.get(id), [setting]: String(select.val()) });
        nameNoBlock();
        this.#count();
      });
    return [element("span", "", name), ...Object.values(selects)];
  }

  #count(): void {
    this.root.children("summary").text(words("trains", { number: this.trains.length }));
  }
}
