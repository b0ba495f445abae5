import assert from "node:assert/strict";
import { cableTo } from "#support/cables";
import { readProjectFile } from "#support/catalogue";
import { tempFolder } from "#support/folders";
import { example } from "#support/node-red";
import { loadFlow, unloadFlow } from "#support/nodes";
import { World } from "#support/railroad/world";
import { VirtualTimers } from "#support/virtual-timers";

const DEMO = JSON.parse(readProjectFile("demo/flows.json"));
const NEEDED =
  /^(layout|layout-timetable|layout-train|loconet-connection|loconet-throttle|fast-clock|fast-clock-source|inject)$/;

/**
 * Runs a flow as a user would on a real railroad: not simulated, and on a paced wire to a command station whose trains
 * run on whatever becomes of Node-RED. `trains` gives each locomotive's block, and how it stands there.
 */
async function onRealTrack(saved, trains = {}) {
  const { things = [], plans = [], id: layout } = saved.find(({ type }) => type === "layout") ?? {};
  const timers = new VirtualTimers();
  const world = new World({ things, plans, timers });
  for (const [id, [block, how]] of Object.entries(trains)) world.addTrain(id, block, { momentum: 1, ...how });
  const cable = cableTo(world.station);
  const changes = { layout: { simulate: false }, "loconet-connection": cable.settings };
  const nodes = saved
    .filter(({ type }) => NEEDED.test(type))
    .map((node) => ({ ...node, ...changes[node.type], ...(node.z && { z: "tab", wires: wiresOf(node, saved) }) }));
  const placing = Object.entries(trains).map(([id, [block]]) => {
    const settings = { layout, locomotive: id, action: "place", block, facing: world.blockBefore(id) };
    return { id: `place-${id}`, type: "layout-train", z: "tab", ...settings };
  });
  const userDir = tempFolder();
  const load = () => loadFlow([...nodes, ...placing], { timers, userDir, core: ["common/20-inject"] });
  let flow = await load();
  await timers.advance(8000);
  for (const { id } of placing) await flow.send(id, { payload: true });
  const visits = new Map(Object.keys(trains).map((id) => [id, []]));
  const run = async (ms, isDone = () => false) => {
    for (let gone = 0; gone < ms; gone += 200) {
      await timers.advance(200);
      for (const [id, blocks] of visits) {
        const [block, other] = world.blocksOf(id);
        if (!other && world.speedOf(id) <= 1 && blocks.at(-1) !== block) blocks.push(block);
      }
      if (isDone()) return true;
    }
    return false;
  };
  return {
    ...{ world, cable, run },
    /** The blocks that a train has stood in. */
    visits: (id) => visits.get(id),
    until: async (isDone) => assert.ok(await run(200_000, isDone), `${isDone}\n${JSON.stringify([...visits])}`),
    press: (id) => flow.node(id).receive({}),
    async outage(ms = 600) {
      cable.unplug();
      await run(ms);
      cable.replug();
    },
    deploy: () => flow.deployInSteps([...nodes, ...placing], "full"),
    async restart() {
      await unloadFlow();
      await run(3000);
      flow = await load();
    },
  };
}

/** Puts the virtual things of a flow's layout on a LocoNet. */
function onLocoNet(saved) {
  const wired = ({ things }) => things.map((thing, index) => ({ ...thing, on: "loconet", address: index + 1 }));
  const flow = saved.map((node) => (node.type === "layout" ? { ...node, loconet: "bus", things: wired(node) } : node));
  return [{ id: "bus", type: "loconet-connection" }, ...flow];
}

function wiresOf({ wires = [] }, saved) {
  return wires.map((ids) => ids.filter((id) => NEEDED.test(saved.find((node) => node.id === id).type)));
}

