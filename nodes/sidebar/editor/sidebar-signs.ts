/** Leads a new user to the layout sidebar, whose tab Node-RED hides in a menu. */
import type { Form } from "../../common/editor/form";
import { button, showSidebar, text } from "./parts";

const INTRODUCED = "signalbox-sidebar-introduced";

/** Shows the sidebar when the first node of a layout is dropped or imported, and never again in this browser. */
export function introduceSidebar(): void {
  try {
    if (localStorage.getItem(INTRODUCED)) return;
    localStorage.setItem(INTRODUCED, "yes");
  } catch {
    // A browser that stores nothing would be shown it at every node.
    return;
  }
  showSidebar();
}

export function addSidebarButton(form: Form): void {
  form.control("connection").append(button("train", text("sidebar.show"), showSidebar, { iconOnly: true }));
}
