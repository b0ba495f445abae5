import assert from "node:assert/strict";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { tempFolder } from "#support/folders";
import { callEndpoint, logIn, loginSettings, startStation } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";

/** Every endpoint that the package adds, found by letting it add them to a stand-in. */
function allEndpoints() {
  const endpoints = [];
  const add = (method) => (path) => endpoints.push([method, path.replace("/signalbox/", "")]);
  const RED = {
    auth: { needsPermission() {} },
    httpAdmin: { get: add("get"), post: add("post") },
    nodes: { registerType() {} },
    settings: {},
    events: { on() {} },
  };
  createRequire(import.meta.url)("#nodes/signalbox").default(RED);
  return endpoints;
}

const names = [{ kind: "sensor", address: 19, name: "Platform 1" }];
const flowOn = (settings) => [
  { id: "bus", type: "loconet-connection", interrogate: false, names, ...settings },
  { id: "in", type: "loconet-in", connection: "bus", kind: "sensor", address: "Platform 1", wires: [["out"]] },
  { id: "out", type: "loconet-out", connection: "bus", kind: "turnout", address: "5", wires: [] },
];
const throwSeven = (connection) => ({ connection, settings: { kind: "turnout", address: 7 }, payload: "thrown" });

describe("the editor's endpoints", () => {
  it("refuse a caller who is not logged in, and let a read-only user look but not try", async () => {
    const { port, moves } = await startStation();
    const red = await startNodeRed(flowOn({ transport: "tcp", port }), { settings: loginSettings() });
    const [admin, visitor] = [await logIn(red, "admin"), await logIn(red, "visitor")];
    const endpoints = allEndpoints();
    assert.ok(endpoints.length > 12);
    for (const [method, path] of endpoints) {
      const body = method === "post" ? throwSeven("bus") : undefined;
      for (const token of body ? [undefined, "stale", visitor] : [undefined, "stale"]) {
        assert.equal((await callEndpoint(red, path, body, token)).status, 401, path);
      }
    }
    assert.equal((await callEndpoint(red, "layout/feed", undefined, visitor)).body.connections.length, 1);
    assert.deepEqual(moves, []);
    assert.equal((await callEndpoint(red, "layout/try", throwSeven("bus"), admin)).status, 200);
    assert.deepEqual(moves, ["7 thrown"]);
  });

  it("open a connection before its deploy, record through a deploy, and replay without the real bus", async () => {
    const { station, link, port, moves } = await startStation();
    const real = flowOn({ transport: "tcp", port });
    const red = await startNodeRed([]);
    const call = async (path, body) => (await callEndpoint(red, `layout/${path}`, body)).body;

    assert.match((await call("try", throwSeven("bus"))).message, /deploy it first/);
    await call("preview", { node: real[0] });
    await call("try", throwSeven("bus"));
    await call("record", { connection: "bus", on: true });
    await red.deploy(real);
    await red.until(() => link.clientCount === 1 && red.showsGreen("in"));
    assert.deepEqual(await call("preview", { node: { ...real[0], port: String(port), host: "", path: "unused" } }), {});
    assert.match((await call("preview", { node: { ...real[0], transport: "simulator" } })).message, /deploy it first/);
    station.setSensor(19, true);
    await red.until(() => moves.length === 2);
    await call("record", { connection: "bus", on: false });

    const [{ file }] = await call("recordings");
    const text = await call(`recording?file=${file}`);
    assert.match(text, /^signalbox-capture 1 loconet\n/);
    assert.match(text, /^\d+\.\d{3} in {2}B2 09 50 14 {2}# Platform 1 \(sensor 19\) active$/m);
    const copy = await call(`recording?file=${file}`, Buffer.from(text));
    assert.equal(copy.file, file.replace(".txt", "-2.txt"));

    await red.deploy(flowOn({ transport: "replay", port, recording: copy.file, replaySpeed: 100 }));
    await red.until(() => red.payloads("in").length === 2 && red.status("out").text === "Turnout 5 thrown");
    assert.deepEqual([moves, link.clientCount], [["7 thrown", "5 thrown"], 0]);

    assert.equal((await call("recording?file=../../flows.json")).code, "bad-input");
    assert.match((await call("recording?file=notes.txt", Buffer.from("Dear Sir"))).message, /not a recording/);
    assert.match((await call("names", Buffer.alloc(17 * 1024 * 1024))).message, /the limit is/);
    assert.match((await call("preview", { node: { id: "x", type: "exec" } })).message, /one of loconet-connection/);
  });

  it("list, keep and send recordings and list disks, whatever else lies in the folder", async () => {
    const userDir = tempFolder();
    const folder = join(userDir, "signalbox", "recordings");
    const recording = Buffer.from("signalbox-capture 1 loconet\n0.5 in B2 09 50 14\n");
    const [longest, tooLong] = [`${"a".repeat(251)}.txt`, `${"駅".repeat(90)}.txt`];
    mkdirSync(join(folder, "folder.txt"), { recursive: true });
    symlinkSync("nowhere", join(folder, "dangling.txt"));
    symlinkSync("loop.txt", join(folder, "loop.txt"));
    writeFileSync(join(folder, longest), recording);
    const red = await startNodeRed([], { userDir });
    const call = (file, body) => callEndpoint(red, `layout/recording?file=${encodeURIComponent(file)}`, body);
    const list = () => callEndpoint(red, "layout/recordings");
    const disks = (path) => callEndpoint(red, "disk-files", { folder: path });

    assert.deepEqual(await list(), { status: 200, body: [{ file: longest, bytes: recording.length }] });
    assert.deepEqual((await disks(folder)).body.files, [longest]);
    assert.equal((await call(longest)).body, String(recording));
    for (const odd of ["dangling.txt", "loop.txt", "folder.txt", tooLong]) {
      assert.match(String((await call(odd)).status), /^40[049]$/, odd);
      assert.equal((await disks(join(folder, odd))).status, 200, odd);
    }
    for (const [file, keptAs] of [
      ["dangling.txt", "dangling-2.txt"],
      [tooLong, "recording.txt"],
      [longest, "recording-2.txt"],
      [`${"駅".repeat(78)}.txt`, `${"駅".repeat(78)}.txt`],
    ]) {
      assert.deepEqual((await call(file, recording)).body, { file: keptAs });
      assert.equal((await call(keptAs)).body, String(recording));
    }

    rmSync(folder, { recursive: true });
    writeFileSync(folder, "");
    for (const { status, body } of [await list(), await call("a.txt", recording)]) {
      assert.deepEqual([status, body.code], [409, "io"]);
    }
  });

  it("record the stop that a closing throttle sends in the middle of a deploy, and give a preview's port up", async () => {
    const { port } = await startStation();
    const hub = { id: "lcc", type: "openlcb-connection", transport: "listen", port: await freePort() };
    const cab = {
      id: "cab",
      type: "loconet-throttle",
      connection: "bus",
      address: 44,
      onClose: "emergencyStop",
      wires: [],
    };
    const flow = [...flowOn({ transport: "tcp", port }), cab];
    const red = await startNodeRed(flow);
    const call = async (path, body) => (await callEndpoint(red, `layout/${path}`, body)).body;
    await red.until(() => red.status("cab")?.text === "44 forward 0%");
    await call("record", { connection: "bus", on: true });
    await call("preview", { node: hub });
    const early = await dial(hub.port);
    await red.deploy([...flow, hub]);
    await call("record", { connection: "bus", on: false });
    const [{ file }] = await call("recordings");
    assert.match(await call(`recording?file=${file}`), /out A0 01 01 5F/);
    await red.until(() => early.end.destroyed);
    await dial(hub.port);
    assert.doesNotMatch(red.log, /in use/);
  });
});
