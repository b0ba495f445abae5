import type { Alarm } from "../../../../lib/layout/events/event";
import { element } from "../../../common/editor/elements";
import { notifyProblem } from "../../../common/editor/notices";
import { post } from "../../../common/editor/requests";
import { translate } from "../../../common/editor/strings";

/** A layout's alarms in the sidebar, each with the buttons that end it. */
export class AlarmList {
  readonly root = element("div", "signalbox-alarms").attr({ role: "alert" });
  readonly #layout: string;
  readonly #refresh: () => void;
  #drawn = "[]";

  constructor(layout: string, refresh: () => void) {
    this.#layout = layout;
    this.#refresh = refresh;
  }

  show(alarms: readonly Alarm[]): void {
    const state = JSON.stringify(alarms);
    if (state === this.#drawn) return;
    this.#drawn = state;
    const rows = alarms.map(({ id, text, action }) =>
      element("div", "signalbox-alarm").append(
        element("i", "fa fa-exclamation-triangle"),
        element("span", "", text),
        action ? this.#button(action, id, "act") : [],
        this.#button({ label: translate("sidebar.dismiss") }, id, "dismiss"),
      ),
    );
    this.root.empty().append(rows);
  }

  #button({ label, warning }: NonNullable<Alarm["action"]>, alarm: string, how: "act" | "dismiss"): JQuery {
    return element("button", "red-ui-button red-ui-button-small", label)
      .attr({ type: "button" })
      .on("click", ({ detail = 0 }) => {
        // The second half of a double click would land on the next alarm.
        if (detail > 1 || (warning && !window.confirm(warning))) return;
        post("layout/alarm", { layout: this.#layout, alarm, how }).then(this.#refresh, notifyProblem);
      });
  }
}
