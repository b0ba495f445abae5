import assert from "node:assert/strict";
import { loadFlow } from "#support/nodes";

const plain = (messages) =>
  messages.map(({ topic, payload }) => [topic, payload]).filter(([, payload]) => payload !== "");

describe("layout-mqtt node", () => {
  it("sends each message to the other side, on that side's output", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt", prefix: "club", clockRole: "follow" }]);
    await flow.send("mqtt", { topic: "sensor/19", payload: true });
    await flow.send("mqtt", { topic: "club/track/turnout/5", payload: "THROWN", retain: false });
    const clock = { hour: 6, minute: 5, rate: 4, running: true };
    await flow.send("mqtt", { topic: "club/track/clock", payload: clock, retain: true });
    assert.deepEqual(plain(flow.sent("mqtt", 0)), [["club/track/sensor/19", "ACTIVE"]]);
    assert.ok(flow.sent("mqtt", 0).every(({ retain }) => retain));
    assert.deepEqual(plain(flow.sent("mqtt", 1)), [["turnout/5", "thrown"]]);
    assert.deepEqual(plain(flow.sent("mqtt", 2)), [["clock", "06:05"]]);
  });

  it("says once, with the cure, that the broker is not heard", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt" }]);
    await flow.timers.advance(60_000);
    assert.equal(flow.status("mqtt").text, "The MQTT broker is not heard");
    assert.equal(flow.logs.length, 1);
    assert.match(flow.logs[0].text, /mqtt in node with the topic track\/#/);
  });

  it("refuses a payload that is neither on nor off, and a clock that it was not told to share", async () => {
    const flow = await loadFlow([{ id: "mqtt", type: "layout-mqtt" }]);
    await assert.rejects(flow.send("mqtt", { topic: "turnout/5", payload: "left" }), /Turnout state "left"/);
    await assert.rejects(flow.send("mqtt", { topic: "clock", clock: {} }), /lead it or to follow it/);
    assert.deepEqual(plain(flow.sent("mqtt")), []);
  });
});
