import assert from "node:assert/strict";
import { PATIENT } from "#support/drivewire";
import { example, startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";
import { newCard, playExchanges } from "../lib/corsham/exchanges.mjs";

describe("the Corsham example in Node-RED", function () {
  this.timeout(120_000);

  it("serves a card over TCP, and tells the flow", async () => {
    const [folder, port] = [newCard(), await freePort()];
    const red = await startNodeRed(
      example("Corsham drive", { "corsham-drive": { transport: "listen", port, folder, ...PATIENT } }),
    );
    await playExchanges(await dial(port), folder);
    red.send("corsham-ask-status");
    const { writes, drives } = await red.until(() => red.payloads("corsham-card", 1)[0]);
    assert.deepEqual([writes, drives.map(({ drive }) => drive)], [5, [0, 3]]);
    const read = await red.until(() => red.payloads("corsham-card").find(({ op }) => op === "read"));
    assert.equal(read.sector, 2);
    assert.equal(red.sent("corsham-card", 2)[0].topic, "led/0");
  });
});
