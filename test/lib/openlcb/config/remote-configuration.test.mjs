import assert from "node:assert/strict";
import { findNode } from "#lib/openlcb/network/find-node";
import { RemoteConfiguration } from "#lib/openlcb/config/remote-configuration";
import { LocalNode } from "#lib/openlcb/node/local-node";
import { withMemory } from "#lib/openlcb/memory/client";
import { serveMemory } from "#lib/openlcb/memory/server";
import { readOnlySpace } from "#lib/openlcb/memory/spaces";
import { configurableBoard, nth } from "#support/lcc-config";

const EVENT = "05.01.01.01.22.00.00.07";
const writesIn = (datagrams) => datagrams.filter((text) => /^20 (0|A8)/.test(text));

/** A second node beside the board, with these spaces. */
async function withNeighbour(spaces) {
  const rig = await configurableBoard();
  const neighbour = new LocalNode(rig.board.segment, { id: "05.01.01.01.22.00" });
  serveMemory(neighbour, { spaces: new Map(spaces) });
  await rig.timers.advance(300);
  return { ...rig, remote: new RemoteConfiguration(rig.node, neighbour.id) };
}
const cdiSpace = (xml) => [0xff, readOnlySpace(Buffer.from(xml))];

describe("configuring a board", () => {
  it("gives an output another event, which then drives it", async () => {
    const { remote, finish, board, node } = await configurableBoard();
    assert.equal((await finish(remote.read("Output 2/On event"))).value, "02.01.0D.00.00.01.02.21");
    assert.equal((await finish(remote.write("output 2/on event", "0501010122000007"))).value, EVENT);
    await finish(node.events.produce(EVENT));
    assert.equal(board.outputs[1].on, true);
  });

  it("renames it, and finds it by that name", async () => {
    const { remote, finish, bus, target } = await configurableBoard();
    await finish(remote.write("Node/Name", "Güterbahnhof"));
    assert.equal(await finish(findNode(bus, " güterbahnhof")), target);
    await assert.rejects(finish(findNode(bus, "I/O board")), /No node is called "I\/O board".*"Güterbahnhof"/);
  });

  it("sends nothing for a value that the setting does not allow", async () => {
    const { remote, finish, datagrams } = await configurableBoard();
    await assert.rejects(finish(remote.write("Input 1/At start", 2)), /one of "Off" \(0\), "On" \(1\)/);
    assert.deepEqual(writesIn(datagrams), []);
  });

  it("runs an action once", async () => {
    const { remote, finish, board, datagrams } = await configurableBoard();
    await finish(remote.write("Input 2/Toggle"));
    assert.deepEqual([writesIn(datagrams), board.inputs[1].on], [["20 01 00 00 00 63 01"], true]);
  });

  it("writes a long name again when a frame of it was lost", async () => {
    const { remote, finish, board, cable } = await configurableBoard();
    await finish(remote.cdi());
    cable.loses = nth(1, /^:X1C/);
    await finish(remote.write("Input 1/Name", "West end of the down goods loop"));
    assert.deepEqual([board.inputs[0].name, cable.lost], ["West end of the down goods loop", 1]);
  });

  it("reports a write that the node did not keep", async () => {
    const forgetful = { ...readOnlySpace(Buffer.of(3)), write: () => undefined };
    const xml = '<cdi><segment space="253"><int><name>Delay</name></int></segment></cdi>';
    const { remote, finish } = await withNeighbour([cdiSpace(xml), [0xfd, forgetful]]);
    await assert.rejects(finish(remote.write("Delay", 4)), /"Delay", but it reads back as 3/);
  });

  it("reads the CDI once, and again after the node restarts", async () => {
    const { remote, finish, board, timers } = await configurableBoard();
    const first = await finish(remote.cdi());
    assert.equal(await finish(remote.cdi()), first);
    board.node.restart();
    await timers.advance(300);
    assert.notEqual(await finish(remote.cdi()), first);
  });

  it("names events after the user's descriptions, and leaves out unused ones", async () => {
    const { remote, finish } = await configurableBoard();
    await finish(remote.write("Input 1/Name", "Block 3"));
    await finish(remote.write("Input 1/Off event", "00.00.00.00.00.00.00.00"));
    await finish(remote.write("Input 2/Name", ""));
    assert.deepEqual((await finish(remote.eventNames())).slice(0, 2), [
      { eventId: "02.01.0D.00.00.01.01.11", name: "I/O board: Block 3 On event", path: "Input 1/On event" },
      { eventId: "02.01.0D.00.00.01.01.21", name: "I/O board: Input 2 On event", path: "Input 2/On event" },
    ]);
  });
});

