import assert from "node:assert/strict";
import { story } from "#support/railroad/stories";

const LOOP = "West[A>] (Main / Loop) East";

/** The highest percentage at which any part of the train really runs in each block, until the order ends. */
async function fastestIn({ world, real, until }, order) {
  const fastest = {};
  let outcome;
  void order.then((words) => (outcome = words));
  await until(() => {
    const percent = Math.round((100 * real().velocity) / real().build.topSpeed);
    for (const block of world.blocksOf("A")) fastest[block] = Math.max(fastest[block] ?? 0, percent);
    return outcome;
  });
  assert.deepEqual([outcome, ...world.accidents], ["arrived"]);
  return fastest;
}

describe("a speed limit", () => {
  for (const wagonsDetected of [true, false]) {
    it(`holds from the head's entry until the tail has left, with wagons ${wagonsDetected ? "" : "un"}detected`, async () => {
      const blocks = { Three: { speedLimit: 30 } };
      const scene = await story("One[A>] Two Three Four Five Six Seven Eight", { blocks, wagonsDetected });
      const { One, Three, Six } = await fastestIn(scene, scene.send("Eight", { percent: 80, braking: 30 }));
      assert.deepEqual([One, Three, Six], [80, 30, 80]);
    });
  }

  it("on a turnout holds only while that is thrown", async () => {
    const blocks = { "Main-w points": { speedLimit: 25 } };
    const line = "West[A>] (Main / Loop) East Far Farther";
    const straight = await story(line, { blocks });
    assert.equal((await fastestIn(straight, straight.send("Farther")))["Main-w"], 50);
    const diverging = await story(line, { blocks: { ...blocks, A: { keepsOutOf: ["Main"] } } });
    const fastest = await fastestIn(diverging, diverging.send("Farther"));
    assert.deepEqual([fastest["Main-w"], fastest["Main-e"]], [25, 50]);
  });
});

describe("one-way track", () => {
  it("sends each direction through its own track of a loop", async () => {
    const scene = await story(LOOP, { blocks: { Main: { onlyTowards: "West" }, Loop: { onlyTowards: "Main-e" } } });
    const tracks = async (to) => Object.keys(await fastestIn(scene, scene.send(to))).filter((id) => !id.includes("-"));
    assert.deepEqual(await tracks("East"), ["West", "Loop", "East"]);
    assert.deepEqual(await tracks("West"), ["East", "Main", "West"]);
  });

  it("is not taken the wrong way, even if there is no other", async () => {
    const { send, finish, sees } = await story("One[A>] Two Three", { blocks: { Two: { onlyTowards: "One" } } });
    assert.match(await finish(send("Three")), /no way there .* that it may take/);
    sees("interrupted in One, on One");
  });
});

describe("a block that a train keeps out of", () => {
  const blocks = { A: { keepsOutOf: ["Loop"] } };

  it("is refused as its destination, and is no way round a parked train", async () => {
    const { send, wait, sees, train } = await story("West[A>] (Main[B>] / Loop) East", { blocks });
    assert.equal(await send("Loop"), "barred: A cannot go to Loop, because it is set to keep out of there");
    sees("standing in West, on West");
    send("East");
    await wait(60);
    assert.equal(train().why, "Main is occupied");
  });

  it("can be left, if the train has been put there", async () => {
    const { send, finish } = await story("West (Main / Loop[A>]) East", { blocks });
    assert.equal(await finish(send("East")), "arrived");
  });
});
