const pairs = (numbers) => numbers.flatMap((x, index) => (index % 2 === 0 ? [[x, numbers[index + 1]]] : []));

/** A piece of a plan, with its points as a flat list: `piece("track", [0, 0, 4, 0], { block: "west" })`. */
export const piece = (type, numbers, more) => ({ type, points: pairs(numbers), ...more });

const named = (kind, names) => Object.entries(names).map(([id, name]) => ({ id, kind, name }));

/**
 * A single line with a passing loop and a buffer at each end. Its things are virtual, and nothing is chosen.
 *
 *                       ┌── loop ──┐
 *     ├── west ── westOs ── main ── eastOs ── east ──┤
 */
export function passingLoop() {
  const things = [
    ...named("sensor", { west: "West", westOs: "West points", main: "Main", loop: "Loop" }),
    ...named("sensor", { eastOs: "East points", east: "East" }),
    ...named("turnout", { t1: "West switch", t2: "East switch" }),
    ...named("signal", { westHome: "West home", mainEast: "Main east", loopEast: "Loop east" }),
    ...named("signal", { eastHome: "East home", mainWest: "Main west", loopWest: "Loop west" }),
  ];
  const pieces = [
    piece("buffer", [1, 2, 0, 2], { block: "west" }),
    piece("track", [1, 2, 5, 2], { block: "west" }),
    piece("turnout", [5, 2, 7, 2, 7, 1, 6, 2], { block: "westOs", turnout: "t1" }),
    piece("track", [7, 2, 13, 2], { block: "main" }),
    piece("track", [7, 1, 13, 1], { block: "loop" }),
    piece("turnout", [15, 2, 13, 2, 13, 1, 14, 2], { block: "eastOs", turnout: "t2" }),
    piece("track", [15, 2, 19, 2], { block: "east" }),
    piece("buffer", [19, 2, 20, 2], { block: "east" }),
    piece("signal", [5, 2, 6, 2], { thing: "westHome" }),
    piece("signal", [13, 2, 14, 2], { thing: "mainEast" }),
    piece("signal", [13, 1, 14, 1], { thing: "loopEast" }),
    piece("signal", [15, 2, 14, 2], { thing: "eastHome" }),
    piece("signal", [7, 2, 6, 2], { thing: "mainWest" }),
    piece("signal", [7, 1, 6, 1], { thing: "loopWest" }),
  ];
  return { things, plans: [{ id: "plan", name: "Station", pieces }] };
}

/** The passing loop with the crossover `x` drawn in, which leads from the main line up into the loop, going east. */
export function withCrossover({ things, plans: [plan] }) {
  const pieces = plan.pieces.toSpliced(
    3,
    2,
    piece("track", [7, 2, 9, 2], { block: "main" }),
    piece("turnout", [9, 2, 11, 2, 10.5, 1.5, 10, 2], { block: "main", turnout: "x" }),
    piece("track", [11, 2, 13, 2], { block: "main" }),
    piece("track", [7, 1, 10, 1], { block: "loop" }),
    piece("turnout", [12, 1, 10, 1, 10.5, 1.5, 11, 1], { block: "loop", turnout: "x" }),
    piece("track", [12, 1, 13, 1], { block: "loop" }),
  );
  const crossover = { id: "x", kind: "turnout", name: "Crossover" };
  return { things: [...things.filter(({ id }) => id !== "x"), crossover], plans: [{ ...plan, pieces }] };
}
