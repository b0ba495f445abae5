import assert from "node:assert/strict";
import { CommandStation } from "#lib/exports/simulator";
import { bytes } from "#support/bytes";
import { startNodeRed } from "#support/node-red";
import { dial, freePort, serveOne } from "#support/peers";
import { savedFlow, savedFlowFolder } from "#support/saved-flow";
import { eventFrame, LONG, seededRandom, sensorReport } from "#support/traffic";

const DEPLOYS = LONG ? 2000 : 200;
const KINDS = ["full", "flows", "nodes"];
const EMPTY = [{ id: "tab", type: "tab" }];
/** Node's names for resources that must end by themselves. If one stays, the wait for it fails the test. */
const UNDER_WAY = /^(TCPSocketWrap|FSReq\w+|CloseReq|SimpleWriteWrap|SimpleShutdownWrap|Immediate)$/;

describe(`${DEPLOYS} deploys of all three kinds under traffic`, () => {
  it("leave no socket, port, timer or listener behind, and double no message", async function () {
    this.timeout(DEPLOYS * 3000);
    const random = seededRandom();
    const [station, hub] = [await serveOne(), await serveOne()];
    const commandStation = new CommandStation({});
    station.link.opened.on((channel) => commandStation.attach(channel));
    const [sharePort, becker] = [await freePort(), await freePort()];
    const flow = savedFlow({
      loconet: { transport: "tcp", port: station.port, sharePort },
      lcc: { transport: "tcp", port: hub.port },
      source: { running: true, rate: 600 },
      "loconet-in": { kind: "sensor", address: "", changesOnly: false, wires: [["loconet-out"]] },
      "openlcb-event-in": { event: "05.01.01.01.00.00.00.00-05.01.01.01.FF.FF.FF.FF", offEvent: "" },
      "drivewire-server": { transport: "listen", port: becker },
      "withrottle-server": { port: await freePort() },
      // Dashboard 2.0 is left out, so that what it keeps is not counted as ours.
    }).filter(({ type }) => !type.startsWith("ui-"));
    const red = await startNodeRed(flow, { userDir: savedFlowFolder(), execArgv: ["--expose-gc"] });

    let count = 0;
    const traffic = setInterval(() => {
      count++;
      station.peer?.write(sensorReport((count % 4096) + 1, count % 2 === 0));
      hub.peer?.write(eventFrame(count));
    }, 4);

    async function deploy(round) {
      const edited = flow[1 + random(flow.length - 1)];
      edited.name = `Edit ${round}`;
      await red.deploy(flow, KINDS[round % KINDS.length]);
      const heard = red.sent("loconet-in").length;
      await red.until(() => red.sent("loconet-in").length > heard);
      const coco = await dial(becker);
      coco.write(bytes("D2 02 00 00 05"));
      assert.equal((await coco.read(256))[0], 0xa5);
      // It stays connected in mid-request, for the next deploy to deal with.
    }

    /** What Node-RED holds with no flow, read once it has no socket and no input or output under way. */
    async function emptied() {
      await red.deploy(EMPTY);
      await red.until(() => station.link.clientCount + hub.link.clientCount === 0);
      const { resources, files, listeners } = await red.until(async () => {
        const measured = await red.measure();
        return !Object.keys(measured.resources).some((kind) => UNDER_WAY.test(kind)) && measured;
      });
      return { held: { resources, files, listeners }, heap: (await red.measure({ collect: true })).heapUsed };
    }

    try {
      const WARM_UP = 30;
      for (let round = 0; round < WARM_UP; round++) await deploy(round);
      const before = await emptied();
      for (let round = 0; round < DEPLOYS; round++) await deploy(round);
      // The links are still open here, so a listener that a node left on its bus would keep that node in memory, and
      // with it the whole flow of each deploy. Only the few flows in which the links were made may remain.
      const { nodes } = await red.measure({ collect: true });
      assert.ok(nodes <= 8 * flow.length, `${nodes} nodes are in memory for a flow of ${flow.length}`);
      const after = await emptied();
      assert.deepEqual(after.held, before.held);
      assert.equal(before.held.resources.TCPServerWrap, 1, "only the editor listens");
      assert.ok(after.heap - before.heap < 4 * 2 ** 20, `The heap grew by ${after.heap - before.heap} bytes`);
    } finally {
      clearInterval(traffic);
      commandStation.close();
      await Promise.all([station.link.close(), hub.link.close()]);
    }

    for (const id of ["loconet-in", "openlcb-event-in"]) {
      const topics = red.sent(id).map(({ topic }) => topic);
      assert.ok(topics.length > DEPLOYS / 10, `${id} heard ${topics.length}`);
      assert.deepEqual(
        topics.filter((topic, index) => topics.slice(Math.max(0, index - 20), index).includes(topic)),
        [],
      );
    }
    assert.equal(red.log.match(/.*(in use|Error stopping|MaxListeners|Uncaught|TypeError).*/)?.[0], undefined);
  });
});
