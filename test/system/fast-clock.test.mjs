import { CommandStation } from "#lib/simulator/loconet/command-station";
import { playEvening } from "#support/lights-flow";
import { serialCable } from "#support/pty";

describe("the fast clock in a real Node-RED, over a serial port", () => {
  it("lights the buildings in the evening", async () => {
    const station = new CommandStation();
    const { path } = await serialCable((channel) => station.attach(channel));
    await playEvening(station, { transport: "serial", path });
  });
});
