import { BUS_NAMES } from "../../../lib/buses";
import { element } from "../../common/editor/elements";
import { configNodes } from "../../common/editor/config-nodes";
import { CONNECTION_PROPERTIES, connectionsOf } from "../../common/layout/connections";
import type { Draft } from "./draft";
import { words } from "./words";

/** The form's ordinary rows, with a word under each connection on what depends on it. */
export function connectionsTab(draft: Draft): JQuery {
  const { form } = draft;
  const others = configNodes("layout").filter(({ id }) => id !== form.node.id);
  const shared = new Set(others.flatMap((layout) => [...connectionsOf(layout).values()]));
  draft.changed.on(() => {
    const connections = draft.connections();
    for (const { on } of CONNECTION_PROPERTIES) {
      const number = draft.things().all.filter(({ row }) => row.on === on).length;
      const id = connections.get(on);
      const things = number === 0 ? "" : words(id === undefined ? "stranded" : "follow", { number });
      form.setTip(on, `${things} ${shared.has(id ?? "") ? words("shared") : ""}`.trim());
    }
  });
  const safety = ["wagonsDetected", "guardByHand", "cutPowerPastSignal"];
  const rows = ["name", ...BUS_NAMES, "clock", ...safety, "simulate", "simulatedTrains"].map((setting) =>
    form.row(setting),
  );
  return element("div", "signalbox-connections-tab").append(rows, form.root.find(".signalbox-more"));
}