describe("fetching a CDI", () => {
  it("takes one with no terminator that ends on a block's edge", async () => {
    const { remote, finish } = await withNeighbour([cdiSpace("<cdi><acdi/></cdi>".padEnd(128))]);
    assert.equal((await finish(remote.cdi())).acdi, true);
  });

  it("takes one from a node that claims its whole flash", async () => {
    const flash = Buffer.alloc(3_000_000, 0xff);
    flash.write("<cdi><acdi/></cdi>\0");
    const { remote, finish } = await withNeighbour([[0xff, readOnlySpace(flash)]]);
    assert.equal((await finish(remote.cdi())).acdi, true);
  });

  it("refuses an oversized one after two datagrams", async () => {
    const { remote, finish, datagrams } = await withNeighbour([cdiSpace("<cdi>".padEnd(3_000_000))]);
    await assert.rejects(finish(remote.cdi()), { code: "limit", message: /over the limit of 2097152 bytes/ });
    assert.equal(datagrams.length, 2);
  });

  it("says so when a node has none", async () => {
    const { remote, finish } = await withNeighbour([[0xfd, readOnlySpace(Buffer.of(0))]]);
    await assert.rejects(finish(remote.cdi()), /has no CDI/);
  });
});

describe("backing a board up and restoring it", () => {
  it("saves every value by its path, and no action", async () => {
    const { remote, finish } = await configurableBoard();
    const { format, version, node, settings } = await finish(remote.backup());
    assert.deepEqual([format, version, node.model], ["signalbox-openlcb-backup", 1, "Simulated I/O board"]);
    assert.deepEqual(Object.entries(settings).slice(0, 7), [
      ["Node/Name", "I/O board"],
      ["Node/Description", ""],
      ["Input 1/Name", "Input 1"],
      ["Input 1/On event", "02.01.0D.00.00.01.01.11"],
      ["Input 1/Off event", "02.01.0D.00.00.01.01.10"],
      ["Input 1/At start", "Off"],
      ["Input 2/Name", "Input 2"],
    ]);
  });

  it("brings it back after a factory reset, writing only what differs", async () => {
    const { remote, finish, node, target, datagrams, timers } = await configurableBoard();
    await finish(remote.write("Node/Name", "Yard"));
    await finish(remote.write("Input 1/At start", "on"));
    const backup = await finish(remote.backup());
    await finish(withMemory(node, target, (memory) => memory.factoryReset()));
    await timers.advance(300);
    datagrams.length = 0;
    const expected = { written: ["Node/Name", "Input 1/At start"], unchanged: 56, unknown: [] };
    assert.deepEqual(await finish(remote.restore(backup, { dryRun: true })), expected);
    assert.deepEqual(await finish(remote.restore(JSON.stringify(backup))), expected);
    assert.deepEqual(writesIn(datagrams), ["20 00 00 00 00 01 FB 59 61 72 64 00", "20 01 00 00 00 30 01", "20 A8"]);
    assert.deepEqual(await finish(remote.backup()), backup);
  });

  it("reads a file saved as UTF-16 or Windows-1252, and refuses one in another code page", async () => {
    const { remote, finish } = await configurableBoard();
    const saved = async (name) => {
      await finish(remote.write("Node/Name", name));
      return JSON.stringify(await finish(remote.backup()));
    };
    const western = await saved("Süd");
    for (const encoding of ["utf8", "utf16le", "latin1"]) {
      await saved("Other");
      await finish(remote.restore(Buffer.from(western, encoding)));
      assert.equal((await finish(remote.backup())).settings["Node/Name"], "Süd");
    }
    const windows1250 = Buffer.from((await saved("Přerov")).replace("ř", "\xF8"), "latin1");
    await assert.rejects(finish(remote.restore(windows1250)), /code page.*save it as UTF-8/);
  });

  it("writes nothing if one value is wrong, or the backup is of another model", async () => {
    const { remote, finish, datagrams } = await configurableBoard();
    const backup = await finish(remote.backup());
    const settings = { "Node/Name": "Yard", "Output 8/On event": "soon" };
    await assert.rejects(finish(remote.restore({ ...backup, settings })), /"Output 8\/On event", the value "soon"/);
    const other = { ...backup, node: { manufacturer: "Acme", model: "Servo 8" }, settings: { "Node/Name": "Yard" } };
    await assert.rejects(finish(remote.restore(other)), /of a "Acme Servo 8".*force/);
    assert.deepEqual(writesIn(datagrams), []);
    assert.deepEqual((await finish(remote.restore(other, { force: true }))).written, ["Node/Name"]);
  });

  it("never runs an action, and lists paths that the board lacks", async () => {
    const { remote, finish, datagrams } = await configurableBoard();
    const backup = { ...(await finish(remote.backup())), settings: { "Input 1/Toggle": 1, "Servo 1/Speed": 5 } };
    assert.deepEqual((await finish(remote.restore(backup))).unknown, ["Input 1/Toggle", "Servo 1/Speed"]);
    assert.deepEqual(writesIn(datagrams), []);
  });
});