describe("the examples that drive trains, against a command station that outlives Node-RED", function () {
  this.timeout(120_000);

  it("stop the shuttle short of the buffers when it reaches an end during an outage", async () => {
    const scene = await onRealTrack(example("A shuttle train"), { loco: ["west"] });
    const { world, until, visits } = scene;
    await scene.run(10_000);
    assert.deepEqual(visits("loco"), ["west"]);
    scene.press("shuttle-start");
    for (const end of ["east", "west"]) {
      await until(
        () =>
          world.blocksOf("loco").includes(end) &&
          world.blocksOf("loco").includes("line") &&
          world.speedOf("loco") > 1 &&
          visits("loco").at(-1) !== end,
      );
      await scene.outage();
      await until(() => visits("loco").at(-1) === end);
    }
    assert.deepEqual(world.accidents, []);
  });

  const RAILROADS = {
    "the shuttle": [
      example("A shuttle train", { "layout-timetable": { autoStart: true } }),
      { loco: ["west"] },
      "east",
    ],
    "the passing loop": [
      example("A signalled passing loop"),
      { express: ["west"], local: ["east", { turned: true }] },
      "east",
    ],
    "the trains and throttle": [
      example("Dashboard - trains and throttle", { "layout-timetable": { autoStart: true } }),
      { express: ["west"], local: ["east", { turned: true }] },
      "east",
    ],
    "the announcements": [
      onLocoNet(example("Spoken station announcements", { "layout-timetable": { autoStart: true } })),
      { express: ["west"] },
      "east",
    ],
    "the demo": [DEMO, { express: ["b4", { turned: true }], local: ["b5"] }, "b2"],
  };
  for (const [name, [saved, trains, farthest]] of Object.entries(RAILROADS)) {
    it(`bring the trains of ${name} home through outages, deploys and restarts`, async () => {
      const scene = await onRealTrack(saved, trains);
      const { world, run, visits } = scene;
      for (const fault of ["outage", "deploy", "outage", "restart", "outage", "outage", "deploy", "outage"]) {
        await run(11_000);
        await scene[fault]();
      }
      const [first] = Object.keys(trains);
      const isHome = ([id, [home]]) => visits(id).lastIndexOf(home) > 0;
      await scene.until(() => visits(first).includes(farthest) && Object.entries(trains).every(isHome));
      assert.deepEqual(world.accidents, []);
    });
  }

  for (const [one, other, home, own] of [
    ["express", "local", "b5", "b4"],
    ["local", "express", "b4", "b5"],
  ]) {
    it(`let the demo's ${one} step aside into the empty platform, when it and the ${other} each want the other's block`, async () => {
      const stops = { [one]: [{ to: "b2" }, { to: home }], [other]: [{ to: "b2", wait: 40 }] };
      const flow = DEMO.map((node) => ({
        ...node,
        ...(node.stops && { stops: stops[node.locomotive], repeat: false }),
      }));
      const { world, until, visits } = await onRealTrack(flow, RAILROADS["the demo"][1]);
      await until(() => visits(other).at(-1) === "b2");
      assert.deepEqual([visits(one), world.accidents], [[own, "b2", own], []]);
    });
  }

  it("stop a train that was sent to a block at an outage, and send it on when it is resumed", async () => {
    const scene = await onRealTrack(example("Send a train to a block"), { express: ["west"] });
    const { world, until, visits } = scene;
    scene.press("sending-to-east");
    await until(() => world.blocksOf("express").includes("main"));
    await scene.outage();
    await scene.run(30_000);
    assert.deepEqual([world.speedOf("express"), world.blocksOf("express").includes("east")], [0, false]);
    scene.press("sending-resume");
    await until(() => visits("express").at(-1) === "east");
    assert.deepEqual(world.accidents, []);
  });

  it("deliver a throttle's stop that was given during an outage", async () => {
    const { world, cable, run, press, restart } = await onRealTrack(example("Drive a locomotive by its address"));
    const isMoving = () => world.station.orderFor(3).speed > 1;
    press("throttle-go");
    await run(2000);
    assert.ok(isMoving());
    cable.unplug();
    await run(1000);
    press("throttle-stop");
    await run(3000);
    cable.replug();
    await run(15_000);
    assert.ok(!isMoving());
    press("throttle-go");
    await run(2000);
    assert.ok(isMoving());
    await restart();
    assert.ok(!isMoving());
  });
});
