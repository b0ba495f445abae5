import { Emitter } from "../../../lib/core/emitter";
import { SignalboxError } from "../../../lib/core/errors";
import { describeThing } from "../../../lib/flow/layout/reports";
import type { Layout } from "../../../lib/layout/layout";
import type { LinkState } from "../../../lib/link/link";
import type { ConfigRef } from "../fields";
import type { FlowNode } from "../flow-node";
import type { LayoutService } from "./fields";

/** The layout, for a node that works with these things. Its status shows how they stand, or what is wrong with one. */
export function useLayout(
  node: FlowNode,
  ref: ConfigRef<LayoutService>,
  things: readonly string[],
  { showsValue = true } = {},
): Layout {
  const service = node.use(ref);
  const { layout } = service;
  const [only] = things.length === 1 && showsValue ? things : [];
  const showOnly = (): void => node.show(() => describeNow(layout, only ?? ""));
  if (only === undefined) {
    node.show(
      node.text(`layout.status.${things.length === 0 || !showsValue ? "ready" : "several"}`, { number: things.length }),
    );
  } else {
    showOnly();
    node.onClose(layout.watch(only, showOnly));
  }
  const missing = things.filter((id) => !layout.get(id)).length;
  if (missing > 0) {
    const problem = new SignalboxError("not-found", node.text("layout.status.deleted", { number: missing }));
    node.warn(problem.message);
    node.showProblem(problem);
  }
  const broken = layout.problems.find(({ id }) => id !== undefined && things.includes(id));
  if (broken) node.showProblem(broken.error);
  showLinksOf(node, service, things);
  return layout;
}

/** While a bus that one of these things is on is not up, the node's status says so. */
export function showLinksOf(node: FlowNode, { layout, drivers }: LayoutService, things: readonly string[]): void {
  const used = new Set(things.map((id) => drivers[layout.settingsOf(id)?.on ?? ""]));
  const links = [...used].flatMap((driver) => (driver && !(driver instanceof Error) ? driver.link : []));
  const [first] = links;
  if (!first) return;
  const worst = (): LinkState => (links.find(({ state }) => state.phase !== "up") ?? first).state;
  const stateChanged = new Emitter<LinkState>();
  for (const link of links) node.onClose(link.stateChanged.on(() => stateChanged.emit(worst())));
  node.showLink({ state: worst(), stateChanged });
}

export function describeNow(layout: Layout, id: string): string {
  const report = layout.get(id);
  return report ? describeThing(report) : "";
}
