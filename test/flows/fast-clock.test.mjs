import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { playEvening } from "#support/lights-flow";
import { example, startNodeRed } from "#support/node-red";
import { dial, freePort, openListener } from "#support/peers";

describe("the fast clock in a real Node-RED, over TCP", function () {
  this.timeout(120_000);
  let station, listener, link;
  beforeEach(async () => {
    station = new CommandStation();
    listener = listenLink({ port: 0 });
    listener.opened.on((channel) => station.attach(channel));
    link = { transport: "tcp", host: "127.0.0.1", port: await openListener(listener) };
  });
  afterEach(() => listener.close());

  it("lights the buildings in the evening", () => playEvening(station, link));

  it("shows a command station's clock on LCC, and lets LCC set it", async () => {
    station.clock.set({ hour: 18, minute: 30, day: 0, rate: 1 });
    const hub = { transport: "listen", port: await freePort() };
    const red = await startNodeRed(
      example("Command station clock shows on LCC", { "loconet-connection": link, "openlcb-connection": hub }),
    );
    await red.until(() => red.payloads("lcc-clock-lcc").includes("18:30"));

    const display = await dial(hub.port);
    const hears = (frame) => red.until(() => frame.test(display.received.toString()));
    display.write(":X195B46A5N010100000100F000;");
    await hears(/:X19544...N0101000001004004;[^]*:X19544...N010100000100121[EF];/);
    station.transmit({ kind: "clock", hour: 7, minute: 15, rate: 2 });
    await hears(/:X195B4...N0101000001004008;\s*:X195B4...N010100000100070F;/);
    display.write(":X195B46A5N0101000001008C00;");
    await red.until(() => red.payloads("lcc-clock-lcc").includes("12:00"));
    assert.deepEqual([station.clock.read().hour, station.clock.read().rate], [12, 2]);
    display.close();
  });
});

describe("the fast clock while a real Node-RED starts its flows", () => {
  it("gives a node that starts late the time that the command station gave at once", async function () {
    this.timeout(120_000);
    const between = Array.from({ length: 100 }, (_, index) => ({ id: `note${index}`, type: "comment", wires: [] }));
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection", transport: "simulator" },
      { id: "source", type: "fast-clock-source", follow: "loconet", loconet: "bus" },
      { id: "clock", type: "fast-clock", clock: "source", wires: [["late"]] },
      ...between,
      { id: "late", type: "change", rules: [], wires: [["note0"]] },
    ]);
    await red.until(() => red.payloads("late").length > 0, 30_000);
    assert.equal(red.payloads("late")[0], "06:00");
  });
});
