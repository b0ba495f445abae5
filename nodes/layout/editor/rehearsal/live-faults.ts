/** Buttons that make things go wrong in the deployed layout. They are shown only while that is simulated. */
import type { Fault } from "../../../../lib/simulator/plan/fault";
import { button, element, Hint } from "../../../common/editor/elements";
import { get, post } from "../../../common/editor/requests";
import type { Draft } from "../draft";
import { choice } from "./choice";
import { words } from "./words";

interface Simulated {
  readonly faults?: readonly Fault[];
  readonly trains?: readonly string[];
}

export class LiveFaults {
  readonly root = element("div", "signalbox-live-faults").hide();
  readonly #draft: Draft;
  readonly #hint = new Hint();
  readonly #buttons = element("div", "signalbox-buttons");
  readonly #list = element("div", "");

  constructor(draft: Draft) {
    this.#draft = draft;
    this.root.append(element("strong", "", words("live.title")), this.#buttons, this.#list, this.#hint.root);
  }

  async refresh(): Promise<void> {
    const asked = get<Simulated>("layout/faults", { layout: this.#draft.form.node.id });
    const { faults, trains = [] } = await asked.catch((): Simulated => ({}));
    const turnouts = this.#draft.things().all.flatMap(({ id, kind }) => (kind === "turnout" ? id : []));
    const short = button("bolt", words("live.short"), () => this.#set({ kind: "short", thing: "" }, true));
    this.#buttons
      .empty()
      .append(short, this.#offer("stall", "train", trains), this.#offer("stuck", "turnout", turnouts));
    this.#showFaults(faults);
  }

  #offer(kind: Fault["kind"], what: string, ids: readonly string[]): JQuery[] {
    const select = choice(
      words(`live.${what}`),
      ids.map((id) => [id, this.#nameOf(id)]),
    );
    const cause = button("", words(`live.${kind}`), () => this.#set({ kind, thing: String(select.val()) }, true));
    return ids.length === 0 ? [] : [select, cause];
  }

  #set(fault: Fault, on: boolean): void {
    this.#hint.say();
    post<Simulated>("layout/fault", { layout: this.#draft.form.node.id, ...fault, on }).then(
      ({ faults }) => this.#showFaults(faults),
      this.#hint.fail,
    );
  }

  #showFaults(faults: readonly Fault[] | undefined): void {
    const lines = (faults ?? []).map((fault) =>
      element("div", "signalbox-live-fault").append(
        element("span", "", words(`live.is.${fault.kind}`, { name: this.#nameOf(fault.thing) })),
        button("wrench", words("live.mend"), () => this.#set(fault, false)).addClass("red-ui-button-small"),
      ),
    );
    this.#list.empty().append(lines);
    this.root.toggle(faults !== undefined);
  }

  #nameOf(id: string): string {
    return id === "" ? words("live.driveThemselves") : (this.#draft.things().get(id)?.name ?? id);
  }
}
