import assert from "node:assert/strict";
import fc from "fast-check";
import { flip, move, movePoint, paste, piecesWithin, remove, rotate } from "#lib/layout/plans/edit/arrange";
import * as place from "#lib/layout/plans/edit/place";
import { tieRest } from "#lib/layout/plans/edit/tie-rest";
import { faultsOf } from "#lib/layout/plans/faults";
import { anchorOf } from "#lib/layout/plans/shapes";
import { TrackGraph } from "#lib/layout/plans/graph";
import { readPlans } from "#lib/layout/plans/plan";
import { passingLoop, piece } from "#support/plans";

const { drawTrack, placeCrossing, placeCrossover, placeEnding, placeSignal, placeTurnout, LEFT, RIGHT } = place;
const drag = (x, y, toX = x, toY = y) => ({ from: [x, y], to: [toX, toY], reach: 0.5, grid: 1 });
const planOf = (pieces) => ({ id: "plan", name: "Plan", pieces });
const written = (pieces) => pieces.map(({ type, points }) => `${type} ${points.join(" ")}`).sort();
const looseEnds = (pieces) =>
  faultsOf([planOf(pieces)], [])
    .filter(({ fault }) => fault === "looseEnd")
    .map(({ at }) => at.join())
    .sort();
const line = (y) => piece("track", [0, y, 10, y]);

describe("drawing track", () => {
  it("snaps to the grid, or to a loose end that is off it", () => {
    const { selected } = drawTrack([piece("track", [0, 0, 3.37, 0.21])], drag(3.1, 0.1, 7.3, 1.8), "straight");
    assert.deepEqual(written(selected), ["track 3.37,0.21 7,2"]);
  });

  it("draws nothing for a tap, or along track that is there already", () => {
    assert.deepEqual(drawTrack([], drag(1, 1, 1.2, 1), "straight").pieces, []);
    assert.deepEqual(drawTrack([line(0)], drag(2, 0, 7, 0), "straight").pieces, [line(0)]);
  });

  it("branches off the middle of a track, and makes a crossover between two", () => {
    assert.deepEqual(written(drawTrack([line(0)], drag(6, 0, 1, 1), "straight").selected), [
      "track 5,1 1,1",
      "turnout 7,0 5,0 5,1 6,0",
    ]);
    assert.deepEqual(written(drawTrack([line(0), line(2)], drag(3, 0, 5, 2), "straight").selected), [
      "turnout 2,0 4,0 4,1 3,0",
      "turnout 6,2 4,2 4,1 5,2",
    ]);
  });

  it("makes a whole ladder of tracks that are one square apart, in whatever order it is drawn", () => {
    const strokes = [
      [4, 0, 8, 4],
      [5, 1, 20, 1],
      [20, 2, 6, 2],
      [7, 3, 20, 3],
      [8, 4, 20, 4],
    ];
    fc.assert(
      fc.property(fc.shuffledSubarray(strokes, { minLength: strokes.length }), (order) => {
        const draw = (pieces, stroke) => drawTrack(pieces, drag(...stroke), "straight").pieces;
        const pieces = order.reduce(draw, [piece("track", [0, 0, 20, 0])]);
        assert.deepEqual(looseEnds(pieces), ["0,0", "20,0", "20,1", "20,2", "20,3", "20,4"]);
        const turnouts = pieces.filter(({ type }) => type === "turnout").map(({ points }) => points.slice(2).join(" "));
        assert.deepEqual(turnouts.sort(), ["4.5,0.5 4,0", "6,1 5,1", "7,2 6,2", "8,3 7,3"]);
      }),
    );
  });

  it("bends a curve from a loose end into a quarter circle", () => {
    // The control points of a quarter circle lie 0.5523 of the radius from its ends.
    assert.deepEqual(written(drawTrack([line(0)], drag(10, 0, 12, 2), "curved").selected), [
      "track 10,0 12,2 11.105,0 12,0.895",
    ]);
  });
});

