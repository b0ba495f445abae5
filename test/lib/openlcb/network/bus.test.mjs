import assert from "node:assert/strict";
import { hostname } from "node:os";
import { listenLink } from "#lib/link/listen";
import { memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { eventOf } from "#lib/openlcb/ids";
import { announceHub, findHubs } from "#lib/openlcb/network/mdns";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { addClient, busWithPeer, joinedBus, Listener, OUR_ID, PEER_ID } from "#support/lcc";
import { dial } from "#support/peers";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const POWER_OFF = "01.00.00.00.00.00.FF.FF";
const numbered = (alias, count) =>
  Array.from(
    { length: count },
    (_, n) => `:X195B4${alias}N050101011409${n.toString(16).toUpperCase().padStart(4, "0")};`,
  );

describe("an LCC hub", () => {
  it("greets its first client, and carries 10,000 numbered frames each way over TCP, once and in order", async () => {
    const hub = listenLink({ port: 0 });
    const bus = new OpenLcbBus({ nodeId: OUR_ID, hub });
    bus.open();
    try {
      await until(() => bus.state.phase === "listening");
      const first = await dial(hub.port);
      const greeting = ":X10701343N020112000271;\n:X19100343N020112000271;\n:X19490343N;\n:X19170343N020112000271;\n";
      assert.equal(String(await first.read(greeting.length)), greeting);
      const clients = [first, await dial(hub.port)];
      const rollCall = ":X19490343N;\n:X19170343N020112000271;\n";
      for (const client of clients) assert.equal(String(await client.read(rollCall.length)), rollCall);
      const texts = ["255", "6A5"].map((alias) => `${numbered(alias, 10_000).join("\n")}\n`);
      clients.forEach((client, index) => client.write(texts[index]));
      assert.equal(String(await clients[0].read(texts[1].length)), texts[1]);
      assert.equal(String(await clients[1].read(texts[0].length)), texts[0]);
      assert.equal(bus.counts.received, 20_000);
      assert.deepEqual(
        clients.map(({ received }) => received.length),
        [0, 0],
      );
    } finally {
      await bus.close();
    }
  });

  it("drops a client that stops reading at 1 MiB, and the others lose nothing", async () => {
    const hub = new Listener("a hub");
    const { peer, timers } = await joinedBus({ hub });
    const [slow, quick] = [addClient(hub), addClient(hub)];
    await timers.advance(0);
    quick.take();
    slow.channel.setReading(false);
    for (let round = 0; round < 5; round++) {
      peer.say(...numbered("255", 8000));
      await timers.advance(0);
      assert.equal(slow.channel.isOpen, round < 4);
    }
    assert.equal(quick.take().length, 40_000);
  });

  it("goes quiet after an alias enquiry, with two of our programs on it", async () => {
    const timers = new VirtualTimers();
    const board = new SimulatedIoBoard({ timers });
    const link = () => memoryLink((far) => board.attach(far), timers);
    const buses = [OUR_ID, "02.01.12.00.02.72"].map((nodeId) => new OpenLcbBus({ nodeId, timers, link: link() }));
    for (const bus of buses) bus.open();
    await timers.advance(1000);
    const client = addClient(board);
    client.say(":X10702255N;");
    await timers.advance(10_000);
    assert.deepEqual(
      client.take().map((frame) => frame.slice(0, 7)),
      [":X10701", ":X10701", ":X10701"],
    );
    const nodes = await timers.finish(buses[0].discover());
    assert.deepEqual(
      nodes.map(({ id, own, snip }) => [id, own, snip.name]),
      [
        ["02.01.0D.00.00.01", false, "I/O board"],
        [OUR_ID, true, ""],
        ["02.01.12.00.02.72", false, ""],
      ],
    );
  });

  it("translates for an adapter, and holds a fast client back instead of losing its frames", async () => {
    const hub = new Listener("a hub");
    const { bus, peer, timers } = busWithPeer({ hub, dialect: "slcan", baudRate: 460_800 });
    bus.open();
    await timers.advance(300);
    assert.ok(peer.text.startsWith("C\rS4\rO\rT170203430\r"));
    peer.take();
    const client = addClient(hub);
    await timers.advance(100);
    client.take();
    peer.say("T195B42551AB\r");
    for (let round = 0; round < 3; round++) client.say(...numbered("6A5", 200));
    await timers.advance(0);
    assert.deepEqual(client.take(), [":X195B4255NAB;"]);
    assert.ok(client.channel.backlog > 0);
    await timers.advance(1000);
    assert.equal(peer.text.match(/T195B46A58/g).length, 600);
  });
});

describe("a serial adapter", () => {
  const flood = (node, count) => {
    node.events.addProducer({ first: eventOf(PEER_ID, 0), last: eventOf(PEER_ID, 0xffff) });
    return Array.from({ length: count }, (_, n) => node.events.produce(eventOf(PEER_ID, n)));
  };

  it("is fed no faster than its port or the CAN bus carries, and a send is done only when written", async () => {
    for (const [baudRate, least, most] of [
      [57_600, 150, 57_600 / 10 / 29],
      [3_000_000, 700, 125_000 / 131],
    ]) {
      const { node, peer, timers } = await joinedBus({ baudRate });
      let done = 0;
      for (const sending of flood(node, 1000)) sending.then(() => done++, assert.ifError);
      await timers.advance(1000);
      assert.equal(done, peer.take().length - 1);
      assert.ok(done > least && done < most, `${done} frames in a second`);
    }
  });

  it("refuses a flood past 1024 frames, while power off goes first and questions are still answered", async () => {
    const { node, peer, timers } = await joinedBus({ baudRate: 57_600 });
    const outcomes = Promise.allSettled(flood(node, 3000));
    await timers.advance(0);
    peer.take();
    peer.say(":X19490255N;");
    await timers.finish(node.events.produce(POWER_OFF));
    assert.equal(peer.take()[0], ":X195B4343N010000000000FFFF;");
    const refused = (await timers.finish(outcomes)).filter(({ reason }) => reason);
    assert.ok(refused.length > 1900);
    assert.ok(refused.every(({ reason }) => reason.code === "limit" && /1024 frames/.test(reason.message)));
    await timers.advance(100);
    assert.ok(peer.take().includes(":X19170343N020112000271;"));
  });

  it("that stops reading is reopened, and what waited is failed and never sent", async () => {
    const { bus, node, peer, timers } = await joinedBus({ baudRate: 57_600 });
    const stuck = peer.channel;
    stuck.setReading(false);
    const outcomes = await timers.finish(Promise.allSettled(flood(node, 200)));
    assert.match(outcomes.at(-1).reason.message, /stopped taking frames/);
    assert.equal(bus.state.phase, "down");
    await timers.advance(10_000);
    assert.equal(bus.state.phase, "up");
    assert.equal(peer.take().filter((frame) => frame.startsWith(":X195B4")).length, 0);
  });
});

describe("an LCC link", () => {
  it("takes a burst of any size from one turn where no CAN bus sets the pace", async () => {
    const { node, peer, timers } = await joinedBus();
    await timers.finish(Promise.all(Array.from({ length: 2000 }, () => node.events.produce(eventOf(PEER_ID, 1)))));
    assert.equal(peer.take().length, 2001);
  });

  it("sends commands that waited for it in order, if it comes up within 5 s", async () => {
    const { bus, node, peer, timers } = busWithPeer();
    const sent = Promise.all([3, 1, 2].map((n) => node.events.produce(eventOf(PEER_ID, n))));
    await timers.advance(4000);
    bus.open();
    await timers.finish(sent);
    assert.deepEqual(
      peer.take().flatMap((frame) => (frame.startsWith(":X195B4") ? frame.at(-2) : [])),
      ["3", "1", "2"],
    );
  });

  it("never sends a command that waited longer", async () => {
    const { bus, node, peer, timers } = busWithPeer();
    await assert.rejects(timers.finish(node.events.produce(eventOf(PEER_ID, 1))), { code: "link-down" });
    bus.open();
    await timers.advance(10_000);
    assert.ok(!peer.text.includes(":X195B4"));
  });
});

describe("mDNS, through a stand-in", () => {
  function standIn(services = []) {
    const calls = [];
    const responder = {
      publish: (service) => calls.push(service),
      unpublishAll: (done) => done(calls.push("goodbye")),
      find: ({ type }, found) => services.filter((service) => service.type === type).forEach(found),
      destroy: () => calls.push("destroy"),
    };
    return { calls, timers: new VirtualTimers(), open: async () => responder };
  }

  it("finds GridConnect hubs, by their IPv4 address", async () => {
    const hub = {
      type: "openlcb-can",
      name: "JMRI",
      host: "pi.local",
      port: 12021,
      addresses: ["fe80::1", "192.0.2.7"],
    };
    const network = standIn([hub, hub, { ...hub, type: "openlcb-hub", port: 12000 }]);
    assert.deepEqual(await network.timers.finish(findHubs(network)), [
      { name: "JMRI", host: "192.0.2.7", port: 12021 },
    ]);
    assert.deepEqual(network.calls, ["destroy"]);
  });

  it("announces a hub, and says goodbye", async () => {
    const network = standIn();
    await announceHub({ name: "Ours", host: "0.0.0.0", port: 12021 }, assert.ifError, network)();
    assert.deepEqual(network.calls, [
      { name: "Ours", port: 12021, type: "openlcb-can", host: `${hostname().split(".")[0]}.local` },
      "goodbye",
      "destroy",
    ]);
    assert.equal(network.timers.pending, 0);
  });

  it("does not announce a hub that only this computer can reach, and says why", async () => {
    for (const host of ["127.0.0.1", "127.1.2.3", "LocalHost", "::1"]) {
      const [network, faults] = [standIn(), []];
      await announceHub({ name: "Ours", host, port: 12021 }, ({ message }) => faults.push(message), network)();
      assert.deepEqual(network.calls, []);
      assert.match(faults.join(), /only this computer can reach it/);
    }
  });

  it("reports that it cannot run", async () => {
    const faults = [];
    const open = () => Promise.reject(new Error("EADDRINUSE"));
    await announceHub({ name: "Ours", port: 12021 }, ({ message }) => faults.push(message), { open })();
    assert.deepEqual(faults, ["mDNS does not work here: EADDRINUSE"]);
  });
});
