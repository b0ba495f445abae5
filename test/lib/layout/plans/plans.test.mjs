import assert from "node:assert/strict";
import { faultsOf } from "#lib/layout/plans/faults";
import { TrackGraph } from "#lib/layout/plans/graph";
import { MAX_PIECES, readPlans } from "#lib/layout/plans/plan";
import { passingLoop, piece } from "#support/plans";

const plan = (...pieces) => ({ id: "p", name: "Plan", pieces });

describe("reading plans", () => {
  it("loses only the plan or piece that is wrong, and names it", () => {
    const good = piece("track", [0, 0, 1, 0], { block: "b" });
    const { plans, problems } = readPlans([7, plan(piece("turnout", [0, 0]), good, piece("label", [0, "x"]))]);
    assert.deepEqual(plans, [plan(good)]);
    assert.deepEqual(
      problems.map(({ message }) => message.split(". ")[0]),
      ["Plan 1 cannot be used", 'Piece 1 of "Plan" cannot be used', 'Piece 3 of "Plan" cannot be used'],
    );
  });

  it("refuses more pieces than the limit", () => {
    const { plans, problems } = readPlans([{ id: "p", name: "Plan", pieces: Array(MAX_PIECES + 1) }]);
    assert.deepEqual([plans, problems[0].code], [[], "limit"]);
  });
});

describe("the graph of a plan", () => {
  const passages = (one) =>
    new TrackGraph([plan(one)])
      .endsOf(one)
      .flatMap(({ index, passages: list }) =>
        list
          .filter(({ exit }) => exit.index > index)
          .map(({ exit, turnouts }) => `${index}-${exit.index} ${[...turnouts]}`),
      );
  const slip = (more) => piece("slip", [0, 0, 2, 2, 0, 2, 2, 0], { turnout: "a", turnout2: "b", ...more });

  it("has four ways over a double slip, three over a single one, and two if one motor drives both ends", () => {
    const all = ["0-1 a,closed,b,closed", "0-3 a,closed,b,thrown", "1-2 a,thrown,b,closed", "2-3 a,thrown,b,thrown"];
    assert.deepEqual(passages(slip()), all);
    assert.deepEqual(passages(slip({ without: [3, 0] })), all.toSpliced(1, 1));
    assert.deepEqual(passages(slip({ turnout2: "a" })), ["0-1 a,closed", "2-3 a,thrown"]);
  });

  it("points out loose ends, lonely links, stray signals and untied pieces", () => {
    const { things, plans } = passingLoop();
    assert.deepEqual(faultsOf(plans, things), []);
    const drawing = plan(
      piece("turnout", [0, 0, 2, 0, 2, 1, 1, 0], { block: "main", turnout: "deleted" }),
      piece("link", [2, 0, 3, 0], { text: "A" }),
      piece("track", [2, 1, 4, 1], { block: "t1" }),
      piece("buffer", [4, 1, 5, 1]),
      piece("signal", [3, 1, 4, 1]),
    );
    assert.deepEqual(
      faultsOf([drawing], things).map(({ fault, at }) => `${fault} ${at}`),
      ["looseEnd 0,0", "noTurnout 1,0", "lonelyLink 3,0", "noBlock 3,1", "offTrack 3,1", "noThing 3.5,1"],
    );
  });
});
