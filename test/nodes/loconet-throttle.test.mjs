import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";

const BUS = { id: "bus", type: "loconet-connection", interrogate: false };
const throttle = (id, settings) => ({ id, type: "loconet-throttle", connection: "bus", ...settings });
const SPEEDS = { id: "speeds", type: "loconet-in", connection: "bus", kind: "speed" };

describe("loconet-throttle", () => {
  it("takes its locomotive as it is at start, and obeys each form of command", async () => {
    const flow = await loadFlow([BUS, throttle("cab", { address: "3" })]);
    assert.equal((await flow.shown("cab")).text, "3 forward 50%");
    assert.equal(flow.sent("cab")[0].topic, "throttle/3");
    for (const [msg, expected] of [
      [{ payload: "100%" }, { speed: 127 }],
      [{ payload: 20 }, { speed: 20 }],
      [{ topic: "speed/7", payload: "21" }, { speed: 21 }],
      [{ topic: "step", payload: 1 }, { speed: 2 }],
      [{ topic: "stop", payload: false }, { speed: 2 }],
      [{ payload: " Reverse" }, { direction: "reverse" }],
      [{ topic: "direction", payload: "toggle" }, { direction: "forward" }],
      [{ payload: { direction: "reverse", percent: 10 } }, { direction: "reverse", percent: 10 }],
      [{ payload: "emergency stop" }, { speed: 1 }],
      [{ topic: "release", payload: 1700000000000 }, { acquired: false }],
      [{ payload: "stop" }, { speed: 0, acquired: true }],
    ]) {
      await flow.send("cab", msg);
      const state = flow.payloads("cab").at(-1);
      assert.deepEqual(state, { ...state, ...expected }, JSON.stringify(msg));
    }
    await flow.send("cab", { topic: "F28", payload: "on" });
    assert.equal(flow.payloads("cab").at(-1).functions[28], true);
  });

  it("names what is wrong with a command, and sends nothing", async () => {
    const flow = await loadFlow([BUS, SPEEDS, throttle("cab", { address: "3" }), throttle("blank")]);
    for (const [id, msg, cause] of [
      ["cab", { payload: 128 }, /Speed 128 is not allowed.* 0 to 127/],
      ["cab", { payload: { speed: 5, f69: true } }, /Function "69" is not allowed.* 0 to 68/],
      ["cab", { topic: "direction", payload: "up" }, /forward, reverse or toggle/],
      ["cab", { payload: "faster" }, /"faster" is not allowed/],
      ["cab", { topic: "link", payload: 3 }, /cannot follow itself/],
      ["blank", { payload: 10 }, /Locomotive address is missing/],
      ["blank", { topic: "acquire", payload: "dispatched" }, /No locomotive has been dispatched/],
    ]) {
      await assert.rejects(flow.send(id, msg), cause);
    }
    assert.deepEqual(flow.sent("speeds"), []);
  });

  it("passes a dispatched locomotive to a node with no address, which drives several", async () => {
    const flow = await loadFlow([BUS, SPEEDS, throttle("cab", { address: "3" }), throttle("blank")]);
    await assert.rejects(flow.send("blank", { locoAddress: 3, payload: 10 }), /in use by another throttle/);
    await flow.send("cab", { payload: "dispatch" });
    await flow.send("blank", { topic: "acquire", payload: "dispatched" });
    await flow.send("blank", { payload: 10 });
    await flow.send("blank", { payload: { locoAddress: 4014, speed: 20 } });
    const driven = flow.sent("speeds").map(({ payload, loconet }) => `${loconet.locoAddress} at ${payload}`);
    assert.deepEqual(driven, ["3 at 10", "4014 at 20"]);
  });

  it("takes a locomotive's name wherever it takes an address", async () => {
    const names = [{ kind: "locomotive", address: 4014, name: "Big Boy" }];
    const nodes = [
      throttle("cab", { address: "big boy" }),
      throttle("blank"),
      throttle("lost", { address: "Mallard" }),
    ];
    const flow = await loadFlow([{ ...BUS, names }, ...nodes]);
    assert.equal((await flow.shown("cab")).text, "Big Boy forward 0%");
    await assert.rejects(flow.send("blank", { locoAddress: "Big Boy", payload: 5 }), /4014 is in use/);
    assert.match(flow.status("lost").text, /"Mallard" is not allowed/);
  });

  it("stops its train when it is deployed again, and gets the locomotive back", async () => {
    const flow = await loadFlow([BUS, SPEEDS, throttle("cab", { address: "3" })]);
    await flow.deploy([BUS, SPEEDS, throttle("cab", { address: "3", name: "renamed" })], "nodes");
    assert.deepEqual(flow.payloads("speeds"), [0]);
    assert.equal((await flow.shown("cab")).text, "3 forward 0%");
    assert.deepEqual(flow.logs, []);
  });
});
