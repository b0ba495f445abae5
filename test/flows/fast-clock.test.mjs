import { listenLink } from "#lib/link/listen";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { playEvening } from "#support/lights-flow";

import { openListener } from "#support/peers";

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
});
