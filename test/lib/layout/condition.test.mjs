import assert from "node:assert/strict";
import { watchCondition } from "#lib/layout/condition";
import { onBus, scriptedLayout, virtual } from "#support/scripted-driver";

const BLOCKS = { west: 1, road: 2, east: 3 };
const is = (thing, value) => ({ thing, is: value });

async function watching(condition, standing = { "sensor/1": false, "sensor/2": false, "sensor/3": false }) {
  const things = [
    ...Object.entries(BLOCKS).map(([id, address]) => onBus("sensor", id, address)),
    virtual("light", "lamp"),
  ];
  const rig = await scriptedLayout(things, { standing });
  const answers = [];
  const latch = {};
  const watch = () =>
    watchCondition(rig.layout, condition, ({ value, cause }) => answers.push(`${value} ${cause}`), latch);
  let stop = watch();
  return {
    ...rig,
    answers,
    deploy: () => (stop(), (stop = watch())),
    /** Plays steps such as `+west -road`, and gives the answer after each as 1, 0 or ?. */
    play: (steps) =>
      steps
        .split(" ")
        .map((step) => {
          rig.bus.change(`sensor/${BLOCKS[step.slice(1)]}`, step[0] === "+");
          return { t: 1, f: 0, n: "?" }[answers.at(-1)[0]];
        })
        .join(""),
  };
}

describe("a condition", () => {
  const both = [is("west", "active"), is("east", true)];

  it("on all things is false as soon as one is wrong, and cannot tell while the rest are unknown", async () => {
    const { play } = await watching({ match: "all", conditions: both }, {});
    assert.equal(play("-west +west +east -east"), "0?10");
  });

  it("on any thing is true as soon as one is right", async () => {
    const { play } = await watching({ match: "any", conditions: both }, {});
    assert.equal(play("+west -west -east +east"), "1?01");
  });

  it("says why it answers, so that a start or an outage is no change", async () => {
    const { play, bus, timers, answers } = await watching({ match: "any", conditions: both });
    play("+west");
    bus.setLink("down");
    bus.setLink("up");
    await timers.advance(100);
    assert.deepEqual(answers, ["false found", "true changed", "null lost", "true found"]);
  });

  it("takes a dimmed light as on", async () => {
    const { set, answers } = await watching({ match: "all", conditions: [is("lamp", "on")] });
    await set("lamp", 20);
    assert.deepEqual(answers, ["false found", "true changed"]);
  });

  it("names a missing thing and a wrong value", async () => {
    await assert.rejects(watching({ match: "all", conditions: [is("gone", true)] }), { code: "not-found" });
    await assert.rejects(watching({ match: "all", conditions: [is("west", "red")] }), /value for west "red"/);
  });

  describe("at a grade crossing", () => {
    const crossing = { match: "any", conditions: [...both, is("road", true)], until: [is("road", false)] };

    it("flashes from the approach until the road is clear, in either direction", async () => {
      const { play } = await watching(crossing);
      assert.equal(play("+west +road +east -west -road -east"), "111100");
      assert.equal(play("+east +road -east +west -road -west"), "111100");
    });

    it("flashes again for a train that follows before the first has left", async () => {
      const { play } = await watching(crossing);
      assert.equal(play("+west +road -west +east -road +west -east +road"), "11110111");
    });

    it("stops when a train backs away from the road", async () => {
      const { play } = await watching(crossing);
      assert.equal(play("+west -west"), "10");
    });

    it("remembers a leaving train through a deploy and an outage", async () => {
      const { play, deploy, bus, timers, answers } = await watching(crossing);
      play("+west +road -west +east -road");
      answers.length = 0;
      deploy();
      bus.setLink("down");
      bus.setLink("up");
      await timers.advance(100);
      assert.deepEqual(answers, ["false found", "null lost", "false found"]);
    });

    it("holds between two spot detectors", async () => {
      const { play } = await watching({ match: "all", conditions: [is("west", true)], until: [is("east", true)] });
      assert.equal(play("+west -west +east -east"), "1100");
    });
  });
});
