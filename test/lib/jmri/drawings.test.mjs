import assert from "node:assert/strict";
import { importLayout } from "#lib/jmri/import-layout";
import { faultsOf } from "#lib/layout/plans/faults";
import { TrackGraph } from "#lib/layout/plans/graph";
import { readPlans } from "#lib/layout/plans/plan";
import { waysFrom } from "#lib/layout/plans/ways";
import { anchor, head, JUNCTION, panelFile, segment, tag, texts } from "#support/jmri-files";

const panel = (name, ...elements) => tag("LayoutEditor", { name }, ...elements);

function draw(...parts) {
  const { plans, things } = importLayout(panelFile(...parts));
  assert.deepEqual(readPlans(plans), { plans, problems: [] });
  return { plans, things, pieces: plans[0].pieces, graph: new TrackGraph(plans) };
}

/** Each way through a junction from the end at this point, as "x,y of its exit" and the positions that it needs. */
function waysAt({ graph }, point) {
  const start = graph.ends.find(({ piece, index }) => String(piece.points[index]) === String(point));
  return waysFrom(start)
    .map(({ passages, turnouts }) => {
      const { piece, index } = passages.at(-1).exit;
      return [piece.points[index], ...[...turnouts].map(([id, position]) => `${id.slice(-3)} ${position}`).sort()].join(
        " ",
      );
    })
    .sort();
}

describe("a Layout Editor drawing", () => {
  it("has a turnout two squares long, with everything joined and tied", () => {
    const { plans, things } = importLayout(JUNCTION);
    assert.deepEqual(plans[0].pieces[0], {
      type: "turnout",
      points: [
        [4, 2],
        [6, 2],
        [6, 3],
        [5, 2],
      ],
      block: "jmri:sensor:LS1",
      turnout: "jmri:turnout:LT5",
    });
    // The track before the turnout has no block in the file.
    assert.deepEqual(
      faultsOf(plans, things).map(({ fault }) => fault),
      ["noBlock"],
    );
  });

  const junction = (type, more) =>
    draw(
      panel(
        "A",
        tag("layoutturnout", {
          ident: "TO1",
          type,
          xcen: 60,
          ycen: 20,
          xb: 120,
          yb: 0,
          xc: 120,
          yc: 40,
          turnoutname: "LT1",
          ...more,
        }),
      ),
    );
  // The square is 24 pixels here, so A is at 0,0, B at 5,0, C at 5,1.67 and D at 0,1.67.
  const [A, B, C, D] = ["0,0", "5,0", "5,1.67", "0,1.67"];

  it("has crossovers that cross the right way, by name or by number", () => {
    const [fromA, fromD] = [[`${B} LT1 closed`], [`${C} LT1 closed`]];
    const [acrossA, acrossD] = [
      [...fromA, `${C} LT1 thrown`],
      [`${B} LT1 thrown`, ...fromD],
    ];
    for (const [type, expected] of [
      ["RH_XOVER", [acrossA, fromD]],
      [6, [fromA, acrossD]],
      ["DOUBLE_XOVER", [acrossA, acrossD]],
    ]) {
      assert.deepEqual(
        [A, D].map((end) => waysAt(junction(type), end)),
        expected,
      );
    }
  });

  it("has a turnout whose straight leg is the thrown one", () => {
    assert.deepEqual(waysAt(junction("WYE_TURNOUT", { continuing: 4 }), "0,0.83"), [
      `${B} LT1 thrown`,
      `${C} LT1 closed`,
    ]);
  });

  it("has a single slip that needs its turnouts as the file says", () => {
    const states = Object.entries({ "A-C": [4, 2], "A-D": [2, 2], "B-D": [2, 4] }).map(([way, [turnout, turnoutB]]) =>
      tag(way, {}, texts({ turnout, turnoutB })),
    );
    const place = { ident: "SL1", slipType: 7, xcen: 20, ycen: 20, xa: 0, ya: 0, xb: 0, yb: 40 };
    const slip = draw(
      panel("A", tag("layoutSlip", place, texts({ turnout: "LT1", turnoutB: "LT2" }), tag("states", {}, ...states))),
    );
    assert.deepEqual(waysAt(slip, "0,0"), ["2,0 LT1 closed LT2 closed", "2,2 LT1 thrown LT2 closed"]);
    assert.deepEqual(waysAt(slip, "0,2"), ["2,0 LT1 closed LT2 thrown"]);
  });

  it("keeps two anchors apart that lie on each other", () => {
    const points = [anchor("A1", 0, 0), anchor("A2", 40, 0), anchor("A3", 40, 0), anchor("A4", 80, 0)];
    const { graph } = draw(panel("A", ...points, segment("A1", "A2"), segment("A3", "A4")));
    assert.deepEqual(
      graph.ends.filter(({ joined }) => joined),
      [],
    );
  });

  it("bends an arc to the left, or to the right if it is flipped", () => {
    const arcs = [{}, { flip: "yes" }, { circle: "yes", angle: 90 }].map((more, n) =>
      panel(`P${n}`, anchor("A1", 0, 0), anchor("A2", 200, 200), segment("A1", "A2", { arc: "yes", ...more })),
    );
    const controls = draw(...arcs).plans.map(({ pieces }) => pieces[0].points.slice(2).join(" "));
    assert.deepEqual(controls, ["5.52,0 10,4.48", "0,5.52 4.48,10", "5.52,0 10,4.48"]);
  });

  it("goes on across an edge connector, and faces an anchor's signals east and west", () => {
    const side = (name, other, more) =>
      panel(
        name,
        anchor("EC1", 80, 0, { type: 3, linkedpanel: other, linkpointid: "EC1" }),
        anchor("A1", 40, 0, more),
        anchor("A2", 0, 0),
        segment("A1", "EC1"),
        segment("A1", "A2"),
      );
    const heads = tag("signalheads", {}, head("Virtual", "IH1"), head("Virtual", "IH2"));
    const { pieces, graph } = draw(
      heads,
      side("West", "East", { eastboundsignal: "IH1" }),
      side("East", "West", { westboundsignal: "IH2" }),
    );
    const start = graph.guardedBy(pieces.find(({ type }) => type === "signal"));
    assert.deepEqual(
      waysFrom(start).map(({ ahead }) => ahead[0]),
      ["jmri:signal:IH2"],
    );
  });
});
