/** Ways into the layout sidebar. They are needed because Node-RED hides a new sidebar's tab in a menu. */
import { button } from "./elements";
import type { Form } from "./form";
import { translate } from "./strings";

export const SIDEBAR_ID = "signalbox-layout";
const INTRODUCED = "signalbox-sidebar-introduced";

export function showSidebar(): void {
  RED.sidebar.show(SIDEBAR_ID);
}

/** Shows the sidebar when the first node of a layout is dropped or imported, and never again in this browser. */
export function introduceSidebar(): void {
  try {
    if (localStorage.getItem(INTRODUCED)) return;
    localStorage.setItem(INTRODUCED, "yes");
    showSidebar();
  } catch {
    // This browser stores nothing. Never showing the sidebar is better than showing it for every node.
  }
}

export function addSidebarButton(form: Form): void {
  form.control("connection").append(button("train", translate("bus.showSidebar"), showSidebar, { iconOnly: true }));
}
