// How long the first `place` holds everything up, on the largest plan that a layout can have.
import { Layout } from "#lib/layout/layout";
import { MAX_PIECES } from "#lib/layout/plans/plan";

const PIECES_IN_BLOCK = 4;

function timed(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

export default async function measure() {
  const blockOf = (index) => `b${Math.floor(index / PIECES_IN_BLOCK)}`;
  const track = (_, x) => ({ type: "track", points: [x, x + 1].map((at) => [at, 0]), block: blockOf(x) });
  const pieces = Array.from({ length: MAX_PIECES }, track);
  const blocks = [...new Set(pieces.map(({ block }) => block))].map((id) => ({ id, kind: "sensor", name: id }));
  const layout = new Layout();
  const things = [...blocks, { id: "loco", kind: "locomotive", name: "Loco" }];
  layout.configure({ things, plans: [{ id: "line", name: "Line", pieces }] });
  await layout.set("b500", true);
  const train = layout.train("loco");
  const ours = timed(() => train.place("b500", "b501"));
  await layout.close();
  return [{ figure: "The first place on a plan of 100,000 pieces", unit: "ms", ours, under: 100 }];
}
