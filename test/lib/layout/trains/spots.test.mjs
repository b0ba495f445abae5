import assert from "node:assert/strict";
import { story } from "#support/railroad/stories";

const LOOP = "West[A>] (Main / Loop) East";

describe("a block with a stop sensor at each end", () => {
  /** Each sensor is 20 cm from its end of a block of 240 cm. */
  const withSensors = (options) =>
    story(LOOP, {
      blocks: { Main: { stopTowards: "Main-e", stopSensor: "east reed", otherStopSensor: "west reed" } },
      sensors: ["east reed", "west reed"],
      ...options,
    });
  const stoppedAtSensor = ({ real }) => assert.ok(real().front >= 220 && real().front < 230, `${real().front} cm`);

  it("stops a train at the far one, whichever way it comes", async () => {
    const scene = await withSensors();
    for (const end of ["East", "West"]) {
      assert.equal(await scene.finish(scene.send("Main")), "arrived");
      stoppedAtSensor(scene);
      assert.equal(await scene.finish(scene.send(end)), "arrived");
    }
    scene.sees("standing in West, on West");
  });

  it("frees the track behind undetected wagons only then, though the train stalls on the way", async () => {
    const scene = await withSensors({ wagonsDetected: false, builds: { A: { length: 150 } } });
    const { send, reaches, wait, real, sees, finish } = scene;
    const order = send("Main");
    await reaches("Main");
    await wait(3);
    real().stall = "seen";
    await wait(40);
    sees("running in Main at 20%, on West Main-w Main");
    real().stall = undefined;
    assert.equal(await finish(order), "arrived");
    stoppedAtSensor(scene);
    sees("standing in Main, on Main");
  });

  it("does not let a train creep on from there after a restart", async () => {
    const scene = await withSensors();
    await scene.finish(scene.send("Main"));
    await scene.world.stop();
    scene.world.start();
    await scene.wait(8);
    assert.equal(await scene.finish(scene.send("Main")), "arrived");
    stoppedAtSensor(scene);
  });

  it("stops a train at once if the sensor sticks, and takes that for no proof", async () => {
    const { send, misread, finish, sees } = await withSensors({ wagonsDetected: false });
    misread("east reed", true, 600);
    assert.equal(await finish(send("Main")), "arrived");
    sees("standing in Main, on West Main-w Main");
  });

  it("stops a train by time if the sensor is unknown", async () => {
    const scene = await withSensors();
    const { world, send, finish, real, get } = scene;
    world.deploy(world.things.map((thing) => (thing.id === "east reed" ? { ...thing, address: 4000 } : thing)));
    await scene.wait(1);
    assert.equal(get("east reed").value, null);
    assert.equal(await finish(send("Main")), "arrived");
    assert.ok(real().front < 80);
  });

  it("is refused unless it says which end is which", async () => {
    const { world } = await withSensors();
    world.deploy(world.things.map((thing) => ({ ...thing, stopTowards: undefined })));
    assert.match(world.layout.problems[0].error.message, /choose the next block, to say at which end/);
  });
});

describe("a railway with only a reed switch in the middle of each block", () => {
  const blocks = Object.fromEntries(
    ["West", "Main-w", "Main", "Loop", "Main-e", "East"].map((id) => [id, { detects: "spot" }]),
  );

  it("lets two trains pass, and holds the blocks that they stand in", async () => {
    const { send, finish, sees, get, wait } = await story(`${LOOP}[<B]`, { blocks });
    assert.deepEqual(await finish(Promise.all([send("East"), send("West", {}, "B")])), ["arrived", "arrived"]);
    await wait(600);
    sees("standing in East, on East");
    sees("standing in West, on West", "B");
    assert.deepEqual([get("East").held, get("Main").held], ["It is held for A", undefined]);
  });

  it("holds a block of points until the train has reached the sensor beyond", async () => {
    const { send, until, real, sees, world } = await story(LOOP, { blocks, builds: { A: { length: 100 } } });
    send("Main");
    await until(() => real().under.at(-1).block === "Main" && real().front > 110);
    sees("running in Main-w at 20%, on West Main-w");
    await assert.rejects(world.layout.set("Main-w points", "thrown"), { code: "refused" });
  });

  it("keeps the track of a train that is stopped between two sensors, and sends it only onwards", async () => {
    const { send, reaches, train, wait, sees, finish } = await story("West[A>] Main East", { blocks });
    send("East");
    await reaches("Main");
    void train().stop();
    await wait(30);
    sees("interrupted in West, on West Main");
    assert.match(await finish(send("West")), /stopped between two sensors/);
    assert.equal(await finish(send("East")), "arrived");
    sees("standing in East, on East");
  });

  it("must be told where a train is, if a pulse may have been missed", async () => {
    const { send, world, until, real, wait, sees, finish, train, resume } = await story("West[A>] Main East", {
      blocks,
    });
    send("Main", { resume: true });
    await until(() => real().under.at(-1).block === "Main" && real().front > 118);
    world.cut("detectors");
    await wait(5);
    world.mend("detectors");
    await wait(60);
    sees("lost in West, on West Main");
    train().place("Main", "East");
    assert.equal(await finish(resume()), "arrived");
    sees("standing in Main, on Main");
  });

  it("frees a block when its train is taken off", async () => {
    const { train, wait, world, send, real, finish } = await story("West[A>] Main[B>]", { blocks });
    const order = send("Main");
    await wait(60);
    assert.equal(train().why, "Main is occupied");
    world.railway.lift(real("B"));
    train("B").remove();
    assert.equal(await finish(order), "arrived");
  });

  it("works beside track detectors", async () => {
    const mixed = { "Main-w": blocks.West, "Main-e": blocks.West, East: blocks.West };
    const { send, finish, sees } = await story(LOOP, { blocks: mixed });
    for (const block of ["Main", "East", "Loop", "West"]) {
      assert.equal(await finish(send(block)), "arrived");
      sees(`standing in ${block}, on ${block}`);
    }
  });
});
