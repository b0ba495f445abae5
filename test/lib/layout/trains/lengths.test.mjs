import assert from "node:assert/strict";
import { asCentimetres, readLength } from "#lib/layout/settings/lengths";
import { story } from "#support/railroad/stories";

const LOOP = "West[A>] (Main / Loop) East";
const MARK = 230;

/** The true lengths of a story's blocks and of its train, with some changes. */
function measured(more = {}) {
  const lengths = { West: 240, Main: 240, Loop: 240, East: 240, "Main-w": 100, "Main-e": 100, A: 40 };
  return Object.fromEntries(Object.entries(lengths).map(([id, length]) => [id, { length, ...more[id] }]));
}

/** Sends the train to each block in turn. Gives how far before its mark the front of the train stops in the last. */
async function runs({ send, finish, real, world }, blocks, pace) {
  for (const block of blocks) assert.deepEqual([await finish(send(block, pace)), ...world.accidents], ["arrived"]);
  const inBlock = real().under.filter(({ block, piece }) => block === blocks.at(-1) && piece.type === "track");
  assert.equal(inBlock.at(-1), real().under.at(-1));
  return MARK - real().front;
}

const FOUR = ["East", "West", "East", "West"];
const isNear = (short) => assert.ok(Math.abs(short) <= 10, `It stopped ${short} cm before its mark`);

describe("a length", () => {
  it("is in centimetres, unless it names its unit", () => {
    const typed = [120, "120", "120cm", "1,2 m", "1200 mm", "48 in", '48"', "48″", "4 FT", `4' 6"`, "1 m 20 cm"];
    assert.deepEqual(typed.map(asCentimetres), [120, 120, 120, 120, 120, 121.9, 121.9, 121.9, 121.9, 137.2, 120]);
  });

  it("is refused if it could be misread", () => {
    for (const typed of ["long", "4 6", "4 ft 6", "1,200", "-3", "12 yards", 0, 1e9, [1]])
      assert.throws(() => readLength("length", typed, 1), /centimetres, or a length with its unit/, String(typed));
  });
});

