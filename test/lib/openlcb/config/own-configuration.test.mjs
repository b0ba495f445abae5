import assert from "node:assert/strict";
import { OWN_CONFIGURATION_FORMAT, serveOwnConfiguration } from "#lib/openlcb/config/own-configuration";
import { RemoteConfiguration } from "#lib/openlcb/config/remote-configuration";
import { withMemory } from "#lib/openlcb/memory/client";
import { OUR_ID } from "#support/lcc";
import { configurableBoard } from "#support/lcc-config";

function memoryStore() {
  let text;
  return {
    load: () => text && OWN_CONFIGURATION_FORMAT.read(JSON.parse(text), 1),
    save: async (state) => void (text = JSON.stringify(state)),
  };
}

/** The board's node plays the configuration tool. */
async function ourNode(store, name = "Node-RED") {
  const { node, board, finish, timers } = await configurableBoard();
  node.setSnip({ name });
  serveOwnConfiguration(node, store);
  const starts = [];
  board.node.on(0x0100, ({ source }) => starts.push(source));
  const memory = (work) => finish(withMemory(board.node, OUR_ID, work));
  return { node, finish, timers, starts, memory, tool: new RemoteConfiguration(board.node, OUR_ID) };
}

describe("our own node in a configuration tool", () => {
  it("lists the flow's events under their names, read-only", async () => {
    const { node, tool, finish } = await ourNode();
    node.events.addProducer(`${OUR_ID}.00.01`, { label: "Süd <b>& 🚂\u0000" });
    node.events.addConsumer({ first: `${OUR_ID}.01.00`, last: `${OUR_ID}.01.FF` }, () => {}, { label: "Panel" });
    const readings = await finish(tool.readAll());
    assert.deepEqual(
      readings.slice(2).map(({ setting, value }) => [setting.path, value]),
      [
        ["Events/Produced/Süd <b>& 🚂", `${OUR_ID}.00.01`],
        ["Events/Consumed/Panel (first)", `${OUR_ID}.01.00`],
        ["Events/Consumed/Panel (last)", `${OUR_ID}.01.FF`],
      ],
    );
    await assert.rejects(finish(tool.write("Panel (first)", `${OUR_ID}.00.02`)), /read-only/);
  });

  it("initializes once after a deploy, and only if a tool had read its CDI", async () => {
    const { node, tool, finish, timers, starts } = await ourNode();
    node.events.addProducer(`${OUR_ID}.00.01`, { label: "One" });
    await timers.advance(2000);
    await finish(tool.cdi());
    node.events.addProducer(`${OUR_ID}.00.02`, { label: "Two" });
    node.events.addProducer(`${OUR_ID}.00.03`, { label: "Three" });
    await timers.advance(2000);
    assert.deepEqual(starts, [OUR_ID]);
    assert.equal((await finish(tool.read("Three"))).value, `${OUR_ID}.00.03`);
  });

  it("keeps each name's address through deploys and a restart, for a tool that has cached the CDI", async () => {
    const store = memoryStore();
    const first = await ourNode(store);
    first.node.events.addProducer(`${OUR_ID}.00.01`, { label: "Gone" });
    first.node.events.addProducer(`${OUR_ID}.00.02`, { label: "Lamp" });
    first.node.events.addConsumer(`${OUR_ID}.00.03`, () => {}, { label: "Lamp" });
    const cached = (await first.finish(first.tool.cdi())).settings.slice(2);

    const { node, tool, finish, memory } = await ourNode(store);
    node.events.addProducer(`${OUR_ID}.00.04`, { label: "New" });
    node.events.addConsumer(`${OUR_ID}.00.03`, () => {}, { label: "Lamp" });
    node.events.addProducer(`${OUR_ID}.00.05`, { label: "Lamp" });
    const seen = [];
    for (const { space, address } of cached) seen.push((await memory((m) => m.read(space, address, 8))).at(-1));
    assert.deepEqual(seen, [0, 5, 3]);
    assert.deepEqual(
      (await finish(tool.readAll())).slice(2).map(({ setting, value }) => [setting.path, setting.address, value]),
      [
        ["Events/Produced/Lamp", 8, `${OUR_ID}.00.05`],
        ["Events/Produced/New", 24, `${OUR_ID}.00.04`],
        ["Events/Consumed/Lamp", 16, `${OUR_ID}.00.03`],
      ],
    );
  });

  it("opens the state of version 1 whole, and starts with the addresses that it served", async () => {
    const store = memoryStore();
    await store.save({ eventIdsGiven: 5, names: { name: "Tower", description: "", insteadOf: "Node-RED" } });
    const { node, tool, finish, memory } = await ourNode(store);
    node.events.addConsumer(`${OUR_ID}.00.01`, () => {}, { label: "Button" });
    node.events.addProducer(`${OUR_ID}.00.02`, { label: "Lamp" });
    const { settings } = await finish(tool.cdi());
    assert.deepEqual(
      settings.slice(2).map(({ field, address }) => `${field.name} ${address}`),
      ["Lamp 0", "Button 8"],
    );
    assert.deepEqual([node.snip.name, await memory((m) => m.newEventIds(1))], ["Tower", [`${OUR_ID}.80.05`]]);
  });

  it("keeps a written name over a restart, until the flow gives it another", async () => {
    const store = memoryStore();
    const { tool, finish, starts } = await ourNode(store);
    await finish(tool.write("Name", "Dispatcher"));
    assert.deepEqual(starts, [OUR_ID]);
    assert.equal((await ourNode(store)).node.snip.name, "Dispatcher");
    assert.equal((await ourNode(store, "Yard panel")).node.snip.name, "Yard panel");
  });

  it("refuses a write to the version before its name, even of the same value", async () => {
    const { memory } = await ourNode();
    await assert.rejects(
      memory((m) => m.write(0xfb, 0, Buffer.of(2))),
      /read-only/,
    );
  });

  it("never gives out an event id twice or one in use, even after a factory reset and a restart", async () => {
    const store = memoryStore();
    const first = await ourNode(store);
    first.node.events.addProducer(`${OUR_ID}.80.01`);
    assert.deepEqual(await first.memory((m) => m.newEventIds(2)), [`${OUR_ID}.80.00`, `${OUR_ID}.80.02`]);
    await first.finish(first.tool.write("Name", "Dispatcher"));
    await first.memory((m) => m.factoryReset());
    const second = await ourNode(store);
    assert.deepEqual([first.node.snip.name, second.node.snip.name], ["Node-RED", "Node-RED"]);
    assert.deepEqual(await second.memory((m) => m.newEventIds(1)), [`${OUR_ID}.80.03`]);
  });
});
