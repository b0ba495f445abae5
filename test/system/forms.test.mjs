import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { isConfigType, NODE_TYPES } from "#support/catalogue";
import { savedFlow, savedFlowFolder } from "#support/saved-flow";
import { onTab, startNodeRed } from "#support/node-red";

const exported = (page) => page.evaluate(() => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));

describe("every node's form", () => {
  const saved = savedFlow();
  const ours = saved.filter(({ type }) => NODE_TYPES.includes(type));
  const dashboard = saved.filter((node) => node.type.startsWith("ui-") && !ours.includes(node));
  const isReference = ([name, value]) => name === "id" || saved.some(({ id }) => id === value);
  const bare = ours.map((node) => ({
    ...Object.fromEntries(
      Object.entries(node).filter((entry) => !["z", "type"].includes(entry[0]) && isReference(entry)),
    ),
    type: node.type,
    ...(isConfigType(node.type) ? {} : { wires: [] }),
  }));

  for (const [kind, flow] of [
    ["a saved flow", saved],
    ["a flow that gives no settings", onTab([...dashboard, ...bare])],
  ]) {
    it(`opens and saves with no console error and no changed value, in ${kind}`, async function () {
      this.timeout(400_000);
      const page = await openEditor(await startNodeRed(flow, { userDir: savedFlowFolder() }));
      const before = await exported(page);
      assert.deepEqual([...new Set(ours.map(({ type }) => type))].sort(), NODE_TYPES);
      for (const { id, type } of ours) {
        await openForm(page, id);
        const form = page.locator(".signalbox-form");
        assert.doesNotMatch(await form.innerText(), /node-(config-)?input-|\w\.fields\.|undefined/, type);
        if (flow === saved)
          assert.deepEqual(await form.locator(".signalbox-problem:visible").allInnerTexts(), [], type);
        await saveForm(page);
      }
      assert.deepEqual(await exported(page), before);
      assert.equal(await page.evaluate(() => RED.nodes.dirty()), false);
      assert.deepEqual(page.problems, []);
    });
  }

  it("shows only the fields that apply, explains a wrong value beside it, and saves an edit", async () => {
    const page = await openEditor(await startNodeRed([{ id: "bus", type: "loconet-connection" }]));
    const row = (name) => page.locator(`.signalbox-row[data-field="${name}"]`);
    await openForm(page, "bus");
    assert.equal(await row("port").isVisible(), false);
    await page.selectOption("#node-config-input-transport", "lbserver");
    assert.equal(await row("path").isVisible(), false);
    assert.equal(await page.getAttribute("#node-config-input-port", "placeholder"), "1234");
    await page.fill("#node-config-input-port", "99999");
    assert.match(await row("port").locator(".signalbox-problem").innerText(), /from 1 to 65535/);
    await saveForm(page);
    const node = () => page.evaluate(() => ["transport", "port", "valid"].map((name) => RED.nodes.node("bus")[name]));
    assert.deepEqual(await node(), ["lbserver", "99999", false]);
  });

  it("starts a new node with the better choice, and leaves a saved node that lacks the setting as it was", async () => {
    const flow = [
      { id: "bus", type: "openlcb-connection" },
      {
        id: "old",
        type: "openlcb-event-in",
        connection: "bus",
        event: "05.01.01.01.22.00.00.01",
        offEvent: "05.01.01.01.22.00.00.02",
        wires: [[]],
      },
    ];
    const page = await openEditor(await startNodeRed(flow));
    await openForm(page, "old");
    assert.equal(await page.isChecked("#node-input-sendAtStart"), true);
    await page.fill("#node-input-name", "Renamed");
    await saveForm(page);
    const palette = page.locator('.red-ui-palette-node[data-palette-type="openlcb-event-in"]');
    await palette.dragTo(page.locator("#red-ui-workspace-chart"), { steps: 8 });
    const nodes = (await exported(page)).filter(({ type }) => type === "openlcb-event-in");
    assert.deepEqual(
      nodes.map(({ name, sendAtStart }) => [name, sendAtStart]),
      [
        ["Renamed", undefined],
        ["", false],
      ],
    );
  });

  it("keeps a typed address when Tab or Enter is pressed, and takes a suggestion by the arrow keys", async () => {
    const names = [{ kind: "sensor", address: 19, name: "Block 5" }];
    const red = await startNodeRed([
      { id: "bus", type: "loconet-connection", names },
      { id: "in", type: "loconet-in", connection: "bus", kind: "sensor", wires: [[]] },
    ]);
    const page = await openEditor(red);
    await openForm(page, "in");
    const suggestion = page.locator(".signalbox-suggestion", { hasText: "Block 5" });
    for (const [keys, expected] of [
      [["Tab"], "5"],
      [["Enter"], "5"],
      [["ArrowDown", "Enter"], "Block 5"],
    ]) {
      await page.fill("#node-input-address", "5");
      await suggestion.waitFor();
      for (const key of keys) await page.keyboard.press(key);
      await suggestion.waitFor({ state: "detached" });
      assert.equal(await page.inputValue("#node-input-address"), expected, keys.join());
    }
    assert.deepEqual(page.problems, []);
  });

  it("names a release of Node-RED whose editor lacks a function that the forms call", async () => {
    const page = await openEditor(await startNodeRed([]));
    const notice = page.locator(".red-ui-notification", { hasText: "not supported" });
    assert.equal(await notice.count(), 0);
    await page.route("**/red/main.min.js*", async (route) =>
      route.fulfill({ body: `delete RED.view.createNode; ${await (await route.fetch()).text()}` }),
    );
    await page.reload();
    assert.match(await notice.innerText(), /Node-RED \d+\.\d+\S* is not supported, .* RED\.view\.createNode/);
  });

  it("offers the computer's serial ports", async () => {
    const path = "/dev/serial/by-id/usb-Digitrax_PR4-if00";
    const page = await openEditor(await startNodeRed([{ id: "bus", type: "loconet-connection" }]));
    await page.route("**/signalbox/serial-ports*", async (route) => {
      const found = await (await route.fetch()).json();
      await route.fulfill({ json: [{ path, device: "/dev/ttyACM0" }, ...found] });
    });
    await openForm(page, "bus");
    await page.selectOption("#node-config-input-transport", "serial");
    await page.click("#node-config-input-path");
    await page.click(".signalbox-suggestion:has-text('Digitrax_PR4')");
    assert.equal(await page.inputValue("#node-config-input-path"), path);
  });
});
