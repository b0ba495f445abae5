import { describeThing, type Thing } from "../views/view";
import type { ConnectionStatus } from "../wire-types";
import { button, element, kindLabel, lamp, layoutAction, notifyProblem, text } from "./parts";
import { downloadRecording } from "./transfer";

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

/** One connection in the sidebar: its health, its Record button and its things. */
export class ConnectionPanel {
  readonly root = element("section", "signalbox-connection");
  readonly #id: string;
  readonly #refresh: () => void;
  readonly #head = element("div", "");
  readonly #groups = element("div", "signalbox-groups");
  readonly #count = element("span", "");
  readonly #load = element("span", "");
  #sample: { readonly messages: number; readonly at: number } | undefined;
  readonly #chips = new Map<string, JQuery>();
  #drawn = { head: "", things: "" };

  constructor(id: string, refresh: () => void) {
    this.#id = id;
    this.#refresh = refresh;
    this.root.append(this.#head, this.#groups);
  }

  /** Touches only what changed, since a button that is replaced under the pointer loses its click. */
  update(status: ConnectionStatus): void {
    const { name, phase, detail, recording, things, more } = status;
    const head = JSON.stringify([name, phase, detail, { ...recording, messages: 0 }]);
    const keys = JSON.stringify([more, things.map(({ kind, id, name }) => [kind, id, name])]);
    if (head !== this.#drawn.head) this.#drawHead(status);
    if (keys !== this.#drawn.things) this.#drawThings(things, more);
    this.#drawn = { head, things: keys };
    this.#count.text(text("sidebar.recorded", { n: recording?.messages ?? 0 }));
    for (const thing of things) this.#paint(thing);
    this.#showLoad(status);
  }

  #showLoad({ messages = 0, damaged = 0 }: ConnectionStatus): void {
    const [earlier, at] = [this.#sample, performance.now()];
    if (earlier && at - earlier.at < RATE_MS) return;
    this.#sample = { messages, at };
    const n = earlier ? Math.round((Math.max(0, messages - earlier.messages) * 1000) / (at - earlier.at)) : 0;
    const parts = [n > 1 && text("sidebar.rate", { n }), damaged > 0 && text("sidebar.damaged", { n: damaged })];
    this.#load.text(parts.map((part) => (part ? ` · ${part}` : "")).join(""));
  }

  #act(route: string, body: object): void {
    layoutAction(route, { connection: this.#id, ...body }).then(this.#refresh, notifyProblem);
  }

  #drawHead({ name, phase, detail, recording }: ConnectionStatus): void {
    const running = recording?.running ?? false;
    const record = button(running ? "stop" : "circle", text(running ? "sidebar.stop" : "sidebar.record"), () =>
      this.#act("record", { on: !running }),
    );
    const title = element("button", "signalbox-fold")
      .attr({ type: "button", title: text("sidebar.fold") })
      .append(element("strong", "signalbox-name", name), element("i", "fa fa-angle-down"))
      .on("click", () => this.root.toggleClass("signalbox-folded"));
    this.root.attr("data-phase", phase);
    this.#head
      .empty()
      .append(
        element("header", "").append(
          element("span", "signalbox-health").attr({ title: text(`sidebar.phases.${phase}`) }),
          title,
          record.addClass("red-ui-button-small").toggleClass("signalbox-listening", running),
        ),
        element(
          "div",
          "signalbox-detail",
          phase === "down" ? detail : `${text(`sidebar.phases.${phase}`)} ${detail}`,
        ).append(this.#load),
      );
    if (!recording) return;
    const save = button("download", recording.file, () => void downloadRecording(recording.file).catch(notifyProblem));
    element("div", "signalbox-aside signalbox-recording")
      .append(running ? [] : save.addClass("red-ui-button-small"), this.#count, element("div", "", recording.problem))
      .appendTo(this.#head);
  }

  #drawThings(things: readonly Thing[], more: number): void {
    const kept = new Map(this.#chips);
    this.#chips.clear();
    this.#groups.find(".signalbox-chip").detach();
    this.#groups.empty();
    for (const kind of GROUP_ORDER) {
      const chips = things
        .filter((thing) => thing.kind === kind)
        .map((thing) => {
          const chip = kept.get(keyOf(thing)) ?? this.#chip(thing);
          this.#chips.set(keyOf(thing), chip);
          return chip;
        });
      if (chips.length === 0) continue;
      this.#groups.append(element("h4", "", kindLabel(kind, true)), element("div", "signalbox-chips").append(chips));
    }
    if (more > 0) this.#groups.append(element("div", "signalbox-aside", text("sidebar.more", { n: more })));
  }

  #chip(thing: Thing): JQuery {
    const { kind, id, name } = thing;
    const chip = element("button", "signalbox-chip")
      .attr({ type: "button", "data-kind": kind, "data-id": id })
      .append(lamp(thing), element("span", "signalbox-name", name ?? (id || kindLabel(kind))))
      .append(element("span", "signalbox-aside signalbox-state"));
    // A listener that jQuery does not know of leaves nothing behind when a detached chip is dropped.
    chip[0]?.addEventListener("click", () => this.#act("toggle", { kind, id }));
    return chip;
  }

  #paint(thing: Thing): void {
    const chip = this.#chips.get(keyOf(thing));
    const title = [describeThing(thing), thing.switchable && text("sidebar.click")].filter(Boolean).join(". ");
    if (!chip || chip.attr("title") === title) return;
    chip.attr({ title }).prop("disabled", !thing.switchable);
    chip.children(".signalbox-lamp").attr("data-on", String(thing.on));
    // A sensor's lamp says it all, and a word that changes width would shift its neighbours.
    chip
      .children(".signalbox-state")
      .text(["turnout", "power", "signalAspect"].includes(thing.kind) ? (thing.state ?? "?") : "");
  }
}

function keyOf({ kind, id, name }: Thing): string {
  return `${kind}/${id}/${name ?? ""}`;
}
