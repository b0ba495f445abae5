import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";

const connection = { id: "loconet", type: "loconet-connection", transport: "simulator", interrogate: false };
const programmer = (settings, id = "programmer") => ({
  id,
  type: "loconet-programmer",
  connection: "loconet",
  ...settings,
});

async function answers(settings, ...messages) {
  const flow = await loadFlow([connection, programmer(settings)]);
  for (const msg of messages) await flow.send("programmer", msg);
  return flow.payloads("programmer");
}

describe("loconet-programmer", () => {
  it("reads the CV in its form on any message, and answers in that same message", async () => {
    const flow = await loadFlow([connection, programmer({ target: "track", operation: "read", cv: "8" })]);
    await flow.send("programmer", { topic: "button", payload: 1700000000000, ticket: 7, cv: 1 });
    const [{ topic, payload, ticket, loconet }] = flow.sent("programmer");
    assert.deepEqual([topic, payload, ticket], ["button", 13, 7]);
    assert.deepEqual(loconet, { target: "track", operation: "read", mode: "direct", cv: 8 });
    assert.match((await flow.shown("programmer")).text, /13/);
  });

  it("takes what its form leaves blank from the message, or from an object payload", async () => {
    const messages = [
      { topic: "write", cv: "3", payload: " 20 " },
      { cv: 3, payload: 99 },
      { payload: { address: 3, cv: 4, value: 0 } },
      { payload: { target: "station", cv: 21 } },
      { topic: "discover", target: "lncv", deviceClass: 6332 },
    ];
    assert.deepEqual(await answers({}, ...messages), [20, 20, 0, "closed", [{ deviceClass: 6332, address: 1 }]]);
  });

  it("finds a locomotive on the main by its name", async () => {
    const names = [{ kind: "locomotive", address: 3, name: "Shunter" }];
    const flow = await loadFlow([{ ...connection, names }, programmer({ target: "main", address: "shunter", cv: 8 })]);
    await flow.send("programmer", {});
    assert.deepEqual([flow.payloads("programmer"), flow.sent("programmer")[0].loconet.address], [[13], 3]);
  });

  it("ignores what was left in fields that no longer apply", async () => {
    const settings = { target: "track", operation: "readAddress", address: "junk", cv: "junk", value: "junk" };
    assert.deepEqual(await answers(settings, {}), [3]);
  });

  it("fails a bad request with its cause, and serves the next", async () => {
    const flow = await loadFlow([connection, programmer({ operation: "write", cv: 3 })]);
    await assert.rejects(flow.send("programmer", { payload: 1700000000000 }), /Value 1700000000000 .* 0 to 255/);
    await assert.rejects(flow.send("programmer", { payload: 1, target: "sv2", address: 9 }), /no answer from module 9/);
    assert.equal((await flow.shown("programmer")).fill, "red");
    await flow.send("programmer", { payload: 1 });
    assert.deepEqual(flow.payloads("programmer"), [1]);
  });

  it("shows a wrong setting without stopping the flow", async () => {
    const flow = await loadFlow([connection, programmer({ target: "board", operation: "read", cv: 65 })]);
    assert.match((await flow.shown("programmer")).text, /Option 65/);
  });

  it("shares one line with the other programmer nodes on its connection", async () => {
    const flow = await loadFlow([connection, programmer({ cv: 8 }, "maker"), programmer({ cv: 1 }, "address")]);
    await flow.timers.finish(Promise.all([flow.give("maker", {}), flow.give("address", {})]));
    assert.deepEqual([flow.payloads("maker"), flow.payloads("address")], [[13], [3]]);
  });

  it("drops its waiting writes when it is deployed away", async () => {
    const reader = programmer({ cv: 3 }, "reader");
    const flow = await loadFlow([connection, reader, programmer({ operation: "write", cv: 3 })]);
    for (const payload of [1, 2, 3]) flow.give("programmer", { payload });
    await flow.timers.advance(10);
    await flow.deploy([connection, reader], "nodes");
    await flow.send("reader", {});
    assert.deepEqual(flow.payloads("reader"), [1]);
  });
});