describe("a train in measured blocks", () => {
  const LOCOMOTIVES = [
    [{ topSpeed: 60, curve: 1, momentum: 0 }, {}],
    [
      { topSpeed: 45, curve: 0.7, momentum: 3 },
      { percent: 70, acceleration: 5, braking: 8 },
    ],
    [
      { topSpeed: 110, curve: 1.6, momentum: 1.5 },
      { percent: 60, crawl: 30, braking: 3 },
    ],
  ];
  for (const [build, pace] of LOCOMOTIVES) {
    for (const wagonsDetected of [true, false]) {
      it(`stops at its mark after four runs, both ways, with ${JSON.stringify({ ...build, wagonsDetected })}`, async () => {
        const scene = await story(LOOP, { blocks: measured(), builds: { A: build }, wagonsDetected });
        assert.ok((await runs(scene, ["East"], pace)) > 100, "Until it has learnt, it errs on the short side");
        await runs(scene, FOUR.slice(1), pace);
        for (const block of ["East", "Loop"]) {
          isNear(await runs(scene, [block], pace));
        }
      });
    }
  }

  it("learns where the turnouts have no detectors too", async () => {
    const blocks = Object.fromEntries(["One", "Two", "Three", "Four"].map((id) => [id, { length: 240 }]));
    const scene = await story("One[A>] Two Three Four", { gap: 3, blocks: { ...blocks, A: { length: 40 } } });
    isNear(await runs(scene, ["Four", "One", "Four", "One", "Four"]));
  });

  it("keeps its speed through most of a long block before the last, once it has learnt", async () => {
    const blocks = Object.fromEntries(["One", "Two", "Three", "Four"].map((id) => [id, { length: 240 }]));
    const scene = await story("One[A>] Two Three Four", { blocks });
    await runs(scene, ["Four", "One", "Four", "One"]);
    const order = runs({ ...scene, finish: (promise) => promise }, ["Four"]);
    await scene.reaches("Three");
    await scene.wait(3);
    assert.match(scene.look(), /in Three at 50%/);
    await scene.reaches("Four");
    assert.match(scene.look(), /at 20%/);
    isNear(await scene.finish(order));
  });

  it("remembers its speeds through a crash, but not at another address", async () => {
    const scene = await story(LOOP, { blocks: measured() });
    const { world, wait } = scene;
    await runs(scene, FOUR);
    await wait(6);
    world.crash();
    world.start();
    await wait(8);
    isNear(await runs(scene, ["East"]));
    world.deploy(world.things.map((thing) => (thing.id === "A" ? { ...thing, address: 99 } : thing)));
    assert.equal(world.layout.train("A").presence.footprint.measures.speeds.fastestAt(0.2), undefined);
  });

  it("learns nothing wrong from a stall, a dropout or a hand on the throttle", async () => {
    const scene = await story(LOOP, { blocks: measured() });
    const { send, reaches, wait, real, finish, misread, handheld } = scene;
    const mishaps = [
      async () => {
        real().stall = "seen";
        await wait(3);
        real().stall = undefined;
      },
      () => misread("West", false, 8),
      async () => {
        handheld({ speed: 10 });
        await wait(5);
        send("East");
      },
    ];
    for (const [index, mishap] of mishaps.entries()) {
      const [before, block] = index % 2 === 0 ? ["Main-e", "East"] : ["Main-w", "West"];
      send(block);
      await reaches(before);
      await wait(2);
      await mishap();
      await finish(scene.until(() => scene.train().state === "standing"));
      assert.ok(real().front <= MARK);
    }
    isNear(await runs(scene, ["West", "East", "West"]));
  });

  it("does not overrun when its last block is slow to report it", async () => {
    const scene = await story(LOOP, { blocks: measured() });
    await runs(scene, FOUR);
    const order = runs({ ...scene, finish: (promise) => promise }, ["East"]);
    await scene.until(() => scene.real().under.at(-1).block === "Main-e" && scene.real().front > 95);
    scene.misread("East", false, 3);
    isNear(await scene.finish(order));
  });

  it("crawls less far into a short block than it otherwise would, until it has learnt", async () => {
    const scene = await story("One[A>] Two", { blocks: { Two: { length: 50 } }, wagonsDetected: false });
    assert.ok(MARK - (await runs(scene, ["Two"])) < 40);
  });

  it("pulls a long train of detected wagons wholly into a loop, before it has learnt", async () => {
    const [blocks, builds] = [measured({ A: { length: 200 } }), { A: { length: 200 }, B: { length: 200 } }];
    const { send, finish, sees } = await story(`${LOOP}[<B]`, { blocks: { ...blocks, B: blocks.A }, builds });
    assert.deepEqual(await finish(Promise.all([send("East"), send("West", {}, "B")])), ["arrived", "arrived"]);
    sees("standing in East, on East");
  });

  it("frees the track behind undetected wagons once they must be in, and no sooner", async () => {
    const [builds, blocks] = [{ A: { length: 150 } }, measured({ A: { length: 150 } })];
    const scene = await story(LOOP, { blocks, builds, wagonsDetected: false });
    const { world, sees, until, train } = scene;
    await runs(scene, ["East"]);
    assert.match(scene.look(), /Main-e East$/);
    await runs(scene, ["West", "East", "West"]);
    scene.send("East");
    await scene.reaches("East");
    await until(() => world.layout.trainOn("Main-e") === undefined);
    assert.deepEqual([world.blocksOf("A"), train().state], [["East"], "running"]);
    await scene.wait(10);
    sees("standing in East, on East");
  });

  it("does not count the moments in which its locomotive loses its pickup towards that", async () => {
    const [builds, blocks] = [{ A: { length: 150 } }, measured({ A: { length: 150 } })];
    const scene = await story(LOOP, { blocks, builds, wagonsDetected: false });
    const { world, wait, real } = scene;
    await runs(scene, FOUR);
    scene.send("East");
    await scene.reaches("East");
    await wait(3);
    for (let count = 0; count < 6; count++) {
      real().stall = "unseen";
      await wait(1.5);
      real().stall = undefined;
      await wait(0.8);
    }
    await wait(20);
    assert.deepEqual([world.blocksOf("A"), world.layout.trainOn("Main-e")], [["Main-e", "East"], "A"]);
  });
});

describe("a train that is longer than a block", () => {
  const blocks = measured({ Main: { length: 45 }, Loop: { length: 45 } });

  it("is not sent there", async () => {
    const { send, sees } = await story(LOOP, { blocks });
    assert.equal(
      await send("Loop"),
      "too-short: A cannot go to Loop, because it is 40 cm long, and there is room for 35 cm",
    );
    sees("standing in West, on West");
  });

  it("does not wait there, but lets a shorter train do so", async () => {
    const { send, wait, sees, finish } = await story(`${LOOP}[<B]`, { blocks, builds: { B: { length: 20 } } });
    const order = send("East");
    await wait(60);
    sees("waiting in West, on West");
    assert.deepEqual(await finish(Promise.all([order, send("West", {}, "B")])), ["arrived", "arrived"]);
  });

  it("goes further to reverse", async () => {
    const blocks = { ...measured({ East: { length: 45 } }), Far: { length: 240 } };
    const { send, reaches, finish } = await story("West[B>] (Main[A>] / Loop) East Far", { blocks, signals: false });
    const order = send("Loop");
    await reaches("Far");
    assert.equal(await finish(order), "arrived");
  });
});
