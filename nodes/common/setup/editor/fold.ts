import { Emitter } from "../../../../lib/core/emitter";
import { element } from "../../editor/elements";

/** A group of rows that folds. Its heading is marked while a row inside it has an edit. */
export class SetupFold {
  readonly root = element("details", "signalbox-setup-fold");
  readonly body = element("div", "signalbox-setup-fold-body");
  /** Follows the label in the heading: for the user's own name of the group. */
  readonly caption = element("span", "signalbox-setup-caption");
  /** Fires each time that the group is unfolded. */
  readonly opened = new Emitter();
  #fill: (() => void) | undefined;

  /** @param fill is called once, when the group is first opened: the time to make its rows and to read them. */
  constructor(label: string, fill?: (fold: SetupFold) => void, description = "") {
    this.#fill = () => fill?.(this);
    this.body.append(element("div", "signalbox-tip", description));
    this.root.append(element("summary", "").append(element("span", "", label), this.caption), this.body);
    this.root.on("toggle", () => {
      if (this.root.prop("open") !== true) return;
      this.open();
      this.opened.emit();
    });
  }

  open(): this {
    const fill = this.#fill;
    this.#fill = undefined;
    this.root.prop("open", true);
    fill?.();
    return this;
  }
}
