import assert from "node:assert/strict";
import { bytes } from "#support/bytes";
import { startNodeRed } from "#support/node-red";
import { echo, serveOne } from "#support/peers";
import { sensorReport, tcpConnection } from "#support/traffic";

describe("a flow that runs away", function () {
  this.timeout(120_000);
  let peer, received;
  const CATCH = { id: "catch", type: "catch", wires: [["nowhere"]] };
  const errors = (red) => red.sent("catch").map(({ error }) => error.message);
  const serve = async (answer) => {
    received = Buffer.alloc(0);
    peer = await serveOne((chunk, channel) => {
      received = Buffer.concat([received.subarray(-1_000_000), chunk]);
      answer?.(chunk, channel);
    });
  };
  afterEach(() => peer.link.close());

  async function loconet(loop) {
    await serve(echo);
    const out = (id, kind) => ({ id, type: "loconet-out", connection: "bus", kind, wires: [] });
    const input = { id: "in", type: "loconet-in", connection: "bus", kind: "sensor", wires: [loop] };
    const outputs = [out("one", "sensor"), out("two", "sensor"), out("turnouts", "turnout"), out("power", "power")];
    const red = await startNodeRed([tcpConnection(peer.port), input, ...outputs, CATCH]);
    await red.until(() => peer.peer);
    return red;
  }

  async function powerOffGetsThrough(red, cause) {
    await red.until(() => errors(red).length > 0);
    assert.match(errors(red)[0], cause);
    red.send("power", { payload: "off" });
    await red.until(() => received.includes(bytes("82 7D")));
  }

  it("by wiring LocoNet's output back to its input is told so, and power off still gets through", async () => {
    const red = await loconet(["one", "two"]);
    peer.peer.write(sensorReport(19, true));
    await powerOffGetsThrough(red, /the flow loops/);
  });

  it("by flooding a LocoNet output meets a limit, and power off goes to the front", async () => {
    const red = await loconet([]);
    for (let count = 0; count < 3000; count++)
      red.send("turnouts", { topic: `turnout/${1 + (count % 1000)}`, payload: true });
    await powerOffGetsThrough(red, /1000 LocoNet messages are waiting/);
    const commands = received
      .subarray(0, received.indexOf(bytes("82 7D")))
      .filter((byte, at) => byte === 0xb0 && received[at + 2] & 0x10);
    assert.ok(commands.length < 1000, `${commands.length} commands went first`);
  });

  it("by wiring an LCC event back to itself is told so, and emergency off still gets through", async () => {
    await serve();
    const node = (id, type, event, wires) => ({ id, type, connection: "lcc", event, wires });
    const LOOPED = "02.01.0D.12.34.56.00.01";
    const red = await startNodeRed([
      { id: "lcc", type: "openlcb-connection", transport: "tcp", port: peer.port },
      node("in", "openlcb-event-in", LOOPED, [["one", "two"]]),
      ...["one", "two"].map((id) => node(id, "openlcb-event-out", LOOPED, [])),
      node("stop", "openlcb-event-out", "01.00.00.00.00.00.FF.FF", []),
      CATCH,
    ]);
    red.send("one", { payload: true });
    await red.until(() => errors(red).length > 0);
    assert.match(errors(red)[0], /the flow loops/);
    red.send("stop", { payload: true });
    await red.until(() => /:X195B4...N010000000000FFFF;/.test(received.toString("latin1")));
  });
});
