import { showSidebar, SIDEBAR_ID } from "../../../common/editor/show-sidebar";
import { translate } from "../../../common/editor/strings";
import { acceptDrops } from "./drag";
import { Sidebar } from "./sidebar";

const ACTION = "signalbox:show-layout-tab";

RED.actions.add(ACTION, showSidebar);
const tab = {
  id: SIDEBAR_ID,
  label: translate("sidebar.label"),
  name: translate("sidebar.name"),
  iconClass: "fa fa-train",
  content: new Sidebar().root[0],
  action: ACTION,
  pinned: true,
  // The sidebar must work while a form is open, since Learn may be waiting for a click on a simulated sensor.
  enableOnEdit: true,
};
RED.sidebar.addTab(tab);
acceptDrops();
