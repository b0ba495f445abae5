import assert from "node:assert/strict";
import { bytes } from "#support/bytes";
import { busWithPeer, joinedBus, OUR_ID, PEER_ID, PEER_JOINS } from "#support/lcc";

const CHECKS = [":X17020343N;", ":X16112343N;", ":X15000343N;", ":X14271343N;"];
const MAPPED = ":X10701343N020112000271;";
const STARTED = ":X19100343N020112000271;";
const VERIFIED = ":X19170343N020112000271;";
const aliasIn = (frame) => frame.slice(7, 10);

describe("an LCC node's alias", () => {
  it("is checked, reserved no sooner than 200 ms later, and followed by Initialization Complete", async () => {
    const { bus, peer, timers } = busWithPeer();
    bus.open();
    await timers.advance(199);
    assert.deepEqual(peer.take(), CHECKS);
    assert.equal(bus.state.phase, "connecting");
    await timers.advance(50);
    assert.deepEqual(peer.take(), [":X10700343N;", MAPPED, STARTED, ":X19490343N;", VERIFIED]);
    assert.equal(bus.state.phase, "up");
  });

  it("is given up in silence when another node uses it during the check", async () => {
    const { bus, peer, timers, exchange } = busWithPeer();
    bus.open();
    await exchange();
    await timers.advance(150);
    const again = await exchange(":X10700343N;");
    assert.deepEqual(
      again.map((frame) => frame.slice(0, 7)),
      [":X17020", ":X16112", ":X15000", ":X14271"],
    );
    assert.notEqual(aliasIn(again[0]), "343");
    await timers.advance(199);
    assert.deepEqual(peer.take(), []);
    await timers.advance(50);
    assert.equal(peer.take()[0], `:X10700${aliasIn(again[0])}N;`);
  });

  it("is defended against a newcomer's check", async () => {
    const { exchange } = await joinedBus();
    assert.deepEqual(await exchange(":X17050343N;"), [":X10700343N;"]);
  });

  it("is released and replaced when another node sends with it, and a command waits for the new one", async () => {
    const { node, peer, timers, exchange } = await joinedBus();
    const [released, check] = await exchange(":X195B4343N0501010114090000;");
    assert.equal(released, ":X10703343N020112000271;");
    await timers.finish(node.events.produce("01.00.00.00.00.00.FF.FD"));
    const alias = aliasIn(check);
    assert.notEqual(alias, "343");
    assert.deepEqual(peer.take(), [
      `:X10700${alias}N;`,
      `:X10701${alias}N020112000271;`,
      `:X195B4${alias}N010000000000FFFD;`,
    ]);
  });

  it("is given to an enquiry for all or for this node, whatever the reserved bit says", async () => {
    const { exchange } = await joinedBus();
    assert.deepEqual(await exchange(":X10702255N;"), [MAPPED]);
    assert.deepEqual(await exchange(":X00702255N020112000271;"), [MAPPED]);
    assert.deepEqual(await exchange(":X10702255N020112000272;", ":X10702255N0201;"), []);
  });

  it("is not tried for in a flood through an adapter that echoes", async () => {
    const { bus, peer, timers, problems } = busWithPeer();
    bus.open();
    await timers.advance(0);
    peer.channel.data.on((chunk) => peer.channel.write(chunk));
    peer.say(...peer.take());
    await timers.advance(5000);
    assert.ok(peer.take().length <= 14 * 4);
    assert.equal(problems.length, 1);
    assert.match(problems[0], /does not echo/);
  });

  it("is released on closing, which leaves no timer", async () => {
    const { bus, timers, exchange } = await joinedBus();
    await bus.close();
    assert.deepEqual(await exchange(), [":X10703343N020112000271;"]);
    assert.equal(bus.state.phase, "closed");
    assert.equal(timers.pending, 0);
  });

  it("is reserved again on a restart", async () => {
    const { node, peer, timers } = await joinedBus();
    node.restart();
    await timers.advance(300);
    assert.deepEqual(peer.take(), [":X10703343N020112000271;", ...CHECKS, ":X10700343N;", MAPPED, STARTED]);
  });
});

