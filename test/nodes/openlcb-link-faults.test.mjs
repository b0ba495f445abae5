import assert from "node:assert/strict";
import { listenLink } from "#lib/link/listen";
import { healsUnaided } from "#support/lcc-link-faults";
import { loadFlow } from "#support/nodes";
import { dial, freePort, openListener } from "#support/peers";
import { until } from "#support/until";

describe("an LCC connection to a hub over TCP", () => {
  let hub;
  afterEach(() => hub.close());

  healsUnaided(async (attach) => {
    const port = await freePort();
    const plug = () => {
      hub = listenLink({ port });
      hub.opened.on(attach);
      return openListener(hub);
    };
    await plug();
    return { settings: { transport: "tcp", port }, unplug: () => hub.close(), plug };
  });
});

describe("an LCC connection that is the hub", () => {
  const start = (port) =>
    loadFlow([
      { id: "lcc", type: "openlcb-connection", transport: "listen", port },
      { id: "out", type: "openlcb-event-out", connection: "lcc" },
    ]);
  const shows = (flow, text) => until(async () => text.test((await flow.shown("out"))?.text), `status ${text}`);
  const receives = (client, text) => until(() => client.received.includes(text), text);

  it("greets a client that comes back after dying in mid-frame, and owes it a stop but no move", async () => {
    const port = await freePort();
    const flow = await start(port);
    await shows(flow, /listening/);
    const first = await dial(port);
    await receives(first, ":X19100");
    first.write(":X195B4255N0501");
    first.close();
    await shows(flow, /listening/);
    await flow.send("out", { topic: "turnout 1 thrown" });
    await flow.send("out", { topic: "emergency stop" });
    const second = await dial(port);
    await receives(second, ":X19100");
    await receives(second, "N010000000000FFFD;");
    await flow.send("out", { topic: "emergency off" });
    await receives(second, "N010000000000FFFF;");
    assert.doesNotMatch(String(second.received), /:X195B4...N0101020000FF0008;/);
    assert.deepEqual(flow.logs, []);
  });

  it("serves the others while one client neither speaks nor reads", async () => {
    const port = await freePort();
    const flow = await start(port);
    await shows(flow, /listening/);
    const [frozen, working] = [await dial(port), await dial(port)];
    frozen.end.pause();
    await flow.timers.advance(600_000);
    working.write(":X19490255N;");
    await receives(working, ":X19170");
    await flow.send("out", { topic: "emergency off" });
    await receives(working, "N010000000000FFFF;");
    frozen.close();
  });

  it("says once that its port is taken, refuses commands meanwhile, and takes the port when it is free", async () => {
    const other = listenLink({ port: 0 });
    const flow = await start(await openListener(other));
    await shows(flow, /in use/);
    await assert.rejects(flow.send("out", { topic: "emergency stop" }), /in use/);
    await other.close();
    await shows(flow, /listening/);
    assert.equal(flow.logs.filter(({ level }) => level === "warn").length, 1);
  });
});
