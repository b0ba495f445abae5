import { showSidebar, SIDEBAR_ID, text } from "./parts";
import { Sidebar } from "./sidebar";

const ACTION = "signalbox:show-layout-tab";

RED.actions.add(ACTION, showSidebar);
const tab = {
  id: SIDEBAR_ID,
  label: text("sidebar.label"),
  name: text("sidebar.name"),
  iconClass: "fa fa-train",
  content: new Sidebar().root[0],
  action: ACTION,
  pinned: true,
  // With a form open, a click on a simulated sensor is what Learn is waiting for.
  enableOnEdit: true,
};
RED.sidebar.addTab(tab);