describe("dropping a piece", () => {
  it("splits a track for a turnout, and all three parts keep the block", () => {
    const { pieces } = placeTurnout([piece("track", [10, 0, 0, 0], { block: "b" })], drag(4.2, 0.3), RIGHT);
    assert.deepEqual(written(pieces), ["track 10,0 5,0", "track 3,0 0,0", "turnout 3,0 5,0 5,1 4,0"]);
    assert.deepEqual(new Set(pieces.map(({ block }) => block)), new Set(["b"]));
  });

  it("lines a turnout up with a loose end, facing or trailing", () => {
    const diagonal = [piece("track", [0, 0, 2, 2])];
    assert.deepEqual(written(placeTurnout(diagonal, drag(2, 2), LEFT).selected), ["turnout 2,2 4,4 4,3 3,3"]);
    assert.deepEqual(written(placeTurnout([line(0)], drag(10, 0, 9, 1), LEFT).selected), [
      "turnout 12,0 10,0 10,1 11,0",
    ]);
  });

  it("does not put a turnout over its neighbour", () => {
    const first = placeTurnout([line(0)], drag(4, 0), LEFT).pieces;
    const { pieces, selected } = placeTurnout(first, drag(5.2, 0), RIGHT);
    assert.deepEqual(written(selected), ["turnout 4.5,0 6,0 6,1 5,0"]);
    assert.deepEqual(looseEnds(pieces), ["0,0", "10,0", "5,-1", "6,1"]);
  });

  it("finds the second track of a crossover on either side", () => {
    for (const y of [-1, 1, 3]) {
      const { pieces } = placeCrossover([line(0), line(y)], drag(4, 0));
      assert.deepEqual(looseEnds(pieces), ["0,0", `0,${y}`, "10,0", `10,${y}`].sort());
    }
  });

  it("puts a crossing where two tracks cross, in place of both", () => {
    const { pieces, selected } = placeCrossing([line(0), piece("track", [5, -3, 5, 3])], drag(5, 0), "crossing");
    assert.deepEqual(written(selected), ["crossing 4,0 6,0 5,-1 5,1"]);
    assert.deepEqual(looseEnds(pieces), ["0,0", "10,0", "5,-3", "5,3"]);
  });

  it("turns a buffer away from its track", () => {
    assert.deepEqual(written(placeEnding([line(0)], drag(0.2, 0.2), { type: "buffer" }).selected), ["buffer 0,0 -1,0"]);
  });

  it("adds no second buffer or link at a second tap, but ends the next track", () => {
    const tap = (pieces, type, at) => placeEnding(pieces, { ...drag(...at), reach: 1.2 }, { type }).pieces;
    for (const first of ["buffer", "link"]) {
      for (const at of [
        [10.1, 0.1],
        [4, 5],
        [3.4, 8.3],
      ]) {
        const once = tap([line(0), piece("track", [0, 8.3, 3.4, 8.3])], first, at);
        for (const second of ["buffer", "link"]) assert.deepEqual(tap(once, second, at), once);
      }
    }
    const both = tap(tap([line(0), line(1)], "buffer", [10, 0]), "buffer", [10, 1]);
    assert.deepEqual(looseEnds(both), ["0,0", "0,1"]);
  });

  it("makes a joint for a signal, which stands on the driver's right", () => {
    const signalAt = (...at) => written(placeSignal([line(0)], drag(...at), { type: "signal" }).pieces);
    assert.deepEqual(signalAt(4.2, 0.4), ["signal 4,0 5,0", "track 0,0 4,0", "track 4,0 10,0"]);
    assert.equal(signalAt(4.2, -0.4)[0], "signal 4,0 3,0");
    assert.equal(signalAt(4.2, 0.4, 2, 0.4)[0], "signal 4,0 3,0");
  });

  it("draws a second and a third signal at one joint further down the same mast", () => {
    let pieces = [line(0)];
    for (const side of [0.4, -0.4, 0.4, 0.4]) ({ pieces } = placeSignal(pieces, drag(4.2, side), { type: "signal" }));
    const heads = pieces
      .filter(({ type }) => type === "signal")
      .map((one) =>
        anchorOf(one)
          .map((n) => n.toFixed(2))
          .join(),
      );
    assert.deepEqual(heads, ["3.68,0.46", "4.32,-0.46", "3.16,0.46", "2.64,0.46"]);
  });

  it("draws a signal at a bend beside the track that it ends, and it guards the next", () => {
    const [before, beyond] = [line(0), piece("track", [10, 0, 12, 2])];
    const { pieces, selected } = placeSignal([before, beyond], drag(9.9, 0.4), { type: "signal" });
    assert.deepEqual(written(selected), ["signal 10,0 11,0"]);
    assert.equal(new TrackGraph([planOf(pieces)]).guardedBy(selected[0]).piece, beyond);
  });

  it("splits a curve without changing its shape", () => {
    const { pieces } = placeSignal([piece("track", [0, 0, 8, 0, 4, 4])], drag(4, 2.3), { type: "signal" });
    assert.deepEqual(written(pieces).slice(1), ["track 0,0 4,2 2,2", "track 4,2 8,0 6,2"]);
  });

  it("leaves only the branch loose, wherever a turnout lands on track that is off the grid", () => {
    const number = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((value) => value / 100);
    fc.assert(
      fc.property(number(6, 20), number(-20, 20), number(-2, 2), number(0.3, 0.7), (x, y, bend, share) => {
        const [bendX, bendY] = [x / 2, y / 2 + bend];
        const at = (control, end) => 2 * share * (1 - share) * control + share * share * end;
        const curve = piece("track", [0, 0, x, y, bendX, bendY]);
        const { pieces, selected } = placeTurnout([curve], drag(at(bendX, x), at(bendY, y)), LEFT);
        assert.deepEqual(looseEnds(pieces), ["0,0", `${x},${y}`, selected[0].points[2].join()].sort());
      }),
    );
  });
});

