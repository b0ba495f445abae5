import assert from "node:assert/strict";
import fc from "fast-check";
import { Layout } from "#lib/layout/layout";
import { MAX_THINGS } from "#lib/layout/settings/read-things";
import { onBus, scriptedLayout, virtual } from "#support/scripted-driver";
import { VirtualTimers } from "#support/virtual-timers";

describe("a wrong thing", () => {
  const WRONG = [
    [
      onBus("turnout", "x", 1, { guard: ["gone"] }),
      /^"x" cannot be used\. Its guard refers to a sensor that is not in the layout: "gone"/,
    ],
    [onBus("turnout", "x", 1, { guard: ["good"] }), /Its guard must be a sensor, but "good" is a light/],
    [onBus("turnout", "x", 1, { feedback: { thrown: "x" } }), /Its feedback refers to itself/],
    [onBus("turnout", "x", 1, { moveSeconds: "soon" }), /"soon" is not allowed/],
    [onBus("sensor", "x", 0), /Its address is missing/],
    [onBus("sensor", "x", 1, { on: "loconet2" }), /no such connection/],
    [onBus("sensor", "x", 1, { on: "constructor" }), /no such connection/],
    [onBus("light", "x", 1, { times: "dusk" }), /"dusk" is not allowed: use a start and an end/],
  ];

  for (const [wrong, words] of WRONG) {
    it(`costs only itself, and is named: ${words.source.replaceAll("\\", "")}`, async () => {
      const { layout, set, value } = await scriptedLayout([wrong, virtual("light", "good")]);
      assert.equal(layout.problems.length, 1);
      assert.match(layout.problems[0].error.message, words);
      await assert.rejects(set("x", true), words);
      await set("good", true);
      assert.deepEqual([value("x"), value("good")], [null, true]);
    });
  }

  it("with an id that is taken leaves the first owner alone", async () => {
    const { layout } = await scriptedLayout([virtual("light", "a"), virtual("sensor", "a", { name: "Second" }), 7]);
    assert.equal(layout.get("a").kind, "light");
    assert.deepEqual(
      layout.problems.map(({ error }) => error.message.split(":")[0]),
      ['"Second" cannot be used. It has the same id as "a"', "Thing 3 cannot be used. Thing 7 is not allowed"],
    );
  });

  it("never stops the layout, whatever the list holds", () => {
    const field = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom("a", "b", ["a"], { thrown: "b" }, 1));
    const more = fc.dictionary(
      fc.constantFrom("on", "guard", "feedback", "times", "spread", "offDelay", "name", "id"),
      field,
    );
    const kind = fc.constantFrom("sensor", "turnout", "light", "power", "tree");
    const thing = fc.tuple(kind, fc.constantFrom("a", "b", "__proto__"), more).map((parts) => virtual(...parts));
    fc.assert(
      fc.property(fc.array(fc.oneof(thing, field)), (things) => {
        const layout = new Layout({ timers: new VirtualTimers() });
        layout.configure({ things: [virtual("sensor", "good"), ...things] });
        assert.equal(layout.get("good").value, false);
      }),
    );
  });
});

describe("a layout as a whole", () => {
  it("is refused when a later release saved it, or when it is too long, and runs on as it was", async () => {
    const { configure, value } = await scriptedLayout([virtual("sensor", "a")]);
    assert.throws(() => configure([], { version: 3 }), { code: "unsupported", message: /version 3.*update Signalbox/ });
    assert.throws(() => configure(new Array(MAX_THINGS + 1).fill({})), { code: "limit" });
    assert.equal(value("a"), false);
  });

  it("says that lights with times need a clock", async () => {
    const { layout } = await scriptedLayout([virtual("light", "Inn", { times: "6pm-7pm" })]);
    assert.match(layout.problems[0].error.message, /"Inn" has times, but the layout has no clock/);
  });

  it("finds a thing by its name, with or without its kind, slashes and all", async () => {
    const things = [
      virtual("turnout", "t", { name: "Crossover 3/4" }),
      virtual("sensor", "s", { name: "Yard" }),
      virtual("light", "l", { name: "yard" }),
    ];
    const { layout } = await scriptedLayout(things);
    const ids = ["Crossover 3/4", " turnout/crossover  3/4", "Light/Yard"].map((name) => layout.find(name).id);
    assert.deepEqual(ids, ["t", "t", "l"]);
    assert.throws(() => layout.find("Yard"), /2 things are named "Yard": write "sensor\/Yard"/);
    assert.throws(() => layout.find("4"), { code: "not-found" });
  });

  it("leaves a renamed turnout moving through a deploy", async () => {
    const turnout = onBus("turnout", "t", 5, { moveSeconds: 2 });
    const { layout, configure, timers, news, bus } = await scriptedLayout([turnout]);
    const done = layout.set("t", "thrown");
    await timers.advance(1000);
    configure([virtual("sensor", "new"), { ...turnout, name: "Throat" }]);
    await timers.finish(done);
    assert.deepEqual(news("t"), ["t moving changed", "t thrown changed"]);
    assert.deepEqual([layout.find("Throat").id, bus.written], ["t", ["turnout/5 thrown"]]);
  });

  it("asks for a thing again at its new address, and loses one that is deleted", async () => {
    const standing = { "sensor/1": true, "sensor/2": false };
    const { configure, timers, news, bus } = await scriptedLayout([onBus("sensor", "a", 1), virtual("light", "b")], {
      standing,
    });
    news();
    configure([onBus("sensor", "a", 2)]);
    await timers.advance(100);
    bus.change("sensor/1", false);
    assert.deepEqual(news(), ["a null lost", "b null lost", "a false found"]);
  });

  it("reads only what a deploy has changed, but checks every reference again", () => {
    const layout = new Layout({ timers: new VirtualTimers() });
    const deploy = (...things) =>
      layout.configure(structuredClone({ things, plans: [{ id: "plan", name: "Yard", pieces: [] }] }));
    const points = virtual("turnout", "points", { guard: ["block"] });
    deploy(points, virtual("sensor", "block"));
    const [settings, { plans }] = [layout.settingsOf("points"), layout];
    deploy(points, virtual("sensor", "block", { offDelay: 2 }));
    assert.equal(layout.settingsOf("points"), settings);
    assert.equal(layout.plans, plans);
    assert.equal(layout.settingsOf("block").offDelay, 2);
    deploy(points);
    assert.match(layout.problems[0].error.message, /guard refers to a sensor that is not in the layout/);
  });

  it("goes on reporting when a listener throws", () => {
    const layout = new Layout({ timers: new VirtualTimers() });
    const heard = [];
    layout.failed.on(({ message }) => heard.push(message));
    layout.watch("a", () => assert.fail("broken listener"));
    layout.watch("a", ({ value }) => heard.push(value));
    layout.configure({ things: [virtual("sensor", "a")] });
    assert.deepEqual(heard, ["broken listener", false]);
  });
});
