import assert from "node:assert/strict";
import { NODE_TYPES } from "#support/catalogue";
import { startNodeRed } from "#support/node-red";
import { freePort } from "#support/peers";
import { savedFlow, savedFlowFolder } from "#support/saved-flow";

describe("a saved flow of every node", () => {
  it("loads whole, and each protocol answers in the released shape", async function () {
    this.timeout(120_000);
    const flow = savedFlow({ "withrottle-server": { port: await freePort() } });
    assert.deepEqual(
      NODE_TYPES.filter((type) => !flow.some((node) => node.type === type)),
      [],
    );
    const red = await startNodeRed(flow, { userDir: savedFlowFolder() });
    const first = (id, wanted = () => true, output = 0) =>
      red.until(() => red.sent(id, output).find(wanted)).catch((cause) => assert.fail(`${id}: ${cause.message}`));

    red.send("loconet-out", { payload: true });
    const turnout = await first("loconet-in", ({ loconet }) => loconet.own);
    const { kind, hex, address, position, on } = turnout.loconet;
    assert.deepEqual([turnout.topic, turnout.payload], ["turnout/5", "thrown"]);
    assert.deepEqual([kind, hex, address, position, on], ["turnout", "B0 04 10 5B", 5, "thrown", true]);

    red.send("layout-out", { payload: "thrown" });
    const named = await first("layout-in");
    assert.deepEqual([named.topic, named.payload, named.thing.cause], ["turnout/Crossover 3/4", "thrown", "changed"]);
    await first("layout-condition", ({ payload }) => payload === true);

    red.send("openlcb-event-out", { payload: "on" });
    const event = await first("openlcb-event-in", ({ payload }) => payload === true);
    assert.deepEqual(
      [event.topic, event.openlcb.eventId, event.openlcb.source],
      ["02.01.0D.12.34.56.00.01", event.topic, "02.01.0D.12.34.56"],
    );

    const { topic, payload, clock } = await first("fast-clock");
    assert.deepEqual(
      [topic, payload, clock.hour, clock.minute, clock.rate, clock.running],
      ["clock", "18:30", 18, 30, 4, false],
    );
    assert.equal((await first("fast-clock-schedule")).payload, true);

    red.send("loconet-programmer", {});
    assert.equal((await first("loconet-programmer")).payload, 3);
    red.send("openlcb-config", {});
    assert.match(JSON.stringify((await first("openlcb-config")).payload), /02\.01\.0D\.00\.00\.01/);

    for (const id of ["drivewire-server", "corsham-drive"]) {
      const read = await first(id, (msg) => msg.topic === "read" && msg.payload.status === "ok");
      for (const name of ["op", "drive", "sector", "file", "status", "ms"]) assert.ok(name in read.payload, name);
    }
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});

describe("a message sent while Node-RED is still making its nodes", () => {
  it("reaches a node that is made later", async function () {
    this.timeout(120_000);
    const power = { id: "power", type: "loconet-in", connection: "bus", kind: "power", wires: [["last"]] };
    const between = Array.from({ length: 200 }, (_, index) => ({ id: `note${index}`, type: "comment", wires: [] }));
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection" },
      power,
      ...between,
      { id: "last", type: "counter", wires: [] },
    ]);
    await red.until(() => red.sent("power").length > 0);
    await red.until(async () => (await red.measure()).counts.last === red.sent("power").length, 5000);
  });
});
