import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadFlow } from "#support/nodes";
import { until } from "#support/until";

const BOARD = "02.01.0D.00.00.01";
const OURS = "02.01.0D.11.22.33";
const LCC = { id: "lcc", type: "openlcb-connection", transport: "simulator", nodeId: OURS };

async function flowWith(type, settings, { others = [], ...options } = {}) {
  const flow = await loadFlow([LCC, { id: "it", type, connection: "lcc", ...settings }, ...others], options);
  await flow.timers.advance(500);
  const ask = async (msg) => (await flow.send("it", msg)).payload;
  return { flow, ask };
}

describe("the openlcb-config node", () => {
  const start = (settings = { target: BOARD }, options = undefined) => flowWith("openlcb-config", settings, options);

  it("lists the nodes with their names", async () => {
    const { ask, flow } = await start({ operation: "list" });
    const nodes = (await ask({})).map(({ nodeId, name, own }) => [nodeId, name, own]);
    assert.deepEqual(nodes, [
      [BOARD, "I/O board", false],
      [OURS, "Node-RED", true],
    ]);
    assert.equal((await flow.shown("it")).text, "2 found");
  });

  it("lists settings with their values and choices", async () => {
    const settings = await (await start()).ask({ topic: "Settings" });
    assert.deepEqual(
      settings.find(({ path }) => path === "Input 2/At start"),
      {
        path: "Input 2/At start",
        value: "Off",
        type: "int",
        description: "The input's state after a reboot.",
        default: 0,
        choices: [
          { value: 0, name: "Off" },
          { value: 1, name: "On" },
        ],
        readOnly: false,
        space: 253,
        address: 98,
        size: 1,
      },
    );
  });

  it("takes the node by name and the setting from the message, and answers with the same message", async () => {
    const { flow } = await start({ operation: "write" });
    await flow.send("it", { target: "i/o board", setting: "Input 1/At start", payload: true, topic: "mine", tag: 7 });
    const [{ topic, tag, payload, openlcb }] = flow.sent("it");
    assert.deepEqual([topic, tag, payload, openlcb.nodeId, openlcb.path], ["mine", 7, "On", BOARD, "Input 1/At start"]);
  });

  for (const [valueType, value, setting, wanted] of [
    ["text", "Yard west", "Node/Name", "Yard west"],
    ["number", "1", "Input 1/At start", "On"],
  ]) {
    it(`writes the ${valueType} in its form, and not an Inject node's timestamp`, async () => {
      const { ask } = await start({ operation: "write", target: BOARD, setting, valueType, value });
      assert.equal(await ask({ payload: 1798126778219 }), wanted);
    });
  }

  it("finishes two requests that arrive together, in order", async () => {
    const { flow } = await start({ target: BOARD, setting: "Node/Description" });
    await flow.timers.finish(
      Promise.all([flow.give("it", { topic: "write", payload: "Shed" }), flow.give("it", { topic: "read" })]),
    );
    assert.deepEqual(flow.payloads("it"), ["Shed", "Shed"]);
  });

  it("resets only when confirmed, and a backup undoes it", async () => {
    const { ask } = await start({ target: BOARD, setting: "Output 1/Name" });
    await ask({ topic: "write", payload: "Lamp" });
    const backup = await ask({ topic: "backup" });
    assert.match(backup, /^ {4}"Output 1\/Name": "Lamp",$/m);
    for (const confirm of [undefined, 1, "no", OURS]) {
      await assert.rejects(ask({ topic: "factory-reset", confirm }), /msg.confirm to erase/);
    }
    assert.equal(await ask({ topic: "read" }), "Lamp");
    await ask({ topic: "factory-reset", confirm: true });
    assert.equal(await ask({ topic: "read" }), "Output 1");
    assert.deepEqual((await ask({ topic: "restore", payload: Buffer.from(backup) })).written, ["Output 1/Name"]);
  });

  it("gives experts the raw memory", async () => {
    const { ask } = await start();
    await ask({ topic: "write-memory", address: "0x10", payload: "F0 0F", stream: true });
    await ask({ topic: "write-memory", address: 16, payload: [0x05], mask: [0x0f] });
    assert.deepEqual(await ask({ topic: "read-memory", address: 16, count: 2 }), Buffer.of(0xf5, 0x0f));
    assert.equal((await ask({ topic: "space" })).highestAddress, 799);
    assert.match(await ask({ topic: "cdi" }), /<repname>Input 1<\/repname>/);
  });

  it("says what is missing or wrong", async () => {
    const { ask, flow } = await start({});
    await assert.rejects(ask({ topic: "wipe" }), /Topic "wipe" is not allowed: use one of list, settings/);
    await assert.rejects(ask({ topic: "read" }), /Node is missing.*msg.target/);
    await assert.rejects(ask({ topic: "read", target: BOARD }), /Setting is missing.*msg.setting/);
    await assert.rejects(ask({ topic: "backup", target: "05.01.01.01.22.00" }), /did not answer.*check its id/);
    assert.deepEqual(flow.sent("it"), []);
  });

  it("shows the flow's events in our own node, whose name outlasts a restart", async () => {
    const others = [
      { id: "lamp", type: "openlcb-event-out", name: "Yard lamp", connection: "lcc", event: `${OURS}.00.01` },
    ];
    const { ask, flow } = await start({ target: OURS }, { others });
    assert.equal(await ask({ topic: "read", setting: "Produced/Yard lamp" }), `${OURS}.00.01`);
    await ask({ topic: "write", setting: "Node/Name", payload: "Dispatcher" });
    const restarted = await start({ target: OURS }, { userDir: flow.userDir });
    assert.equal(await restarted.ask({ topic: "read", setting: "Node/Name" }), "Dispatcher");
  });
});

