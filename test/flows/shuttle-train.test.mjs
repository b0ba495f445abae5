import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { example, startNodeRed } from "#support/node-red";
import { openListener } from "#support/peers";
import { VirtualTimers } from "#support/virtual-timers";

describe("the shuttle train example, in a real Node-RED", function () {
  this.timeout(120_000);
  const link = listenLink({ port: 0 });
  after(() => link.close());

  it("turns the train at each end, and stops it when Node-RED stops", async () => {
    // The train moves only when the test moves time, so a slow machine cannot make it overshoot.
    const timers = new VirtualTimers();
    const layout = new SimulatedLayout({ timers, speed: 0 });
    let isFound = false;
    layout.station.traffic.on(({ message }) => (isFound ||= message.kind === "sensor" && message.address === 3));
    link.opened.on((channel) => layout.attach(channel));
    const changes = {
      "loconet-connection": { transport: "tcp", port: await openListener(link) },
      delay: { timeout: "0.05" },
      "layout-train": { acceleration: 0, braking: 0 },
    };
    const red = await startNodeRed(example("A shuttle train between two sensors", changes));
    const motion = () => layout.station.slots.motionOf(3);
    const setsOff = (direction) => red.until(() => motion().speed > 1 && motion().direction === direction);
    const runTo = async (block) => {
      for (let step = 0; step < 100 && !layout.station.sensor(block); step++) await timers.advance(100);
      assert.deepEqual(layout.train.occupies.toSorted(), [block, 2].toSorted());
    };
    await red.until(() => isFound);
    assert.equal(motion().speed, 0);
    red.send("shuttle-start");
    await setsOff("forward");
    await runTo(3);
    await setsOff("reverse");
    await runTo(1);
    await setsOff("forward");
    await red.stop();
    assert.equal(motion().speed, 0);
  });
});
