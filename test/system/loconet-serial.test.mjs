import assert from "node:assert/strict";
import { serialCable } from "#support/pty";
import { sensorTurnoutRig } from "#support/sensor-turnout";

describe("a sensor throws a turnout, over a pty", () => {
  it("works through a PR3, after a replug, a silence, a peer that stops reading, and a deploy", async () => {
    const rig = sensorTurnoutRig();
    let peer;
    const cable = await serialCable((channel) => rig.station.attach((peer = channel)));
    const link = { transport: "serial", interface: "pr3", path: cable.path };
    const red = await rig.start(link);
    const shows = (cause) => red.until(() => cause.test(red.status("sensor-turnout-out").text));
    await red.until(() => rig.wire.length > 0);
    assert.equal(rig.wire[0], "D3 10 00 00 00 3C");
    await rig.expectToWork(red);

    await cable.unplug();
    await shows(/does not exist/);
    await cable.plug();
    await rig.expectToWork(red);

    rig.station.faults.silent = true;
    red.send("sensor-turnout-out", { payload: true });
    await shows(/does not answer/);
    rig.station.faults.silent = false;
    await red.until(() => red.status("sensor-turnout-out").shape === "dot");
    assert.equal(rig.station.turnout(1), "closed");
    await rig.expectToWork(red);

    peer.setReading(false);
    red.send("sensor-turnout-out", { payload: false });
    await shows(/does not answer/);
    peer.setReading(true);
    await red.until(() => red.status("sensor-turnout-out").shape === "dot");
    await rig.expectToWork(red);

    await red.deploy(rig.flow(link));
    await rig.expectToWork(red);
    assert.doesNotMatch(red.log, /in use/);
  });

  it("has freed the port before each deploy of any kind opens it, under traffic", async () => {
    const rig = sensorTurnoutRig();
    const cable = await serialCable((channel) => rig.station.attach(channel));
    const link = { transport: "serial", interface: "pr3", path: cable.path };
    const red = await rig.start(link);
    const traffic = setInterval(() => rig.station.setSensor(9, true), 10);
    try {
      for (let round = 0; round < 12; round++) {
        // Each connection starts one interrogation. Waiting for it keeps it from being taken for the next one's.
        await red.until(rig.interrogated);
        rig.wire.length = 0;
        // A changed baud rate makes every kind of deploy open the port again.
        await red.deploy(
          rig.flow({ ...link, baudRate: round % 2 ? 57_600 : 115_200 }),
          ["full", "flows", "nodes"][round % 3],
        );
      }
      await rig.expectToWork(red);
    } finally {
      clearInterval(traffic);
    }
    assert.doesNotMatch(red.log, /in use|could not be opened/);
  });
});
