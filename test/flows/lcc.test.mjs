import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { bytes } from "#support/bytes";
import { example, startNodeRed } from "#support/node-red";
import { BytePeer, dial, freePort, openListener } from "#support/peers";

describe("LCC and LocoNet in a real Node-RED", function () {
  this.timeout(120_000);
  let board;
  let links;
  let changes;
  let loconet;

  beforeEach(async () => {
    board = new SimulatedIoBoard();
    links = [listenLink({ port: 0 }), listenLink({ port: 0 })];
    links[0].opened.on((channel) => board.attach(channel));
    links[1].opened.on((channel) => {
      loconet = new BytePeer(channel);
      // A LocoNet interface gives back what it sends.
      channel.data.on((chunk) => channel.write(chunk));
    });
    changes = {
      "openlcb-connection": { transport: "tcp", port: await openListener(links[0]) },
      "loconet-connection": { transport: "tcp", port: await openListener(links[1]) },
    };
  });

  afterEach(() => Promise.all([board, ...links].map((part) => part.close())));

  const connected = (red, ...ids) => red.until(() => ids.every((id) => red.showsGreen(id)));

  it("a LocoNet sensor drives an LCC event", async () => {
    const red = await startNodeRed(example("A LocoNet sensor drives an LCC event", changes));
    await connected(red, "sensor-lcc-sensor", "sensor-lcc-lamp");
    await red.until(() => board.node.isOnline);
    // A sensor's very first report may be taken for an answer, which the example leaves out.
    loconet.write(bytes("B2 00 60 2D B2 00 70 3D"));
    await red.until(() => board.outputs[0].on);
    loconet.write(bytes("B2 00 60 2D"));
    await red.until(() => !board.outputs[0].on);
  });

  it("an LCC event throws a LocoNet turnout, and starting does not", async () => {
    const [thrown, closed] = [bytes("B0 00 10 5F"), bytes("B0 00 30 7F")];
    const red = await startNodeRed(example("An LCC event throws a LocoNet turnout", changes));
    await connected(red, "lcc-turnout-switch", "lcc-turnout-turnout");
    await red.until(() => board.node.isOnline);
    board.setInput(5, true);
    await red.until(() => loconet.received.includes(thrown));
    assert.equal(loconet.received.includes(closed), false);
    red.send("lcc-turnout-up");
    red.send("lcc-turnout-down");
    await red.until(() => loconet.received.includes(closed));
  });

  it("a board answers the message node, and the flow's own hub serves a client", async () => {
    const port = await freePort();
    const hub = { id: "hub", type: "openlcb-connection", transport: "listen", port, nodeId: "02.01.12.00.02.71" };
    const all = {
      id: "all",
      type: "openlcb-event-in",
      connection: "hub",
      wires: [["lcc-ask-debug"]],
      z: "lcc-ask-tab",
    };
    const red = await startNodeRed([...example("Ask an LCC node about itself"), hub, { ...all, x: 0, y: 0 }]);
    await connected(red, "lcc-ask-message");
    red.send("lcc-ask-name");
    assert.equal((await red.until(() => red.payloads("lcc-ask-message")[0])).snip.model, "Simulated I/O board");

    await red.until(() => red.status("all")?.text.startsWith("listening"));
    const client = await dial(port);
    client.write(":X195B4255N0;:X195B4255N0501010114090001;:X19828255N0343;");
    await red.until(() => client.received.includes(":X19668343N0255"));
    assert.equal((await red.until(() => red.sent("all")[0])).topic, "05.01.01.01.14.09.00.01");
    client.close();
  });
});
