import assert from "node:assert/strict";
import { openEditor, openForm, saveForm } from "#support/browser";
import { startNodeRed } from "#support/node-red";

describe("the LCC forms", () => {
  it("give a newly chosen SLCAN adapter 57600 baud and a new event in no start state, and keep saved ones", async () => {
    const serial = { type: "openlcb-connection", transport: "serial", path: "/nonexistent/adapter" };
    const flow = [
      { id: "tab", type: "tab", label: "Flow" },
      { id: "saved", ...serial, adapter: "slcan" },
      { id: "other", ...serial },
      { id: "in", type: "openlcb-event-in", z: "tab", x: 200, y: 60, connection: "other", event: "Inn", wires: [[]] },
    ];
    const page = await openEditor(await startNodeRed(flow));
    const rate = page.locator("#node-config-input-baudRate");
    await openForm(page, "saved");
    assert.deepEqual([await rate.inputValue(), await rate.getAttribute("placeholder")], ["", "115200"]);
    await saveForm(page);

    await openForm(page, "other");
    const rates = [];
    for (const adapter of ["slcan", "sprog", "slcan"]) {
      await page.selectOption("#node-config-input-adapter", adapter);
      rates.push(await rate.inputValue());
    }
    await saveForm(page);
    assert.deepEqual(rates, ["57600", "", "57600"]);
    assert.equal(await page.evaluate(() => RED.nodes.node("other").baudRate), "57600");

    assert.equal(await page.evaluate(() => RED.nodes.getType("openlcb-event-in").defaults.sendAtStart.value), false);
    await openForm(page, "in");
    assert.equal(await page.isChecked("#node-input-sendAtStart"), true);
    assert.deepEqual(page.problems, []);
  });
});
