import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytes } from "#support/bytes";
import { loadFlow, unloadFlow } from "#support/nodes";
import { freePort } from "#support/peers";
import { until } from "#support/until";

const BOARD = "02.01.0D.00.00.01";
const US = "05.01.01.01.22.00";
const [ON, OFF] = [`${US}.00.01`, `${US}.00.02`];
const connection = { id: "lcc", type: "openlcb-connection", transport: "simulator", nodeId: US };
const eventIn = (settings) => ({ id: "in", type: "openlcb-event-in", connection: "lcc", ...settings });
const eventOut = (settings) => ({ id: "out", type: "openlcb-event-out", connection: "lcc", ...settings });
const message = (settings) => ({ id: "message", type: "openlcb-message", connection: "lcc", ...settings });
const line = (suffix) => ({ event: `${BOARD}.${suffix}1`, offEvent: `${BOARD}.${suffix}0` });

async function start(nodes, options) {
  const flow = await loadFlow(nodes[0].id === "lcc" ? nodes : [connection, ...nodes], options);
  await flow.timers.advance(300);
  return flow;
}

describe("openlcb-event-in and openlcb-event-out", () => {
  it("switch a board's output, and hear its feedback input", async () => {
    const flow = await start([eventOut(line("02.5")), eventIn({ ...line("01.5"), sendAtStart: false })]);
    for (const payload of [" Thrown ", "0"]) await flow.send("out", { payload });
    assert.deepEqual(
      flow.sent("in").map(({ topic, payload, openlcb }) => ({ topic, payload, openlcb })),
      [true, false].map((payload) => {
        const eventId = `${BOARD}.01.5${Number(payload)}`;
        return { topic: eventId, payload, openlcb: { eventId, source: BOARD, own: false } };
      }),
    );
    assert.deepEqual(await flow.shown("in"), { fill: "green", shape: "dot", text: "false" });
  });

  it("tell a flow how a pair stands at start, once, and move nothing", async () => {
    const flow = await start([
      eventIn(line("01.1")),
      eventIn({ id: "output", ...line("02.1") }),
      eventIn({ id: "all" }),
    ]);
    for (const id of ["in", "output"]) {
      assert.deepEqual(
        flow.sent(id).map(({ payload, openlcb }) => [payload, openlcb.found]),
        [[false, true]],
      );
    }
    assert.deepEqual(flow.sent("all"), []);
  });

  it("deliver an event produced here to consumers here, with its payload", async () => {
    const flow = await start([eventOut({ event: "0501010122000001" }), eventIn({ event: "05:01:01:01:22:00:00:01" })]);
    await flow.send("out", { payload: 1734000000000, data: [1, 2, 3, 4, 5, 6, 7, 8, 9] });
    await flow.send("out", { payload: "off" });
    assert.deepEqual(
      flow.sent("in").map(({ openlcb }) => openlcb),
      [{ eventId: ON, source: US, own: true, data: bytes("010203040506070809") }],
    );
  });

  it("take the event from the topic, by id or by name, and hear a range", async () => {
    const flow = await start([eventOut(), eventIn({ event: "turnout 1 thrown - turnout 2 closed" })]);
    for (const topic of ["01.01.02.00.00.ff.00.07", "Turnout 1 thrown", "turnout 2 closed", "turnout 3 thrown"]) {
      await flow.send("out", { topic, payload: true });
    }
    assert.deepEqual(
      flow.sent("in").map(({ topic }) => topic),
      ["01.01.02.00.00.FF.00.08", "01.01.02.00.00.FF.00.0B"],
    );
  });

  it("refuse bad input by name, and send nothing", async () => {
    const flow = await start([eventOut(), eventOut({ id: "pair", event: ON, offEvent: OFF }), eventIn()]);
    await assert.rejects(flow.send("out", { topic: "05.01.zz", payload: true }), /msg.topic "05.01.zz" is not allowed/);
    await assert.rejects(flow.send("out", { payload: true }), /msg.topic is missing/);
    await assert.rejects(flow.send("pair", { payload: "sideways" }), /Payload "sideways" is not allowed/);
    await assert.rejects(flow.send("pair", { payload: 1, data: Buffer.alloc(257) }), /257 bytes is too long/);
    assert.deepEqual(flow.sent("in"), []);
  });

  it("show a bad id in their settings by name", async () => {
    const flow = await start([eventIn({ event: "05.01" }), eventOut({ event: ON, offEvent: ON.toLowerCase() })]);
    assert.equal((await flow.shown("in")).text, 'Event "05.01" is not allowed');
    await assert.rejects(flow.send("out", { payload: true }), /Off event .* use another id/);
  });

  it("identify what is deployed now, with its true state, through partial deploys", async () => {
    const asker = message({ receive: "all", receiveKind: "producer-identified" });
    const pair = eventOut({ event: ON, offEvent: OFF });
    const flow = await start([asker, pair]);
    const identified = async () => {
      flow.sent("message").length = 0;
      await flow.send("message", { topic: "identify-events", destination: US });
      await flow.timers.advance(0);
      return flow.payloads("message").map(({ eventId, state }) => `${eventId} ${state}`);
    };
    assert.deepEqual(await identified(), [`${ON} unknown`, `${OFF} unknown`]);
    await flow.send("out", { payload: false });
    await flow.deploy(
      [connection, asker, { ...pair, name: "Renamed" }, eventIn({ event: ON, offEvent: OFF })],
      "nodes",
    );
    assert.deepEqual(await identified(), [`${ON} invalid`, `${OFF} valid`]);
    assert.deepEqual(flow.payloads("in"), [false]);
    await flow.deploy([connection, asker], "nodes");
    assert.deepEqual(await identified(), []);
  });
});

