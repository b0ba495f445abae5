import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { openListener } from "#support/peers";
import { sensorTurnoutRig } from "#support/sensor-turnout";

describe("a sensor throws a turnout, in a real Node-RED", function () {
  this.timeout(120_000);
  let link;
  afterEach(() => link.close());

  it("works over TCP, and again after the command station restarts", async () => {
    const rig = sensorTurnoutRig();
    const serve = (port) => {
      link = listenLink({ port });
      link.opened.on((channel) => rig.station.attach(channel));
      return openListener(link);
    };
    const port = await serve(0);
    const red = await rig.start({ transport: "tcp", port });
    await rig.expectToWork(red);
    await red.until(() => red.payloads("sensor-turnout-moved").at(-1) === "closed");

    await link.close();
    await red.until(() => /Nothing is listening/.test(red.status("sensor-turnout-out").text));
    await serve(port);
    await rig.expectToWork(red);
    assert.equal(red.log.match(/Nothing is listening/g).length, 1);
  });
});
