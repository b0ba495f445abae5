import assert from "node:assert/strict";
import { passingLoop, piece } from "#support/plans";
import { onBus, scriptedLayout, virtual } from "#support/scripted-driver";

/** Signals `s1` to `s4` in a line, each before a block of its own. The second has these settings. */
async function line(second) {
  const things = [1, 2, 3, 4].flatMap((n) => {
    const paths = [{ blocks: [`b${n}`], ...(n < 4 && { next: `s${n + 1}` }) }];
    return [
      virtual("sensor", `b${n}`),
      n === 2 ? onBus("signal", "s2", 2, { output: "dcc", paths, ...second }) : virtual("signal", `s${n}`, { paths }),
    ];
  });
  const rig = await scriptedLayout(things);
  const occupy = async (id) => {
    await rig.set(id, true);
    await rig.timers.advance(100);
    return [rig.value("s1"), rig.bus.written.at(-1)];
  };
  return { ...rig, occupy };
}

describe("signals of other kinds", () => {
  it("a shunting signal has two aspects, and the main signal before it warns of the one beyond", async () => {
    const { occupy, layout } = await line({ role: "shunting", aspects: { stop: 0, clear: 1 } });
    assert.deepEqual(await occupy("b4"), ["clear", "signal/2 clear"]);
    assert.deepEqual(await occupy("b3"), ["approach", "signal/2 clear"]);
    assert.equal(layout.get("s2").aspectName, "proceed");
    assert.deepEqual(await occupy("b2"), ["approach", "signal/2 stop"]);
  });

  it("a distant signal needs no stop aspect, and warns where another would stop", async () => {
    const { occupy, set, value, layout } = await line({
      role: "distant",
      aspects: { approach: 1, clear: 2 },
      aspectNames: { approach: "Vr 0" },
    });
    await set("s2", "hold");
    assert.equal(layout.get("s2").aspectName, "Vr 0");
    await set("s2", "release");
    assert.equal(value("s2"), "clear");
    for (const block of ["b3", "b2"]) assert.equal((await occupy(block))[1], "signal/2 approach");
  });

  it("a head that lacks approach shows restricting, which the signal before it takes as a stop", async () => {
    const { occupy } = await line({ aspects: { stop: 0, restricting: 4 } });
    assert.deepEqual(await occupy("b4"), ["approach", "signal/2 restricting"]);
  });

  it("on a drawn mast each head clears for its own way, and a drawn distant signal follows both", async () => {
    const { things, plans } = passingLoop();
    things.push(virtual("signal", "lower"), virtual("signal", "distant", { role: "distant" }));
    plans[0].pieces.push(
      piece("signal", [5, 2, 6, 2], { thing: "lower" }),
      piece("signal", [1, 2, 2, 2], { thing: "distant" }),
    );
    const { configure, layout, set, value } = await scriptedLayout([]);
    configure(things, { plans });
    const shown = () => ["distant", "westHome", "lower"].map(value).join(" ");
    assert.equal(shown(), "approach stop stop");
    await set(layout.find("lower to Loop east").id, true);
    assert.equal(shown(), "clear stop approach");
    await set(layout.find("lower to Loop east").id, false);
    await set(layout.find("West home to Main east").id, true);
    assert.equal(shown(), "clear approach stop");
  });
});