describe("the openlcb-firmware node", () => {
  const start = (settings) => flowWith("openlcb-firmware", { target: BOARD, ...settings });
  const IMAGE = Buffer.alloc(5000, 0x5a);

  it("upgrades from a file, with progress on its second output", async () => {
    const { flow } = await start({ file: "board.bin" });
    writeFileSync(join(flow.userDir, "board.bin"), IMAGE);
    assert.deepEqual((await flow.give("it", { topic: "check" })).payload, {
      nodeId: BOARD,
      bytes: 5000,
      inBootloader: false,
    });
    // Reading the file takes real time, and virtual time must not run ahead of it.
    const upgrading = flow.give("it", { confirm: BOARD });
    await until(() => flow.sent("it", 1).length > 0);
    assert.deepEqual((await flow.timers.finish(upgrading)).payload, {
      nodeId: BOARD,
      bytes: 5000,
      method: "stream",
      attempts: 1,
      software: "2",
    });
    assert.deepEqual(
      flow.sent("it", 1).map(({ topic, payload }) => `${topic} ${payload}`),
      ["preparing 0", "sending 40", "sending 81", "sending 100", "restarting 100"],
    );
  });

  it("leaves the board alone without a confirmation, a file, or real bytes", async () => {
    const { ask, flow } = await start();
    await assert.rejects(ask({ payload: IMAGE }), /Confirm is missing/);
    await assert.rejects(flow.give("it", { confirm: true, filename: "nothing.bin" }), /There is no firmware file/);
    await assert.rejects(ask({ confirm: true, payload: "read as text" }), /as a Buffer/);
    assert.deepEqual(flow.sent("it", 1), []);
  });

  it("refuses a second upgrade meanwhile, cancels, and starts the board again", async () => {
    const { ask, flow } = await start();
    const first = flow.give("it", { confirm: true, payload: IMAGE });
    await flow.timers.advance(10);
    await assert.rejects(flow.give("it", { confirm: true, payload: IMAGE }), /still running/);
    await flow.give("it", { topic: "cancel" });
    await assert.rejects(flow.timers.finish(first), /cancelled.*bootloader/);
    await flow.timers.advance(500);
    assert.equal((await ask({ topic: "check", payload: IMAGE })).inBootloader, true);
    await ask({ topic: "resume" });
    assert.equal((await ask({ topic: "check", payload: IMAGE })).inBootloader, false);
  });
});

describe("the openlcb-loconet-gateway node", () => {
  const GATEWAY = "02.01.0D.11.22.34";
  const layout = (gateway) => [
    LCC,
    { id: "near", type: "loconet-connection", transport: "simulator" },
    { id: "far", type: "loconet-connection", transport: "openlcb", openlcb: "lcc" },
    { id: "gateway", type: "openlcb-loconet-gateway", loconet: "near", openlcb: "lcc", ...gateway },
    { id: "out", type: "loconet-out", connection: "far", kind: "turnout", address: "9" },
    { id: "in", type: "loconet-in", connection: "near", kind: "turnout", address: "9" },
  ];

  it("carries LocoNet nodes as an LCC node of its own, before and after a deploy", async () => {
    const flow = await loadFlow(layout({ nodeId: GATEWAY }));
    await flow.send("out", { payload: "thrown" });
    await flow.deploy(layout({ nodeId: GATEWAY, name: "Yard" }), "nodes");
    await flow.timers.advance(1000);
    await flow.send("out", { payload: "closed" });
    assert.deepEqual(flow.payloads("in"), ["thrown", "closed"]);
    assert.match((await flow.shown("gateway")).text, /^\d+ to LCC, \d+ to LocoNet$/);
  });

  it("carries a throttle and the programmer unchanged", async () => {
    const flow = await loadFlow([
      ...layout(),
      { id: "cab", type: "loconet-throttle", connection: "far", address: "1234" },
      { id: "speeds", type: "loconet-in", connection: "near", kind: "speed" },
      { id: "cv", type: "loconet-programmer", connection: "far", target: "track", operation: "read", cv: "8" },
    ]);
    await flow.send("cab", { payload: 20 });
    assert.equal(flow.payloads("speeds").at(-1), 20);
    assert.equal((await flow.send("cv", {})).payload, 13);
  });

  it("refuses a LocoNet that is itself behind a gateway", async () => {
    const flow = await loadFlow(layout({ loconet: "far" }));
    assert.match(flow.logs.find(({ id }) => id === "gateway").text, /go round for ever/);
  });
});
