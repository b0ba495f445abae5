import assert from "node:assert/strict";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { healsUnaided } from "#support/lcc-link-faults";
import { startNodeRed } from "#support/node-red";
import { BytePeer, dial, freePort } from "#support/peers";
import { serialCable } from "#support/pty";

const BOARD = "02.01.0D.00.00.01";
const flow = (settings) => [
  { id: "lcc", type: "openlcb-connection", transport: "serial", nodeId: "02.01.12.00.02.71", ...settings },
  { id: "in", type: "openlcb-event-in", connection: "lcc", wires: [["sink"]] },
  { id: "out", type: "openlcb-event-out", connection: "lcc", wires: [] },
  { id: "sink", type: "debug", active: false, wires: [] },
];
const connected = (red) => red.until(() => red.showsGreen("in"));
const heard = (red, event) => red.until(() => red.sent("in").some(({ topic }) => topic === event));

describe("an LCC adapter on a real serial port", () => {
  let board;
  beforeEach(() => (board = new SimulatedIoBoard()));
  afterEach(() => board.close());

  it("carries events both ways, and again after an unplug and after a deploy", async () => {
    const cable = await serialCable((channel) => board.attach(channel));
    const red = await startNodeRed(flow({ path: cable.path }));
    const roundTrip = async (line) => {
      await red.until(() => board.node.isOnline);
      red.send("out", { topic: `${BOARD}.02.${line}1` });
      await heard(red, `${BOARD}.01.${line}1`);
    };
    await connected(red);
    await roundTrip(5);
    await cable.unplug();
    await red.until(() => red.showsLinkDown("in"));
    await cable.plug();
    await connected(red);
    await roundTrip(6);
    await red.deploy(flow({ path: cable.path }));
    await roundTrip(7);
    const warnings = red.log.match(/\[warn\] \[openlcb-connection.*/g);
    assert.deepEqual(warnings, [...new Set(warnings)]);
  });

  it("is shared with the hub's clients", async () => {
    const cable = await serialCable((channel) => board.attach(channel));
    const port = await freePort();
    const red = await startNodeRed(flow({ transport: "listen", port, path: cable.path }));
    await connected(red);
    const client = await dial(port);
    client.write(":X195B4255N02010D0000010251;\n");
    await red.until(() => /:X195B4...N02010D0000010151;/.test(client.received));
    client.close();
  });

  const dialects = [
    ["tch", "!!XX119955BB44334433NN001100000000000000000000FFFFFFDD;;", ":X195B4255N0501010114090001;"],
    ["merg", ":XCACB4343N010000000000FFFD;", ":XCACB4255N0501010114090001;"],
    ["slcan", "T195B43438010000000000FFFD\r", "Z\rT195B425580501010114090001\r"],
  ];
  for (const [adapter, emergencyStop, event] of dialects) {
    it(`speaks ${adapter}`, async () => {
      let peer;
      const cable = await serialCable((channel) => (peer = new BytePeer(channel)));
      const red = await startNodeRed(flow({ path: cable.path, adapter }));
      await connected(red);
      red.send("out", { topic: "emergency stop" });
      await red.until(() => peer.received.includes(emergencyStop));
      peer.write(event);
      await heard(red, "05.01.01.01.14.09.00.01");
    });
  }
});

for (const transport of ["serial", "listen"]) {
  describe(`an LCC adapter with transport ${transport}`, () => {
    healsUnaided(async (attach) => {
      const cable = await serialCable(attach);
      return { ...cable, settings: { transport, path: cable.path, port: await freePort() } };
    });
  });
}