describe("arranging pieces", () => {
  const turnout = piece("turnout", [3, 0, 5, 0, 5, -1, 4, 0]);
  const alone = (one) => ({ pieces: [one], selected: [one] });

  it("stretches the track after a piece that moves, and takes its signal along", () => {
    const pieces = [piece("track", [0, 0, 3, 0]), turnout, piece("signal", [3, 0, 4, 0]), piece("track", [5, 0, 7, 0])];
    assert.deepEqual(written(move({ pieces, selected: [turnout] }, drag(4, 0, 6.2, 0.1)).pieces), [
      "signal 5,0 6,0",
      "track 0,0 5,0",
      "turnout 5,0 7,0 7,-1 6,0",
    ]);
  });

  it("snaps what moves to a loose end, and lets a turnout into a track", () => {
    const moved = (other, ...way) => move({ pieces: [other, turnout], selected: [turnout] }, drag(...way)).pieces;
    assert.equal(
      written(moved(piece("track", [0, 4, 2.3, 4.2]), 4, 0, 3.1, 4))[1],
      "turnout 2.3,4.2 4.3,4.2 4.3,3.2 3.3,4.2",
    );
    assert.deepEqual(looseEnds(moved(line(4), 4, 0, 4, 4)), ["0,4", "10,4", "5,3"]);
  });

  it("moves only the head of a signal when the grid is off", () => {
    const { pieces } = move(alone(piece("signal", [3, 0, 4, 0, 3, 1])), { ...drag(3, 1, 2.5, 1.25), grid: 0.05 });
    assert.deepEqual(written(pieces), ["signal 3,0 4,0 2.5,1.25"]);
  });

  it("keeps a joint together when an end is dragged", () => {
    const pieces = [piece("track", [5, -1, 9, -1]), turnout];
    assert.deepEqual(written(movePoint(pieces, pieces[0], 0, drag(5, -1, 6.1, -2)).pieces), [
      "track 6,-2 9,-1",
      "turnout 3,0 5,0 6,-2 4,0",
    ]);
  });

  it("turns a turnout through all eight directions on the grid, and flips its hand", () => {
    let edit = rotate(alone(turnout));
    assert.deepEqual(written(edit.pieces), ["turnout 3,-1 5,1 5,0 4,0"]);
    assert.deepEqual(written(flip(edit).pieces), ["turnout 3,-1 5,1 4,1 4,0"]);
    for (let turn = 1; turn < 8; turn++) edit = rotate(edit);
    assert.deepEqual(edit.pieces, [turnout]);
  });

  it("keeps a whole station joined when it is turned, mirrored or pasted", () => {
    const { things, plans } = passingLoop();
    const { pieces } = plans[0];
    const all = { pieces, selected: piecesWithin(pieces, [21, 4], [-1, -1]) };
    for (const edit of [rotate(all), flip(all), paste([], pieces, drag(3.3, 40))]) {
      assert.equal(edit.pieces.length, pieces.length);
      assert.notDeepEqual(written(edit.pieces), written(pieces));
      assert.deepEqual(faultsOf([planOf(edit.pieces)], things), []);
    }
  });

  it("gives a plan that reads back the same after any edits", () => {
    const edits = [
      ({ pieces }, way) => drawTrack(pieces, way, "straight"),
      ({ pieces }, way) => drawTrack(pieces, way, "curved"),
      ({ pieces }, way) => placeTurnout(pieces, way, LEFT),
      ({ pieces }, way) => placeCrossover(pieces, way),
      ({ pieces }, way) => placeCrossing(pieces, way, "slip"),
      ({ pieces }, way) => placeSignal(pieces, way, { type: "signal" }),
      ({ pieces, selected }, way) => paste(pieces, selected, way),
      ...[move, rotate, flip, remove],
    ];
    const coordinate = fc.integer({ min: 0, max: 30 }).map((value) => value / 5);
    const steps = fc.array(fc.tuple(fc.constantFrom(...edits), coordinate, coordinate, coordinate, coordinate));
    fc.assert(
      fc.property(steps, (list) => {
        let now = { pieces: [line(2), line(3)], selected: [] };
        for (const [edit, ...way] of list) now = edit(now, drag(...way));
        const plans = [planOf(now.pieces)];
        assert.deepEqual(readPlans(JSON.parse(JSON.stringify(plans))), { plans, problems: [] });
        assert.ok(now.selected.every((one) => now.pieces.includes(one)));
      }),
    );
  });
});

