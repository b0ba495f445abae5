import { namesFromLayouts } from "../../../lib/names/from-layouts";
import type { Names } from "../../../lib/names/names";
import type { FlowNode } from "../flow-node";

/**
 * Adds to a connection's own names those of the things that layouts have on it, and renews them at each deploy. They are
 * read from the flow file, so they are there before any node starts, whether or not its layout has started.
 */
export function withLayoutNames(node: FlowNode, names: Names): Names {
  const { deploys } = node.host;
  const renew = (): void => {
    const disabled = new Set<unknown>(deploys.nodes.filter((each) => each.disabled).map(({ id }) => id));
    const layouts = deploys.nodes.filter(({ type, d, z }) => type === "layout" && !d && !disabled.has(z));
    names.setThings(namesFromLayouts(layouts, node.id));
  };
  renew();
  node.onClose(deploys.starting.on(renew));
  return names;
}
