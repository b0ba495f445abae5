import { isBlank, isRecord } from "../../lib/core/values";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { layoutNode, thingsOf } from "../layout/editor/common/layout-node";
import { checkThingsExist, defineLayoutEditor, oneThing, thingsLabel } from "../layout/editor/common/node-form";
import { idsIn } from "../layout/editor/common/uses";
import { fields } from "./settings";
import { stopsWidget } from "./stops-table";

function checkStops(stops: unknown, saved: Saved): void {
  checkThingsExist(stops, saved);
  const layout = layoutNode(saved.layout);
  if (!layout) return;
  const things = thingsOf(saved.layout);
  const drawn = new Set(things.plans.flatMap(({ pieces }) => pieces.map(({ block }) => block)));
  const undrawn = idsIn(stops).find((id) => !drawn.has(id));
  if (undrawn !== undefined)
    throw new Error(translate("layout-timetable.undrawn", { name: things.get(undrawn)?.name ?? "" }));
  const hasTimes = [stops].flat().some((stop) => isRecord(stop) && !isBlank(stop.at));
  if (hasTimes && isBlank(layout.clock)) throw new Error(translate("layout-timetable.noClock"));
}

defineLayoutEditor("layout-timetable", {
  fields,
  inputs: 1,
  outputs: 1,
  widgets: { locomotive: oneThing("locomotive"), stops: stopsWidget },
  checks: { locomotive: checkThingsExist, stops: checkStops },
  label({ layout, locomotive }) {
    const name = thingsLabel({ layout, things: locomotive });
    return name && translate("layout-timetable.of", { name });
  },
});
