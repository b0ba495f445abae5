import { isRecord } from "../../../lib/core/values";
import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { identify } from "../../../lib/layout/settings/read-things";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { button, element } from "../../common/editor/elements";
import type { ListedThing } from "./common/thing-list";
import { askToDelete } from "./delete-things";
import { KIND_FORMS } from "./kind-forms";
import { mqttRows } from "./mqtt-rows";
import { SettingRows } from "./setting-rows";
import { cellsOf } from "./thing-table";
import { listOf, type ToolContext } from "./tool";
import { tryRow } from "./trials";
import { usesOf } from "./uses";
import { words } from "./words";

/** The settings of one row. Each edit goes into the draft at once, and leaves the row's other settings as they are. */
export class ThingDetails {
  readonly root = element("div", "");
  readonly #context: ToolContext;
  readonly #problem = element("div", "signalbox-hint signalbox-problem").attr({ role: "alert" });
  readonly #form = element("div", "");
  #row: unknown;
  #rows: SettingRows | undefined;
  #connections: string;
  #tries = "";

  constructor(context: ToolContext, row: unknown) {
    this.#context = context;
    this.#row = row;
    this.#connections = this.#connectionKeys();
    const buttons = [
      button("copy", words("duplicate"), () => this.#duplicate()).prop("disabled", !identify(row) || isChoicesRow(row)),
      button("trash", words("delete.button"), () => askToDelete(context, [this.#row])),
    ];
    const head = element("div", "signalbox-details-head").append(
      element("strong", "", cellsOf(row, context.draft.things())[1]),
      buttons.map((one) => one.addClass("red-ui-button-small")),
    );
    this.root.append(element("div", "signalbox-details-top").append(head, this.#problem), this.#form);
    this.#draw();
  }

  get row(): unknown {
    return this.#row;
  }

  update(problem = ""): void {
    this.#problem.text(problem);
    if (this.#connections !== this.#connectionKeys()) this.#draw();
    this.#connections = this.#connectionKeys();
    this.#drawTries();
  }

  #connectionKeys(): string {
    return [...this.#context.draft.connections().keys()].join();
  }

  #draw(): void {
    const identity = identify(this.#row);
    if (!identity) return;
    const { draft } = this.#context;
    const rows = new SettingRows({
      draft,
      thing: identity,
      read: () => (isRecord(this.#row) ? this.#row : {}),
      write: (row) => {
        const old = this.#row as SavedThing;
        this.#row = row;
        draft.replace(old, row);
      },
      redraw: () => this.#draw(),
    });
    this.#rows = rows;
    this.#tries = "";
    const { settings } = KIND_FORMS[identity.kind];
    const focused = this.#form.find("select:focus").closest("[data-setting]").attr("data-setting");
    const uses = usesOf(draft, [identity.id]);
    const name = rows.text("name", { asTyped: true });
    // Until it is given a name of its own, a drawn route is named for its two ends.
    if (isChoicesRow(this.#row)) name.find("input").attr({ placeholder: cellsOf(this.#row, draft.things())[0] });
    this.#form
      .empty()
      .append(
        name,
        settings(rows),
        mqttRows(rows),
        element("div", "signalbox-tries"),
        uses.length === 0 ? [] : rows.line("uses", listOf(uses)),
      );
    this.#drawTries();
    if (focused) this.#form.find(`[data-setting="${focused}"] select`).first().trigger("focus");
  }

  /** A signal gains a button with each aspect that it is given. */
  #drawTries(): void {
    const rows = this.#rows;
    const values = (rows && KIND_FORMS[rows.edited.thing.kind].tries?.(rows.saved)) ?? [];
    if (!rows || values.join() === this.#tries) return;
    this.#tries = values.join();
    this.#form.children(".signalbox-tries").empty().append(tryRow(rows, values));
  }

  #duplicate(): void {
    const { draft, hint, show } = this.#context;
    const { id, kind, name } = identify(this.#row) as ListedThing;
    try {
      const uses = usesOf(draft, [id]);
      show(draft.add({ ...(this.#row as SavedThing), kind, name: draft.things().freeName(kind, name) }));
      hint.say(words(uses.length === 0 ? "copied" : "copiedUsed", { name })).append(listOf(uses));
    } catch (error) {
      hint.fail(error);
    }
  }
}