describe("tying the rest of a plan to new things", () => {
  function tied(pieces, things = []) {
    let count = 0;
    const naming = { newId: () => `new${++count}`, nameOf: (kind, number) => `${kind} ${number}` };
    const { plan, added } = tieRest(planOf(pieces), things, naming);
    const nameOf = (id) => [...things, ...added].find((thing) => thing.id === id)?.name;
    return { added, names: (tie) => plan.pieces.flatMap((one) => nameOf(one[tie]) ?? []) };
  }

  it("ends blocks at signals and turnouts, and numbers them from the left", () => {
    const { names } = tied(passingLoop().plans[0].pieces);
    assert.deepEqual(
      names("block"),
      [1, 1, 2, 3, 4, 5, 6, 6].map((number) => `sensor ${number}`),
    );
    assert.equal(new Set(names("thing")).size, 6);
  });

  it("gives a crossover one turnout and two blocks, so that trains can pass on it", () => {
    const { names } = tied(placeCrossover([], drag(0, 0)).pieces);
    assert.deepEqual(names("turnout"), ["turnout 1", "turnout 1"]);
    assert.deepEqual(names("block"), ["sensor 1", "sensor 2"]);
  });

  it("spreads a block that is there already, and takes no name twice", () => {
    const pieces = [line(0), piece("track", [10, 0, 12, 0], { block: "old" }), line(5)];
    const { names, added } = tied(pieces, [{ id: "old", kind: "sensor", name: "Sensor 1" }]);
    assert.deepEqual(names("block"), ["Sensor 1", "Sensor 1", "sensor 2"]);
    assert.equal(added.length, 1);
  });
});
