import assert from "node:assert/strict";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { cableTo } from "#support/cables";
import { example } from "#support/node-red";
import { loadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { FakePhone } from "#support/phones";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const SERVER = "phones-server";

/** The example, with a phone on a real socket that has two trains running. */
async function driving() {
  const timers = new VirtualTimers();
  const station = new CommandStation({ timers, paced: true });
  const cable = cableTo(station);
  const port = await freePort();
  const flowWith = (server, bus) =>
    example("Drive trains from a phone", {
      "phones-bus": { ...cable.settings, ...bus },
      [SERVER]: { port, z: "tab", ...server },
    }).filter(({ type }) => !["tab", "comment"].includes(type));
  const flow = await loadFlow(flowWith(), { timers });
  await timers.advance(6000);
  const phone = new FakePhone((await dial(port)).end);
  const speeds = () => [3, 9].map((address) => station.slots.motionOf(address)?.speed).join();
  /** Virtual time stands still until the server has answered, so a slow machine cannot make the phone seem silent. */
  const say = async (...lines) => {
    await until(() => phone.has("*10"));
    phone.lines();
    phone.say(...lines, "NJo");
    await until(() => phone.has("*10"));
    await timers.advance(500);
  };
  await say("M0+S3<;>ESwitcher", "M0+S9<;>S9", "M0A*<;>V30");
  // A train starts only once the real disk has saved that it is driven.
  await until(async () => (await timers.advance(5), speeds() === "31,31"));
  return { flow, flowWith, timers, station, cable, phone, say, speeds };
}

describe("withrottle-server", () => {
  it("keeps its phones, their trains and their clock through a full deploy that changes what they may do", async () => {
    const { flow, flowWith, timers, station, phone, say, speeds } = await driving();
    await flow.deployInSteps(flowWith({ power: false }), "full");
    assert.equal(speeds(), "31,31");
    await say("M0A*<;>V50", "PPA0", "PRA2loop");
    assert.deepEqual([speeds(), station.power, station.turnout(2)], ["51,51", "on", "thrown"]);
    assert.equal((await flow.shown(SERVER)).text, "Jo");
    await timers.advance(15_000);
    await until(() => phone.has("PFT21660<;>4.0"));
  });

  it("stops the trains of a phone that left during an outage, when the link is back", async () => {
    const { flow, timers, cable, phone, speeds } = await driving();
    cable.unplug();
    await timers.advance(1000);
    phone.say("Q");
    await timers.advance(15_000);
    assert.equal(speeds(), "31,31");
    cable.replug();
    await timers.advance(15_000);
    assert.match(speeds(), /^[01],[01]$/);
    assert.notEqual((await flow.shown(SERVER)).text, "Jo");
  });

  it("stops the trains and disconnects the phones when it is deleted", async () => {
    const { flow, flowWith, phone, speeds } = await driving();
    await flow.deployInSteps(
      flowWith().filter(({ id }) => id !== SERVER),
      "nodes",
    );
    assert.equal(speeds(), "0,0");
    await until(() => phone.end.destroyed);
  });

  it("stops the trains, and keeps the phones, when the layout's connection changes", async () => {
    const { flow, flowWith, phone, speeds } = await driving();
    await flow.deployInSteps(flowWith({}, { transport: "simulator" }), "nodes");
    assert.equal(speeds(), "0,0");
    await until(() => phone.has("M0-S3<;>") && phone.has("M0-S9<;>"));
    assert.equal(phone.end.destroyed, false);
  });

  it("is not announced on loopback, and says so", async () => {
    const server = {
      id: SERVER,
      type: "withrottle-server",
      layout: "railroad",
      port: await freePort(),
      announce: true,
    };
    const flow = await loadFlow([{ id: "railroad", type: "layout" }, server]);
    assert.match(flow.logs.map(({ text }) => text).join(), /not announced, because on 127.0.0.1 only this computer/);
  });
});
