import assert from "node:assert/strict";
import { consumePair, producePair } from "#lib/openlcb/events/event-pair";
import { EventStates } from "#lib/openlcb/events/event-states";
import { eventOf, idBytes } from "#lib/openlcb/ids";
import { bytes } from "#support/bytes";
import { busWithPeer, joinedBus, PEER_ID } from "#support/lcc";

const event = (suffix) => eventOf(PEER_ID, suffix);
const PAIR = { on: event(1), off: event(2) };
const ignore = () => {};
/** A frame about one of those events, from our alias or from the peer's. */
const ours = (mti, suffix) => `:X19${mti}343N050101011409${suffix};`;
const theirs = (mti, suffix) => `:X19${mti}255N050101011409${suffix};`;

describe("an LCC node's events", () => {
  it("are announced after Initialization Complete, and again to anyone who asks", async () => {
    const { bus, node, peer, timers, exchange } = busWithPeer();
    node.events.addProducer(event(1));
    node.events.addConsumer(event(2), ignore);
    node.events.addConsumer({ first: event(0x100), last: event(0x1ff) }, ignore);
    node.events.addProducer({ first: event(0x200), last: event(0x2ff) });
    bus.open();
    await timers.advance(300);
    const all = [ours("547", "0001"), ours("4C7", "0002"), ours("4A4", "0100"), ours("524", "02FF")];
    assert.deepEqual(peer.take().slice(6, 11), [":X19100343N020112000271;", ...all]);
    assert.deepEqual(await exchange(":X19970255N;"), all);
    assert.deepEqual(await exchange(":X19968255N0343;"), all);
    assert.deepEqual(await exchange(theirs("8F4", "0180"), theirs("914", "0180")), [ours("4C7", "0180")]);
  });

  it("name an uneven range exactly", async () => {
    const { node, exchange } = await joinedBus();
    node.events.addConsumer({ first: event(3), last: event(9) }, ignore);
    assert.deepEqual(await exchange(), [ours("4C7", "0003"), ours("4A4", "0004"), ours("4A4", "0009")]);
  });

  it("are announced before they are first produced, unless they are routed automatically", async () => {
    const { node, exchange } = await joinedBus();
    for (const id of [event(7), event(7), "01.00.00.00.00.00.FF.FD"]) await node.events.produce(id);
    assert.deepEqual(await exchange(), [
      ours("547", "0007"),
      ours("5B4", "0007"),
      ours("5B4", "0007"),
      ":X195B4343N010000000000FFFD;",
    ]);
    assert.deepEqual(await exchange(theirs("914", "0007")), [ours("547", "0007")]);
  });

  it("number ten thousand without one announcement lost, or one produced unannounced", async () => {
    const { node, exchange } = await joinedBus();
    for (let suffix = 0; suffix < 10_000; suffix++) node.events.addProducer(event(suffix));
    await node.events.produce(event(0x2700));
    const frames = await exchange();
    assert.equal(new Set(frames).size, 10_001);
    assert.ok(frames.indexOf(ours("547", "2700")) < frames.indexOf(ours("5B4", "2700")));
  });

  it("carry a payload in first, middle and last frames", async () => {
    const { node, exchange } = await joinedBus();
    await node.events.produce(event(1), bytes("0102030405060708090A"));
    assert.deepEqual((await exchange()).slice(1), [
      ours("F16", "0001"),
      ":X19F15343N0102030405060708;",
      ":X19F14343N090A;",
    ]);
  });

  it("are heard with payloads from two senders at once, in the present and the former layout", async () => {
    const { node, exchange } = await joinedBus();
    const heard = [];
    node.events.addConsumer(event(1), ({ source, data }) => heard.push([source, Buffer.from(data)]));
    await exchange(theirs("F16", "0001"), ":X195B76A5N0501010114090001;", ":X19F14255N01;", ":X195B56A5N02;");
    assert.deepEqual(heard, [
      [PEER_ID, bytes("01")],
      [undefined, bytes("02")],
    ]);
  });

  it("drop a payload of over 256 bytes and an event cut short, and count them", async () => {
    const { bus, node, exchange } = await joinedBus();
    const heard = [];
    node.events.all.on(({ eventId }) => heard.push(eventId));
    const middles = Array(40).fill(":X19F15255N0102030405060708;");
    await exchange(theirs("F16", "0001"), ...middles, ":X19F14255N01;", ":X195B4255N05;", theirs("5B4", "0002"));
    assert.deepEqual(heard, [event(2)]);
    assert.equal(bus.counts.malformed, 2);
  });
});

describe("a pair of events", () => {
  it("is identified by its last event on the bus, whoever produced it", async () => {
    const { node, exchange } = await joinedBus();
    producePair(node, PAIR);
    await node.events.produce(PAIR.on);
    await exchange(theirs("544", "0002"));
    assert.deepEqual(await exchange(":X19970255N;"), [ours("544", "0001"), ours("545", "0002")]);
    await exchange(theirs("5B4", "0002"));
    assert.deepEqual(await exchange(":X19970255N;"), [ours("545", "0001"), ours("544", "0002")]);
  });

  it("is asked about, reported once as found, and then consumed with its true state", async () => {
    const { node, exchange } = await joinedBus();
    const reports = [];
    consumePair(node, PAIR, ({ on, found }) => reports.push({ on, found }));
    assert.deepEqual((await exchange()).slice(0, 6), [
      ...["0001", "0002"].map((suffix) => ours("4C7", suffix)),
      ...["0001", "0002"].flatMap((suffix) => [ours("914", suffix), ours("8F4", suffix)]),
    ]);
    await exchange(theirs("545", "0001"), theirs("544", "0002"), theirs("544", "0002"), theirs("4C4", "0001"));
    assert.deepEqual(reports, [{ on: false, found: true }]);
    await exchange(theirs("5B4", "0001"));
    assert.deepEqual(reports.slice(1), [{ on: true, found: false }]);
    assert.deepEqual(await exchange(":X19970255N;"), [ours("4C4", "0001"), ours("4C5", "0002")]);
  });

  it("is unknown after a lost link, until asked about again", async () => {
    const { node, peer, timers, exchange } = await joinedBus();
    const reports = [];
    consumePair(node, PAIR, ({ on }) => reports.push(on));
    await exchange(theirs("5B4", "0001"));
    await peer.channel.close();
    await timers.advance(5000);
    const frames = peer.take();
    assert.ok(frames.includes(ours("4C7", "0001")) && frames.includes(ours("914", "0002")));
    await exchange(theirs("544", "0002"));
    assert.deepEqual(reports, [true, false]);
  });

  it("is remembered through any number of other events, which are not", () => {
    const states = new EventStates();
    states.keep(PAIR.on);
    states.record(idBytes(PAIR.on), true, "event");
    for (let suffix = 3; suffix < 60_000; suffix++) states.record(idBytes(event(suffix)), true, "event");
    assert.equal(states.ofPair(PAIR.on, PAIR.off), true);
    assert.equal([...states].at(-1).eventId, event(59_999));
    assert.ok([...states].length <= 2 * 8192 + 2);
  });
});
