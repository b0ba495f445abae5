import { formatWindow } from "../../lib/clock/windows";
import { badInput } from "../../lib/core/errors";
import { isRecord, readOnOff } from "../../lib/core/values";
import { commander } from "../../lib/layout/events/event";
import type { ThingReport } from "../../lib/layout/values";
import { defineNode } from "../common/define-node";
import { useLayout } from "../common/layout/use-layout";
import { showWidget } from "../common/widget/show-widget";
import { fields } from "./settings";

export interface ShownLight {
  readonly id: string;
  readonly name: string;
  /** From 0 for off to 100 for on, or `null` while it is unknown. */
  readonly level: number | null;
  readonly canDim: boolean;
  readonly times: readonly string[];
  /** What is wrong with its settings. */
  readonly problem: string | undefined;
}

export default defineNode(fields, (node, settings) => {
  const layout = useLayout(node, settings.layout, settings.things);
  const by = commander("panel", node);
  const lights = (): ThingReport[] => {
    const chosen = settings.things.length > 0 ? settings.things.flatMap((id) => layout.get(id) ?? []) : layout.all();
    return chosen.filter(({ kind }) => kind === "light");
  };

  function state(): ShownLight[] {
    const problems = new Map(layout.problems.map(({ id, error }) => [id, error.message]));
    return lights().map(({ id, name, value }) => {
      const saved = layout.settingsOf(id);
      return {
        id,
        name,
        level: typeof value === "number" || value === null ? value : value ? 100 : 0,
        canDim: layout.canDim(id),
        times: saved?.kind === "light" ? saved.times.map(formatWindow) : [],
        problem: problems.get(id),
      };
    });
  }

  const changed = showWidget<readonly ShownLight[]>(node, settings, {
    type: "ui-lights",
    state,
    actions: {
      set(request) {
        const { id, level } = isRecord(request) ? request : ({} as Record<string, unknown>);
        const light = lights().find((shown) => shown.id === id);
        if (!light) throw badInput("light", id, "one that this widget shows");
        return layout.set(light.id, level, { by });
      },
      async setAll(request) {
        const on = readOnOff("the state of the lights", request);
        await Promise.all(lights().map(({ id }) => layout.set(id, on, { by })));
      },
    },
  });
  node.onClose(layout.reported.on(({ kind }) => kind === "light" && changed()));
  node.onClose(layout.configured.on(changed));
});
