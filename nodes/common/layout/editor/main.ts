import { text } from "./parts";
import { Sidebar } from "./sidebar";

const ID = "signalbox-layout";
const ACTION = "signalbox:show-layout-tab";

RED.actions.add(ACTION, () => RED.sidebar.show(ID));
const tab = {
  id: ID,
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
