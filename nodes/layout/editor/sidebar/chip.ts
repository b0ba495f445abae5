import { element } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";
import { startDrag, type Dragged } from "./drag";

export interface ChipAction {
  /** From Font Awesome. */
  readonly icon: string;
  readonly label: string;
  readonly run: () => void;
}

/** What a chip shows and does. */
export interface Entry {
  readonly kind: string;
  readonly id: string;
  readonly label: string;
  /** All about it in one line, for the filter and the tooltip. */
  readonly words: string;
  /** Its lamp. `undefined` is unknown. */
  readonly on: boolean | undefined;
  /** The word beside the lamp. */
  readonly state?: string | undefined;
  /** The value of a layout's thing, which gives the lamp its colour. */
  readonly value?: string;
  /** A line under the name, such as why a signal is at stop. */
  readonly note?: string | undefined;
  readonly isBroken?: boolean;
  readonly operate?: (() => void) | undefined;
  readonly action?: ChipAction | undefined;
  /** Makes the form that a click on the name opens. */
  readonly naming?: (() => JQuery) | undefined;
  /** Opens the tray in which a device is set up, at a click on its name. */
  readonly setUp?: (() => void) | undefined;
  readonly dragged?: Dragged | undefined;
}

const FLASH_MS = 4000;

/** One thing or address. Its parts are never replaced, because a click is lost if that happens while the mouse is down. */
export class Chip {
  readonly root = document.createElement("div");
  readonly #label = element("button", "signalbox-label").attr({ type: "button" });
  readonly #action = element("button", "signalbox-action").attr({ type: "button" });
  readonly #icon = element("i", "").appendTo(this.#action);
  readonly #operate = element("button", "signalbox-operate").attr({ type: "button" });
  readonly #lamp = element("span", "signalbox-lamp");
  readonly #state = element("span", "signalbox-state");
  readonly #note = element("div", "signalbox-note");
  #entry: Entry;

  constructor(entry: Entry) {
    this.#entry = entry;
    $(this.root)
      .addClass("signalbox-chip")
      .append(this.#label, this.#action, this.#operate.append(this.#lamp, this.#state), this.#note);
    this.#label.on("click", () => (this.#entry.setUp ? this.#entry.setUp() : this.#openNaming()));
    this.#action.on("click", () => this.#entry.action?.run());
    this.#operate.on("click", () => this.#entry.operate?.());
    this.#label[0]?.addEventListener("dragstart", (event) => startDrag(event, this.#entry.dragged));
    this.paint(entry);
  }

  get isBeingNamed(): boolean {
    return this.root.querySelector(".signalbox-naming") !== null;
  }

  paint(entry: Entry): void {
    const { kind, id, label, words, on, state = "", value = null, note = "", action, operate, naming, dragged } = entry;
    this.#entry = entry;
    $(this.root)
      .attr({ "data-kind": kind, "data-id": id, "data-value": value })
      .toggleClass("signalbox-broken", entry.isBroken === true);
    const tip = [words, naming && translate("sidebar.nameTip"), dragged && translate("sidebar.dragTip")];
    if (entry.setUp) tip.push(translate("sidebar.setUpTip"));
    setText(this.#label, label)
      .attr({ title: tip.filter(Boolean).join("\n"), draggable: String(dragged !== undefined) })
      .prop("disabled", !naming && !dragged && !entry.setUp);
    this.#action.attr({ title: action?.label ?? "", "aria-label": action?.label ?? "" }).prop("hidden", !action);
    this.#icon.attr({ class: `fa fa-${action?.icon ?? ""}` });
    const title = operate ? `${words}\n${translate("sidebar.click")}` : words;
    this.#operate.attr({ title, "aria-label": title }).prop("disabled", !operate);
    this.#lamp.attr({ "data-kind": kind, "data-on": String(on) });
    setText(this.#state, state);
    setText(this.#note, note);
  }

  /** Shows which of many has just reported. */
  flash(): void {
    this.root.animate({ backgroundColor: ["rgb(232 137 12 / 50%)", "transparent"] }, FLASH_MS);
  }

  #openNaming(): void {
    $(".signalbox-naming").remove();
    this.#entry.naming?.().appendTo(this.root).find("input").trigger("focus").trigger("select");
  }
}

function setText(part: JQuery, text: string): JQuery {
  return part.text() === text ? part : part.text(text);
}
