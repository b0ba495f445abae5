import { element } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";

/** The title of a panel, which folds the panel's lists away when it is clicked. */
export function foldButton(panel: JQuery, name: string): JQuery {
  return element("button", "signalbox-fold")
    .attr({ type: "button", title: translate("sidebar.fold") })
    .append(element("strong", "signalbox-name", name), element("i", "fa fa-angle-down"))
    .on("click", () => panel.toggleClass("signalbox-folded"));
}
