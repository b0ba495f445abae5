// Files as released versions wrote them. Add a case for each new version, and never change an old one.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { EventLog } from "#lib/log/event-log";
import { bytes } from "#support/bytes";
import { RawCoCo } from "#support/drivewire";
import { loadFlow } from "#support/nodes";
import { dial, freePort, serveOne } from "#support/peers";
import { savedFlowFolder } from "#support/saved-flow";
import { until } from "#support/until";

describe("version 1 of what users have stored", () => {
  let userDir, flow;
  const store = (format, id, data) =>
    writeFileSync(join(userDir, "signalbox", `${format}-${id}.json`), JSON.stringify({ format, version: 1, data }));
  const answer = async (id, msg) => (await flow.send(id, msg)).payload;

  beforeEach(() => {
    userDir = savedFlowFolder();
    mkdirSync(join(userDir, "signalbox"));
  });
  afterEach(() =>
    assert.deepEqual(
      readdirSync(join(userDir, "signalbox")).filter((file) => file.includes("damaged")),
      [],
    ),
  );

  it("opens: a mount made at run time, and its overlay", async () => {
    const image = Buffer.alloc(630 * 256, 0xa5);
    const mark = createHash("sha256").update(`${image.length}:`).update(image).digest().subarray(0, 16);
    const overlay = [Buffer.from("SIGNALBOX-OVL\n\x01\x00"), mark, bytes("00 00 00 0B"), Buffer.alloc(128, 0x11)];
    writeFileSync(join(userDir, "disks/games.dsk.overlay"), Buffer.concat(overlay));
    const mounted = { drive: 1, file: "games.dsk", readOnly: false, overlay: true };
    store("signalbox-mounts", "dw", {
      folder: join(userDir, "disks"),
      changes: [{ drive: 1, configured: null, mounted }],
    });
    const port = await freePort();
    flow = await loadFlow([{ id: "dw", type: "drivewire-server", transport: "listen", port, folder: "disks" }], {
      userDir,
    });
    const { data } = await new RawCoCo(await dial(port)).read(1, 5);
    assert.deepEqual(data, Buffer.concat([Buffer.alloc(128, 0x11), Buffer.alloc(128, 0xa5)]));
  });

  it("opens: the note that OS-9 is running", async () => {
    store("signalbox-drivewire-system", "dw", { os9: true });
    const { port, link } = await serveOne();
    flow = await loadFlow([{ id: "dw", type: "drivewire-server", transport: "tcp", port, hdbdos: true }], { userDir });
    await until(() => link.clientCount > 0);
    const { translating } = await answer("dw", { topic: "status" });
    await link.close();
    assert.equal(translating, false);
  });

  it("opens: a day of the log, a standing alarm, and a pulse that a crash cut short", async () => {
    const time = new Date(2026, 11, 25, 20, 14).toISOString();
    mkdirSync(join(userDir, "signalbox", "log"));
    const line = `{"v":1,"type":"alarm","text":"Power is off","time":"${time}","reason":"power-off","area":"layout","layout":"town"}\n`;
    writeFileSync(join(userDir, "signalbox", "log", "2026-12-25.jsonl"), line);
    const { entries } = await new EventLog(join(userDir, "signalbox", "log")).read({
      from: time,
      to: "2026-12-27T00:00:00.000Z",
    });
    assert.deepEqual(
      entries.map(({ text }) => text),
      ["Power is off"],
    );

    const alarm = { key: "short loconet 1", reason: "short", text: "A short", time, isDismissed: false };
    store("layout-state", "town", {
      "": { alarms: JSON.stringify([alarm]) },
      bell: { value: true, wanted: true, pulses: "on" },
    });
    const nodes = [
      { id: "town", type: "layout", things: [{ id: "bell", kind: "light", name: "Bell" }] },
      { id: "bell", type: "layout-in", layout: "town", send: "state" },
      { id: "events", type: "layout-event", layout: "town", send: "text" },
    ];
    flow = await loadFlow(nodes, { userDir });
    await flow.timers.advance(31_000);
    assert.deepEqual(
      ["bell", "events"].map((id) => flow.sent(id).map(({ payload }) => payload)),
      [[true, false], ["No longer seen: A short"]],
    );
  });

  it("opens: a Corsham clock's offset", async () => {
    store("signalbox-corsham-clock", "card", { source: "system", seconds: -3600 });
    flow = await loadFlow([{ id: "card", type: "corsham-drive" }], { userDir });
    assert.equal((await answer("card", { topic: "status" })).clockOffset, -3600);
  });

  it("opens: the time at which a fast clock was left", async () => {
    store("signalbox-fast-clock", "source", {
      time: "18:30",
      progress: 0.5,
      day: 2,
      date: "1954-07-24",
      rate: 6,
      running: false,
      start: { time: 360, rate: 4, running: true, date: { year: 1954, month: 7, day: 22 } },
    });
    const nodes = [
      { id: "source", type: "fast-clock-source", time: "06:00", rate: 4, date: "1954-07-22", resume: true },
      { id: "clock", type: "fast-clock", clock: "source" },
    ];
    flow = await loadFlow(nodes, { userDir });
    await flow.timers.advance(100);
    const { hour, minute, day, rate, running } = flow.sent("clock")[0].clock;
    assert.deepEqual([hour, minute, day, rate, running], [18, 30, 2, 6, false]);
  });

  it("opens: a recording of each bus", async () => {
    const replay = (name, text) => {
      writeFileSync(join(userDir, name), text);
      return { transport: "replay", recording: join(userDir, name) };
    };
    const nodes = [
      {
        id: "bus",
        type: "loconet-connection",
        ...replay("a.txt", "signalbox-capture 1 loconet\n# Yard\n0.500 in  B2 09 50 14  # Sensor 19\n"),
      },
      {
        id: "lcc",
        type: "openlcb-connection",
        ...replay("b.txt", "signalbox-capture 1 openlcb\n0.500 in  :X195B4123N0501010122000001;\n"),
      },
      { id: "sensor", type: "loconet-in", connection: "bus", kind: "sensor" },
      { id: "event", type: "openlcb-event-in", connection: "lcc", event: "05.01.01.01.22.00.00.01" },
    ];
    flow = await loadFlow(nodes, { userDir });
    const heard = () => ["sensor", "event"].map((id) => flow.sent(id)[0]?.topic);
    await until(() => flow.timers.advance(200).then(() => heard().every(Boolean)));
    assert.deepEqual(heard(), ["sensor/19", "05.01.01.01.22.00.00.01"]);
  });

  it("opens: our LCC node's id and name, and a board's backup", async () => {
    store("openlcb-node-id", "lcc", "02.01.0D.AB.CD.EF");
    store("openlcb-node", "lcc", {
      names: { name: "Tower", description: "By the yard", insteadOf: "Layout" },
      eventIdsGiven: 3,
    });
    const nodes = [
      { id: "lcc", type: "openlcb-connection", name: "Layout" },
      { id: "config", type: "openlcb-config", connection: "lcc" },
    ];
    flow = await loadFlow(nodes, { userDir });
    const node = { nodeId: "02.01.0D.00.00.01", manufacturer: "Signalbox", model: "Simulated I/O board" };
    const backup = { format: "signalbox-openlcb-backup", version: 1, node, settings: { "Node/Name": "Yard west" } };
    await answer("config", { topic: "restore", target: node.nodeId, payload: JSON.stringify(backup) });
    const names = Object.fromEntries(
      (await answer("config", { topic: "list" })).map(({ nodeId, name }) => [nodeId, name]),
    );
    assert.deepEqual(names, { "02.01.0D.00.00.01": "Yard west", "02.01.0D.AB.CD.EF": "Tower" });
  });
});