describe("an LCC node", () => {
  it("verifies its id to all, to itself by id and by address, and to nobody else's", async () => {
    const { exchange } = await joinedBus();
    for (const ask of [":X19490255N;", ":X19490255N020112000271;", ":X19488255N0343;"]) {
      assert.deepEqual(await exchange(ask), [VERIFIED]);
    }
    assert.deepEqual(await exchange(":X19490255N020112000272;", ":X19488255N0344;"), []);
  });

  it("lists its protocols, with those that a service adds for as long as it runs", async () => {
    const { node, exchange } = await joinedBus();
    const remove = node.addProtocols("memory", "acdi", "cdi");
    assert.deepEqual(await exchange(":X19828255N0343;"), [":X19668343N0255545800000000;"]);
    remove();
    assert.deepEqual(await exchange(":X19828255N0343;"), [":X19668343N0255441000000000;"]);
  });

  it("describes itself over several frames", async () => {
    const { node, exchange } = await joinedBus({ snip: { manufacturer: "AB", model: "C", software: "1" } });
    node.setSnip({ name: "Yard" });
    assert.deepEqual(await exchange(":X19DE8255N0343;"), [
      ":X19A08343N1255044142004300;",
      ":X19A08343N3255003100025961;",
      ":X19A08343N225572640000;",
    ]);
  });

  it("rejects an addressed message that it does not know, but never a rejection or a global message", async () => {
    const { exchange } = await joinedBus();
    assert.deepEqual(await exchange(":X19048255N0343;"), [":X19068343N025510430048;"]);
    assert.deepEqual(await exchange(":X19068255N034310400048;", ":X190A8255N0343;", ":X19030255N;"), []);
  });

  it("joins the frames of two senders that take turns", async () => {
    const { node, exchange } = await joinedBus();
    const heard = [];
    node.on(0x05eb, ({ sourceAlias, data }) => heard.push([sourceAlias, Buffer.from(data)]));
    await exchange(
      ":X195EB255N1343010203040506;",
      ":X195EB6A5N1343A1A2A3A4A5A6;",
      ":X195EB255N334307080900010A;",
      ":X195EB6A5N2343A7;",
      ":X195EB255N2343;",
    );
    assert.deepEqual(heard, [
      [0x6a5, bytes("A1A2A3A4A5A6A7")],
      [0x255, bytes("01020304050607080900010A")],
    ]);
  });

  it("reads a description that comes as several messages", async () => {
    const { bus, node, exchange } = await joinedBus();
    const reading = node.readSnip(PEER_ID);
    assert.deepEqual(await exchange(), [":X19DE8343N0255;"]);
    await exchange(":X19A08255N0343014D00580000;", ":X19A08255N03430001C3A90000;");
    const snip = { manufacturer: "M", model: "X", hardware: "", software: "", name: "é", description: "" };
    assert.deepEqual(await reading, snip);
    assert.deepEqual(bus.directory.get(PEER_ID).snip, snip);
  });

  it("fails a question at once when the node rejects it", async () => {
    const { node, exchange } = await joinedBus();
    const failed = assert.rejects(node.readSnip(PEER_ID), { errorCode: 0x1040, message: /not implemented \(1040\)/ });
    await exchange();
    await exchange(":X19068255N034310400DE8;");
    await failed;
  });

  it("warns once of a twin, and goes on working", async () => {
    const { bus, exchange, problems } = await joinedBus();
    assert.deepEqual(await exchange(":X19170255N020112000271;"), [":X195B4343N0101000000000201;"]);
    assert.deepEqual(await exchange(":X19170255N020112000271;", ":X19490255N;"), [VERIFIED]);
    assert.equal(problems.length, 1);
    assert.match(problems[0], /also has the id 02.01.12.00.02.71/);
    assert.equal(bus.directory.get(OUR_ID).alias, 0x343);
  });

  it("only warns of a twin's alias definition, since the event would oblige it to fall silent", async () => {
    const { exchange, problems } = await joinedBus();
    assert.deepEqual(await exchange(":X107016A5N020112000271;", ":X191006A5N020112000271;"), []);
    assert.equal(problems.length, 1);
  });

  it("forgets an alias when it is reset or enquired after, and looks the node up again", async () => {
    for (const frame of [":X10703255N050101011409;", ":X107026A5N;"]) {
      const { bus, node, exchange } = await joinedBus();
      await exchange(frame);
      assert.equal(bus.directory.get(PEER_ID).alias, undefined);
      const sending = node.send(0x05eb, bytes("02"), PEER_ID);
      assert.deepEqual(await exchange(), [":X19490343N050101011409;"]);
      assert.deepEqual(await exchange(":X19170777N050101011409;"), [":X195EB343N077702;"]);
      await sending;
    }
  });

  it("does not take a spare alias for a node", async () => {
    const { bus, exchange } = await joinedBus();
    await exchange(":X17050777N;", ":X16101777N;", ":X15011777N;", ":X14409777N;", ":X10700777N;", PEER_JOINS);
    assert.deepEqual([...bus.directory].map(({ id, alias }) => [id, alias]).sort(), [
      [OUR_ID, 0x343],
      [PEER_ID, 0x255],
    ]);
  });

  it("repeats a stream's id in each frame of its data", async () => {
    const { node, exchange } = await joinedBus();
    await node.send(0x1f88, bytes("07 0102030405060708"), PEER_ID);
    assert.deepEqual(await exchange(), [":X1F255343N0701020304050607;", ":X1F255343N0708;"]);
  });

  it("shares its link with a second node, and each hears the other", async () => {
    const { bus, node, timers } = await joinedBus();
    const second = bus.addNode({ id: "02.01.12.00.02.72", snip: { name: "Second" } });
    await timers.advance(300);
    assert.equal((await node.readSnip(second.id)).name, "Second");
    assert.throws(() => bus.addNode({ id: OUR_ID }), /already used/);
  });

  it("outlives a listener that throws", async () => {
    const { node, exchange, problems } = await joinedBus();
    node.events.all.on(() => assert.fail("listener broke"));
    assert.deepEqual(await exchange(":X195B4255N0501010114090000;", ":X19490255N;"), [VERIFIED]);
    assert.deepEqual(problems, ["listener broke"]);
  });
});
