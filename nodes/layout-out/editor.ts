import { KINDS, kindsStartingWith } from "../../lib/layout/kinds";
import type { ThingKind } from "../../lib/layout/values";
import type { Saved } from "../common/fields";
import { thingsOf } from "../layout/editor/common/layout-node";
import { checkThingsExist, defineLayoutEditor, thingsLabel, thingsWidget } from "../layout/editor/common/node-form";
import { idsIn } from "../layout/editor/common/uses";
import { fields } from "./settings";

/** A turnout comes first, since that is what Learn makes of an LCC event that nobody has named. */
const SETTABLE = kindsStartingWith("turnout", "light", "route", "signal", "power").filter(
  (kind) => KINDS[kind].values.length > 0,
);

function countRoutes({ layout, things }: Saved): number {
  return idsIn(things).filter((id) => thingsOf(layout).get(id)?.kind === "route").length;
}

defineLayoutEditor("layout-out", {
  fields,
  inputs: 1,
  widgets: { things: thingsWidget({ kinds: () => SETTABLE, ordered: ({ mode }) => mode === "first" }) },
  checks: { things: checkThingsExist },
  label: thingsLabel,
  prepare(form) {
    form.onChange((saved) => {
      const routes = countRoutes(saved);
      // With no things chosen, a message may name a route. A setting that is in use is never hidden.
      const mayGetRoute = idsIn(saved.things).length === 0 && thingsOf(saved.layout).all.some(isRoute);
      form.row("mode").prop("hidden", routes < 2 && saved.mode === "all");
      form.row("wait").prop("hidden", routes === 0 && !mayGetRoute && Number(saved.wait) === 0);
    });
  },
});

function isRoute({ kind }: { kind: ThingKind }): boolean {
  return kind === "route";
}