describe("version 2 of what users have stored", () => {
  it("opens: our LCC node's name, and the addresses of its events", async () => {
    const userDir = savedFlowFolder();
    mkdirSync(join(userDir, "signalbox"));
    const data = {
      eventIdsGiven: 3,
      eventSlots: ["consumer 1 Door", "consumer 1 Gate"],
      names: { name: "Tower", description: "By the yard", insteadOf: "Layout" },
    };
    const file = JSON.stringify({ format: "openlcb-node", version: 2, data });
    writeFileSync(join(userDir, "signalbox", "openlcb-node-lcc.json"), file);
    const target = "02.01.0D.AB.CD.EF";
    // Door has left the flow. Only the stored slots keep Gate from moving up to address 0.
    const nodes = [
      { id: "lcc", type: "openlcb-connection", name: "Layout", nodeId: target },
      { id: "gate", type: "openlcb-event-in", name: "Gate", connection: "lcc", event: "05.01.01.01.22.00.00.02" },
      { id: "config", type: "openlcb-config", connection: "lcc" },
    ];
    const flow = await loadFlow(nodes, { userDir });
    await flow.timers.advance(3000);
    const { payload } = await flow.send("config", { topic: "settings", target });
    assert.deepEqual(
      payload.map(({ path, address, value }) => [path, address, value]),
      [
        ["Node/Name", 1, "Tower"],
        ["Node/Description", 64, "By the yard"],
        ["Events/Consumed/Gate", 8, "05.01.01.01.22.00.00.02"],
      ],
    );
  });
});
