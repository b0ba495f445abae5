import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { fieldsOf, isConfigType, NODE_TYPES, readProjectFile } from "#support/catalogue";
import { example, startNodeRed } from "#support/node-red";

const TAB = { id: "tab", type: "tab", label: "Flow" };
const at = (z, y) => ({ z, x: 200, y });
const pair = (z) => [
  { id: "server", type: "drivewire-server", ...at(z, 60), wires: [[], [], []] },
  { id: "bug", type: "drivewire-wirebug", server: "server", ...at(z, 120), wires: [["debug"], ["debug"]] },
  { id: "debug", type: "debug", active: false, ...at(z, 180), wires: [] },
];
const nodesIn = (page) => page.evaluate(() => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));

/** One node of every type, named for its type, with each reference pointing at the one node of the right type. */
async function everyReference() {
  const [flow, references] = [[], []];
  for (const type of NODE_TYPES) {
    const node = {
      id: type,
      type,
      ...(isConfigType(type) ? { z: "other" } : { ...at("other", 40 * flow.length), wires: [] }),
    };
    for (const [name, { widget, refersTo }] of Object.entries(await fieldsOf(type))) {
      const target = widget.type ?? refersTo;
      if (!NODE_TYPES.includes(target)) continue;
      node[name] = target;
      references.push({ type, name, target });
    }
    flow.push(node);
  }
  return { flow: [{ id: "other", type: "tab", label: "Imported" }, ...flow], references };
}

describe("a node that refers to another", () => {
  it("follows the copy when both are pasted, and keeps the original when it is pasted alone", async () => {
    const page = await openEditor(await startNodeRed([TAB, ...pair("tab")]));
    const paste = async (ids) => {
      const before = (await nodesIn(page)).map(({ id }) => id);
      await page.evaluate((ids) => {
        RED.view.select({ nodes: ids.map((id) => RED.nodes.node(id)) });
        RED.actions.invoke("core:copy-selection-to-internal-clipboard");
        RED.actions.invoke("core:paste-from-internal-clipboard");
      }, ids);
      await page.mouse.click(600, 500);
      return (await nodesIn(page)).filter(({ id }) => !before.includes(id));
    };
    const [server, bug] = await paste(["server", "bug"]);
    assert.equal(bug.server, server.id);
    assert.deepEqual(
      (await paste(["bug"])).map((copy) => copy.server),
      ["server"],
    );

    await openForm(page, bug.id);
    assert.equal(await page.inputValue('[data-field="server"] select'), server.id);
    await saveForm(page);
    assert.equal((await nodesIn(page)).find(({ id }) => id === bug.id).server, server.id);
    assert.deepEqual(page.problems, []);
  });

  it("stays within its own copy of a flow that is imported twice, whatever its type", async () => {
    const { flow, references } = await everyReference();
    assert.ok(references.some(({ type }) => type === "drivewire-wirebug") && references.length > 15);
    const page = await openEditor(await startNodeRed([TAB]));
    await page.evaluate((flow) => {
      RED.nodes.import(structuredClone(flow));
      // This is what "Import copy" does when Node-RED finds that the nodes are there already.
      RED.nodes.import(flow, { importMap: Object.fromEntries(flow.map(({ id }) => [id, "copy"])) });
    }, flow);
    const nodes = await nodesIn(page);
    for (const { type, name, target } of references) {
      const copies = nodes.filter((node) => node.type === type);
      const expected = copies.map(({ z }) => nodes.find((node) => node.type === target && node.z === z).id);
      assert.equal(new Set(expected).size, 2, type);
      assert.deepEqual(
        copies.map((node) => node[name]),
        expected,
        `${type} ${name}`,
      );
    }
    assert.deepEqual(page.problems, []);
  });

  it("gets a layout name, a page and a port of its own when an example is imported again", async () => {
    const page = await openEditor(await startNodeRed([TAB], { dashboard: true }));
    const flows = ["Dashboard - fast clock", "Dashboard - lights", "Drive trains from a phone"].map((name) =>
      JSON.stringify(example(name)),
    );
    await page.evaluate(([clock, ...others]) => {
      RED.view.importNodes(clock);
      // As "Import copy" does, which gives new ids.
      for (const flow of [...others, ...others]) RED.view.importNodes(flow, { generateIds: true });
    }, flows);
    await page.waitForFunction(
      () => RED.nodes.createCompleteNodeSet().filter(({ type }) => type === "ui-base").length === 1,
    );
    const nodes = await nodesIn(page);
    const all = (type, name) => nodes.flatMap((node) => (node.type === type ? String(node[name]) : [])).sort();
    assert.deepEqual(all("ui-base", "path"), ["/dashboard"]);
    assert.deepEqual(all("ui-page", "path"), ["/clock", "/lights", "/lights-2"]);
    assert.deepEqual(all("layout", "name"), ["Lights", "Lights 2", "Phones", "Phones 2"]);
    assert.deepEqual(all("withrottle-server", "port"), ["12090", "12091"]);
  });

  it("joins the demo's dashboard when an example is imported beside it, and Undo takes it away", async () => {
    const red = await startNodeRed(JSON.parse(readProjectFile("demo/flows.json")));
    const page = await openEditor(red);
    const before = await nodesIn(page);
    await page.evaluate((flow) => RED.view.importNodes(flow), JSON.stringify(example("Dashboard - fast clock")));
    await page.waitForFunction(() => RED.nodes.node("face-page")?.ui === "demo-dashboard");
    assert.equal((await nodesIn(page)).filter(({ type }) => type === "ui-base").length, 1);
    await page.evaluate(() => RED.actions.invoke("core:undo"));
    assert.deepEqual(await nodesIn(page), before);
    assert.deepEqual(page.problems, []);
  });

  it("stays within its own instance of a subflow", async () => {
    const instance = (id, y) => ({ id, type: "subflow:coco", ...at("tab", y), wires: [] });
    const subflow = { id: "coco", type: "subflow", name: "CoCo", in: [], out: [] };
    const red = await startNodeRed([TAB, subflow, ...pair("coco"), instance("a", 60), instance("b", 120)]);
    const ask = async (id, topic, payload) => {
      const before = red.sent(id, 1).length;
      red.send(id, { topic, payload });
      await red.until(() => red.sent(id, 1).length > before);
      return red.sent(id, 1).at(-1).payload;
    };
    await red.until(() => red.sent("a-bug").length > 0 && red.sent("b-bug").length > 0);
    await ask("a-bug", "write-registers", { x: 1 });
    await ask("b-bug", "write-registers", { x: 2 });
    assert.deepEqual([(await ask("a-bug", "read-registers")).x, (await ask("b-bug", "read-registers")).x], [1, 2]);
  });
});
