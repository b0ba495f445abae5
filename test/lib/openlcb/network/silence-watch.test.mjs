import assert from "node:assert/strict";
import { eventOf } from "#lib/openlcb/ids";
import { upgradeFirmware } from "#lib/openlcb/firmware/upgrade";
import { joinedBus, PEER_ID } from "#support/lcc";
import { configurableBoard } from "#support/lcc-config";

const PRESENT = ":X19170255N050101011409;";
const [ASK_ONE, ASK_ALL] = [":X19488343N0255;", ":X19490343N;"];
const SILENT = "No LCC node answers on the hub: check the layout's power and cables";
const EVENT = eventOf(PEER_ID, 1);

/** A bus on which node 255 has answered the roll call. `states` is what it shows from then on. */
async function answeredBus(options) {
  const rig = await joinedBus(options);
  await rig.exchange(PRESENT);
  const states = [];
  rig.bus.stateChanged.on(({ phase, error }) => states.push(error?.message ?? phase));
  const answer = (question, reply) =>
    rig.peer.channel.data.on((chunk) => chunk.includes(question) && rig.peer.say(reply));
  return { ...rig, states, answer };
}

describe("an LCC peer that falls silent", () => {
  it("shows as down after 19 s, once, is redialled sparingly, and heals when a node is heard", async () => {
    const { bus, peer, timers, exchange, states } = await answeredBus();
    await timers.advance(18_900);
    assert.deepEqual([peer.take(), states], [[ASK_ONE, ASK_ALL, ":X19170343N020112000271;"], []]);
    await timers.advance(200);
    assert.deepEqual(states, [SILENT]);
    const channels = new Set();
    for (let second = 0; second < 120; second++) channels.add(await timers.advance(1000).then(() => peer.channel));
    assert.deepEqual([channels.size, states], [4, [SILENT]]);
    peer.take();
    await exchange(PRESENT);
    await timers.advance(300);
    assert.equal(bus.state.phase, "up");
    assert.ok(peer.take().includes(":X19100343N020112000271;"));
  });

  it("fails the command that finds it out, and never sends it again", async () => {
    const { node, peer, timers, exchange, states } = await answeredBus();
    await timers.advance(5000);
    const givenAt = timers.now();
    await assert.rejects(timers.finish(node.events.produce(EVENT)), /may not have arrived. No LCC node answers/);
    assert.deepEqual([timers.now() - givenAt, states], [4000, [SILENT]]);
    peer.take();
    await timers.advance(1000);
    await exchange(PRESENT);
    await timers.advance(1000);
    assert.equal(states.at(-1), "up");
    assert.doesNotMatch(peer.text, /:X195B4/);
  });
});

describe("an LCC peer that is quiet but healthy", () => {
  it("is asked by one frame in 15 s, and confirms a command at once", async () => {
    const { node, peer, timers, states, answer } = await answeredBus();
    answer(ASK_ONE, PRESENT);
    await timers.advance(70_000);
    assert.deepEqual(peer.take(), new Array(4).fill(ASK_ONE));
    await node.events.produce(EVENT);
    assert.deepEqual([peer.take().slice(-2), states], [[":X195B4343N0501010114090001;", ASK_ONE], []]);
  });

  it("stays up when one node has gone and another answers", async () => {
    const { timers, states, answer } = await answeredBus();
    answer(ASK_ALL, ":X191706A5N050101011410;");
    await timers.advance(600_000);
    assert.deepEqual(states, []);
  });

  it("stays up when the last node has said goodbye", async () => {
    const { timers, states, exchange } = await answeredBus();
    await exchange(":X10703255N050101011409;");
    await timers.advance(600_000);
    assert.deepEqual(states, []);
  });

  it("is asked once and left alone if it only sends, and has never answered", async () => {
    const { bus, peer, timers, exchange } = await joinedBus();
    await exchange(":X195B4255N0501010114090001;");
    await timers.advance(600_000);
    assert.deepEqual([peer.take(), bus.state.phase], [[ASK_ALL, ":X19170343N020112000271;"], "up"]);
  });

  it("is not given up while it is the only node, and takes 40 s to start its bootloader", async () => {
    const { node, target, cable, timers, finish } = await configurableBoard();
    let frozenAt;
    cable.loses = (frame) => {
      if (frozenAt !== undefined) return timers.now() - frozenAt < 40_000;
      if (frame.endsWith("N20A1EF;")) frozenAt = timers.now();
      return false;
    };
    const { attempts } = await finish(upgradeFirmware(node, target, Buffer.alloc(100, 1)));
    assert.deepEqual([attempts, timers.now() > 40_000], [1, true]);
  });

  it("is not given up while the question waits behind a backlog", async () => {
    const { node, timers, states, answer } = await answeredBus({ baudRate: 19_200 });
    answer(ASK_ONE, PRESENT);
    await timers.advance(5000);
    await timers.finish(Promise.all(Array.from({ length: 500 }, () => node.events.produce(EVENT))));
    assert.deepEqual(states, []);
  });
});
