import { piece } from "../plans.mjs";

/**
 * Draws a line from west to east. Each part is the name of a plain block, or a pair of names for a passing loop, whose
 * points are the blocks `<first name>-w` and `<first name>-e`. A signal stands at each end of each track of a loop,
 * and before its points. The line ends at buffers, unless it is a `ring`. Lengths are in grid squares, and `gap` is
 * that of the track with no detector between one part and the next.
 */
export function singleLine(parts, { ring = false, signals = true, blockLength = 8, pointsLength = 2, gap = 0 } = {}) {
  const [things, pieces] = [[], []];
  const add = (kind, id) => things[things.push({ id, kind, name: id }) - 1].id;
  const signal = (id, x, y, towards) =>
    signals && pieces.push(piece("signal", [x, y, x + towards, y], { thing: add("signal", id) }));
  const track = (name, x, y) => pieces.push(piece("track", [x, y, x + blockLength, y], { block: add("sensor", name) }));
  let x = 0;
  for (const part of parts) {
    if (gap > 0 && x > 0) pieces.push(piece("track", [x, 0, (x += gap), 0]));
    if (!Array.isArray(part)) {
      track(part, x, 0);
      x += blockLength;
      continue;
    }
    const far = x + blockLength + 2 * pointsLength;
    for (const [side, toe, way] of [
      [`${part[0]}-w`, x, 1],
      [`${part[0]}-e`, far, -1],
    ]) {
      const ties = { block: add("sensor", side), turnout: add("turnout", `${side} points`) };
      pieces.push(
        piece("turnout", [toe, 0, toe + pointsLength * way, 0, toe + pointsLength * way, 1, toe + way, 0], ties),
      );
      signal(`${side} home`, toe - gap * way, 0, way);
      for (const [y, name] of part.entries()) signal(`${name} to ${side}`, toe + pointsLength * way, y, -way);
    }
    for (const [y, name] of part.entries()) track(name, x + pointsLength, y);
    x = far;
  }
  const end = (at, way, block) => piece(ring ? "link" : "buffer", [at, 0, at + way / 10, 0], { block, text: "round" });
  pieces.push(end(0, -1, parts[0]), end(x, 1, parts.at(-1)));
  return { things, plans: [{ id: "plan", name: "Line", pieces }] };
}

/** Puts the things on the two cables of a `World`, and adds the locomotives. */
export function wiredUp({ things, plans }, locomotives, more = {}) {
  const wired = things.map((thing, index) => ({
    ...thing,
    on: thing.kind === "sensor" ? "detectors" : "outputs",
    address: index + 1,
    ...(thing.kind === "signal" && { output: "dcc", aspects: { stop: 0, approach: 1, clear: 2 } }),
    ...more[thing.id],
  }));
  const roster = locomotives.map((id, index) => ({
    id,
    kind: "locomotive",
    name: id,
    on: "outputs",
    address: 3 + index,
    ...more[id],
  }));
  return { things: [...wired, ...roster], plans };
}
