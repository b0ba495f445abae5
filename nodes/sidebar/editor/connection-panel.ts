import { toError } from "../../../lib/core/errors";
import { kindLabel, lamp } from "../../common/bus/editor/item-labels";
import { describeItem, type BusItem } from "../../common/bus/item";
import { button, element } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import { translate } from "../../common/editor/strings";
import type { ConnectionStatus } from "../feed";
import { RecordingBar } from "./recording-bar";

const GROUP_ORDER = [
  "power",
  "sensor",
  "turnout",
  "light",
  "locomotive",
  "transponder",
  "signalAspect",
  "node",
  "event",
];
const RATE_MS = 2000;

/** One connection in the sidebar: its health, its Record button and its items. */
export class ConnectionPanel {
  readonly root = element("section", "signalbox-connection");
  readonly #id: string;
  readonly #refresh: () => void;
  readonly #head = element("div", "");
  readonly #groups = element("div", "signalbox-groups");
  readonly #recordings = new RecordingBar();
  readonly #load = element("span", "");
  #sample: { readonly messages: number; readonly at: number } | undefined;
  readonly #chips = new Map<string, JQuery>();
  #drawn = { head: "", items: "" };

  constructor(id: string, refresh: () => void) {
    this.#id = id;
    this.#refresh = refresh;
    this.root.append(this.#head, this.#recordings.root, this.#groups);
  }

  /** Redraws only what changed, because a click is lost if its button is replaced while the mouse is down. */
  update(status: ConnectionStatus): void {
    const { name, phase, detail, recording, things: items, more } = status;
    const head = JSON.stringify([name, phase, detail, recording?.running]);
    const keys = JSON.stringify([more, items.map(({ kind, id, name }) => [kind, id, name])]);
    if (head !== this.#drawn.head) this.#drawHead(status);
    if (keys !== this.#drawn.items) this.#drawItems(items, more);
    this.#drawn = { head, items: keys };
    this.#recordings.update(status);
    for (const item of items) this.#paint(item);
    this.#showLoad(status);
  }

  #showLoad({ messages = 0, damaged = 0 }: ConnectionStatus): void {
    const [earlier, at] = [this.#sample, performance.now()];
    if (earlier && at - earlier.at < RATE_MS) return;
    this.#sample = { messages, at };
    const n = earlier ? Math.round((Math.max(0, messages - earlier.messages) * 1000) / (at - earlier.at)) : 0;
    const parts = [
      n > 1 && translate("sidebar.rate", { n }),
      damaged > 0 && translate("sidebar.damaged", { n: damaged }),
    ];
    this.#load.text(parts.map((part) => (part ? ` · ${part}` : "")).join(""));
  }

  #act(endpoint: string, body: object): void {
    post(`layout/${endpoint}`, { connection: this.#id, ...body }).then(this.#refresh, notifyProblem);
  }

  #drawHead({ name, phase, detail, recording }: ConnectionStatus): void {
    const running = recording?.running ?? false;
    const record = button(running ? "stop" : "circle", translate(running ? "sidebar.stop" : "sidebar.record"), () =>
      this.#act("record", { on: !running }),
    );
    const title = element("button", "signalbox-fold")
      .attr({ type: "button", title: translate("sidebar.fold") })
      .append(element("strong", "signalbox-name", name), element("i", "fa fa-angle-down"))
      .on("click", () => this.root.toggleClass("signalbox-folded"));
    this.root.attr("data-phase", phase);
    this.#head
      .empty()
      .append(
        element("header", "").append(
          element("span", "signalbox-health").attr({ title: translate(`sidebar.phases.${phase}`) }),
          title,
          record.addClass("red-ui-button-small").toggleClass("signalbox-listening", running),
        ),
        element(
          "div",
          "signalbox-detail",
          phase === "down" ? detail : `${translate(`sidebar.phases.${phase}`)} ${detail}`,
        ).append(this.#load),
      );
  }

  #drawItems(items: readonly BusItem[], more: number): void {
    const kept = new Map(this.#chips);
    this.#chips.clear();
    this.#groups.find(".signalbox-chip").detach();
    this.#groups.empty();
    for (const kind of GROUP_ORDER) {
      const chips = items
        .filter((item) => item.kind === kind)
        .map((item) => {
          const chip = kept.get(keyOf(item)) ?? this.#chip(item);
          this.#chips.set(keyOf(item), chip);
          return chip;
        });
      if (chips.length === 0) continue;
      this.#groups.append(
        element("h4", "", translate(`sidebar.groups.${kind}`)),
        element("div", "signalbox-chips").append(chips),
      );
    }
    if (more > 0) this.#groups.append(element("div", "signalbox-aside", translate("sidebar.more", { n: more })));
  }

  #chip(item: BusItem): JQuery {
    const { kind, id, name } = item;
    const chip = element("button", "signalbox-chip")
      .attr({ type: "button", "data-kind": kind, "data-id": id })
      .append(lamp(item), element("span", "signalbox-name", name ?? (id || kindLabel(kind))))
      .append(element("span", "signalbox-aside signalbox-state"));
    // Not jQuery's `on`, which would keep data about a chip that has been detached and dropped.
    chip[0]?.addEventListener("click", () => this.#act("toggle", { kind, id }));
    return chip;
  }

  #paint(item: BusItem): void {
    const chip = this.#chips.get(keyOf(item));
    const title = [describeItem(item), item.switchable && translate("sidebar.click")].filter(Boolean).join(". ");
    if (!chip || chip.attr("title") === title) return;
    chip.attr({ title }).prop("disabled", !item.switchable);
    chip.children(".signalbox-lamp").attr("data-on", String(item.on));
    // A sensor shows only its lamp. A word that kept changing its width would shift the chips beside it.
    chip
      .children(".signalbox-state")
      .text(["turnout", "power", "signalAspect"].includes(item.kind) ? (item.state ?? "?") : "");
  }
}

function keyOf({ kind, id, name }: BusItem): string {
  return `${kind}/${id}/${name ?? ""}`;
}

/** Node-RED would take a string as HTML, so it is given an element. */
function notifyProblem(problem: unknown): void {
  RED.notify(element("p", "", toError(problem).message), "error");
}