describe("openlcb-message", () => {
  it("asks a board for its name, and gives the answer decoded", async () => {
    const flow = await start([message({ kind: "snip-request", destination: "02010d000001" })]);
    await flow.send("message", { payload: 1734000000000 });
    const [{ topic, payload, openlcb }] = flow.sent("message");
    assert.deepEqual([topic, payload.snip.model, openlcb.source], ["snip-reply", "Simulated I/O board", BOARD]);
  });

  it("takes a node's name in place of its id", async () => {
    const flow = await start([message({ kind: "protocol-inquiry", destination: " i/o BOARD " })]);
    await flow.send("message", {});
    const { topic, openlcb } = flow.sent("message").at(-1);
    assert.deepEqual([topic, openlcb.source], ["protocol-reply", BOARD]);
  });

  it("accepts datagrams only for a flow that asks for them", async () => {
    const sender = message({ kind: "datagram", destination: US, receive: "none" });
    const flow = await start([sender]);
    await assert.rejects(flow.send("message", { payload: "99 01" }), /unknown datagram type \(1042\)/);
    await flow.deploy([connection, sender, message({ id: "inbox", receiveKind: "datagram" })], "nodes");
    await flow.send("message", { payload: "99 01" });
    assert.deepEqual(flow.payloads("inbox"), [bytes("9901")]);
  });

  it("teaches an event, and sends a message that has no kind", async () => {
    const flow = await start([message(), message({ id: "pupil", receive: "all", receiveKind: "learn-event" })]);
    await flow.send("message", { topic: "learn-event", payload: ON });
    assert.deepEqual(flow.payloads("pupil"), [{ eventId: ON }]);
    await flow.send("message", { payload: { mti: "0x0048", data: "01" }, destination: BOARD });
    assert.deepEqual(flow.payloads("message"), [{ errorCode: 0x1043, rejectedMti: 0x48, data: bytes("") }]);
  });

  it("says what is wrong with a message", async () => {
    const flow = await start([message()]);
    const refusals = [
      [{ topic: "datagram", payload: Buffer.alloc(80), destination: BOARD }, /80 bytes is too long: the limit is 72/],
      [{ topic: "datagram", payload: "20" }, /needs a destination/],
      [{ topic: "datagram", destination: BOARD }, /Datagram is missing/],
      [{ topic: "snip-request", destination: "nobody" }, /No node is called "nobody"/],
      [{ topic: "snip-request", destination: "05.01.01.zz" }, /Destination "05.01.01.zz" is not allowed/],
      [{ topic: "snip-request", destination: "05.01.01.01.99.99" }, /05.01.01.01.99.99 did not answer within 3 s/],
      [{ topic: "hello" }, /Message kind "hello" is not allowed/],
    ];
    for (const [msg, reason] of refusals) await assert.rejects(flow.send("message", msg), reason);
  });
});

describe("openlcb-connection", () => {
  const withoutId = [{ ...connection, nodeId: "" }, eventOut({ event: ON }), eventIn()];
  const idIn = async (flow) => {
    await flow.send("out", {});
    return flow.sent("in")[0].openlcb.source;
  };

  it("picks a do-it-yourself id once, and keeps it across restarts", async () => {
    const first = await start(withoutId);
    const id = await idIn(first);
    assert.match(id, /^02\.01\.0D(\.[\dA-F]{2}){3}$/);
    assert.equal(await idIn(await start(withoutId, { userDir: first.userDir })), id);
  });

  it("sets a damaged id file aside, with a warning", async () => {
    const { userDir } = await start(withoutId);
    await unloadFlow();
    const file = join(userDir, "signalbox", "openlcb-node-id-lcc.json");
    writeFileSync(file, readFileSync(file, "utf8").replace("02.01", "zz"));
    const flow = await start(withoutId, { userDir });
    assert.match(flow.logs[0].text, /could not be read/);
    assert.ok(readdirSync(join(userDir, "signalbox")).includes("openlcb-node-id-lcc.json.damaged"));
  });

  it("refuses a reserved node id by name", async () => {
    const flow = await start([{ ...connection, nodeId: "00.00.00.00.00.00" }, eventIn()]);
    assert.equal((await flow.shown("in")).text, 'Node id "00.00.00.00.00.00" is not allowed');
  });

  it("fails a command after 5 s when the hub is not there, and shows why", async () => {
    const flow = await loadFlow([{ ...connection, transport: "tcp", port: await freePort() }, eventOut({ event: ON })]);
    await until(async () => (await flow.shown("out")).fill === "red");
    const givenAt = flow.timers.now();
    await assert.rejects(flow.send("out", { payload: true }), { code: "link-down" });
    assert.equal(flow.timers.now() - givenAt, 5000);
    assert.equal(flow.logs.filter(({ level }) => level === "warn").length, 1);
  });
});
