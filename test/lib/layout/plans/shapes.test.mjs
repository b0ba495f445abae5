import assert from "node:assert/strict";
import { anchorOf, boundsOf, legsOf, markOf, nearestPiece, pathOf } from "#lib/layout/plans/shapes";
import { piece } from "../../../support/plans.mjs";

const paths = (...description) => legsOf(piece(...description)).map(pathOf);

describe("the shapes of a plan's pieces", () => {
  it("draws track straight, or bent by its further points", () => {
    assert.deepEqual(paths("track", [0, 0, 4, 0]), ["M0,0L4,0"]);
    assert.deepEqual(paths("track", [0, 0, 2, 2, 2, 0]), ["M0,0Q2,0 2,2"]);
    assert.deepEqual(paths("track", [0, 0, 4, 1, 2, 0, 2, 1]), ["M0,0C2,0 2,1 4,1"]);
  });

  it("draws a turnout from each end to its centre", () => {
    assert.deepEqual(paths("turnout", [0, 1, 2, 1, 2, 0, 1, 1]), ["M0,1L1,1", "M2,1L1,1", "M2,0L1,1"]);
  });

  it("gives each line of a crossing its own block", () => {
    const legs = legsOf(piece("crossing", [0, 1, 2, 1, 1, 0, 1, 2], { block: "a", block2: "b" }));
    assert.deepEqual(
      legs.map((leg) => `${leg.block} ${pathOf(leg)}`),
      ["a M0,1L2,1", "b M1,0L1,2"],
    );
  });

  it("marks one way fewer on a single slip", () => {
    const ways = (more) => markOf(piece("slip", [0, 1, 2, 1, 0, 2, 2, 0], more)).split("M").length - 1;
    assert.deepEqual([ways(), ways({ without: [0, 3] })], [2, 1]);
  });

  it("puts a signal's head before its joint and to the right, unless the plan places it", () => {
    assert.deepEqual(anchorOf(piece("signal", [5, 2, 6, 2])), [4.68, 2.46]);
    assert.deepEqual(anchorOf(piece("signal", [5, 2, 6, 2, 9, 9])), [9, 9]);
  });

  it("bounds a curve by where it runs, and an empty plan by its margin", () => {
    assert.deepEqual(boundsOf([piece("track", [0, 0, 4, 0, 2, 4])], 0), { x: 0, y: 0, width: 4, height: 2 });
    assert.deepEqual(boundsOf([]), { x: -1, y: -1, width: 2, height: 2 });
  });

  it("finds the nearer of two parallel turnouts, and nothing beyond reach", () => {
    const both = [0, 1].map((y) => piece("turnout", [0, y, 2, y, 2, y - 0.5, 1, y]));
    assert.equal(nearestPiece(both, [0.5, 0.45]), both[0]);
    assert.equal(nearestPiece(both, [0.5, 0.55]), both[1]);
    assert.equal(nearestPiece(both, [0.5, 3], 1), undefined);
  });
});
