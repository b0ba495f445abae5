import assert from "node:assert/strict";
import { bytes } from "#support/bytes";
import { joinedBus, PEER_ID } from "#support/lcc";

const OK = ":X19A28255N034300;";
const BUSY = ":X19A48255N03432020;";
const OPTIONS = ":X1A255343N2080;";
const counting = (length) => Buffer.from(Array.from({ length }, (_, index) => index));

describe("sending a datagram", () => {
  it("cuts it into first, middle and last frames, and reads the acknowledgement's flags", async () => {
    const { node, exchange } = await joinedBus();
    const sending = node.datagrams.send(PEER_ID, counting(17));
    assert.deepEqual(await exchange(), [
      ":X1B255343N0001020304050607;",
      ":X1C255343N08090A0B0C0D0E0F;",
      ":X1D255343N10;",
    ]);
    await exchange(":X19A28255N034383;");
    assert.deepEqual(await sending, { replyPending: true, replyWithinMs: 8000 });
  });

  it("takes an old acknowledgement that has no flags", async () => {
    const { node, exchange } = await joinedBus();
    const sending = node.datagrams.send(PEER_ID, bytes("2080"));
    await exchange();
    await exchange(":X19A28255N0343;");
    assert.deepEqual(await sending, { replyPending: false, replyWithinMs: undefined });
  });

  it("refuses 80 bytes here, and sends nothing", async () => {
    const { node, exchange } = await joinedBus();
    await assert.rejects(node.datagrams.send(PEER_ID, counting(80)), { code: "bad-input", message: /limit is 72/ });
    assert.deepEqual(await exchange(), []);
  });

  it("gets through after being rejected twice by a busy node", async () => {
    const { node, peer, timers, exchange } = await joinedBus();
    const sending = node.datagrams.send(PEER_ID, bytes("2080"));
    for (const answer of [BUSY, ":X19A48255N03436000;", OK]) {
      await timers.advance(250);
      assert.deepEqual(peer.take(), [OPTIONS]);
      await exchange(answer);
    }
    await sending;
  });

  it("gives up on a node that stays busy, and at once on a permanent error", async () => {
    for (const [answer, sends, errorCode] of [
      [BUSY, 6, 0x2020],
      [":X19A48255N03431083;", 1, 0x1083],
      [":X19A48255N0343;", 1, 0],
      [":X19068255N034310430C48;", 1, 0x1043],
    ]) {
      const { node, peer, timers } = await joinedBus();
      peer.channel.data.on(() => peer.say(answer));
      await assert.rejects(timers.finish(node.datagrams.send(PEER_ID, bytes("2080"))), { code: "refused", errorCode });
      assert.equal(peer.take().length, sends);
    }
  });

  it("times out after 3 s on a node that never answers, without sending twice, and goes on to the next", async () => {
    const { node, peer, timers, exchange } = await joinedBus();
    const failed = assert.rejects(node.datagrams.send(PEER_ID, bytes("2080")), {
      code: "timeout",
      message: "Node 05.01.01.01.14.09 did not answer the datagram within 3 s",
    });
    const next = node.datagrams.send(PEER_ID, bytes("20A8"));
    await timers.advance(2999);
    assert.deepEqual(peer.take(), [OPTIONS]);
    await timers.advance(1);
    await failed;
    assert.deepEqual(await exchange(OK), [":X1A255343N20A8;"]);
    await next;
  });

  it("does not wait for one node to send to another, nor take one's answer for the other's", async () => {
    const { node, exchange } = await joinedBus();
    await exchange(":X107016A5N050101011410;");
    const done = [];
    for (const id of [PEER_ID, "05.01.01.01.14.10"]) {
      node.datagrams.send(id, bytes("2080")).then(() => done.push(id), assert.ifError);
    }
    assert.deepEqual(await exchange(), [OPTIONS, ":X1A6A5343N2080;"]);
    await exchange(":X19A286A5N034300;");
    assert.deepEqual(done, ["05.01.01.01.14.10"]);
    await exchange(OK);
  });

  it("takes a restart as the answer to a command that restarts, under any alias", async () => {
    const { node, exchange } = await joinedBus();
    const sending = node.datagrams.send(PEER_ID, bytes("20A9"), { restarts: true });
    await exchange();
    await exchange(":X19100777N050101011409;");
    assert.equal((await sending).replyPending, false);
  });

  it("fails all that wait when the link is lost, and sends none of them afterwards", async () => {
    const { node, peer, timers, exchange } = await joinedBus();
    const outcomes = Promise.allSettled([1, 2, 3].map((n) => node.datagrams.send(PEER_ID, Buffer.of(n))));
    await exchange();
    await peer.channel.close();
    await timers.advance(20_000);
    assert.deepEqual(
      (await outcomes).map(({ reason }) => reason.code),
      ["link-down", "link-down", "link-down"],
    );
    assert.equal(peer.take().filter((frame) => frame.startsWith(":X1A")).length, 0);
  });
});

describe("receiving a datagram", () => {
  async function receiver() {
    const rig = await joinedBus();
    const received = [];
    rig.node.datagrams.handle(0x20, (datagram) => {
      if (datagram.data[1] === 0xff) return false;
      received.push(Buffer.from(datagram.data));
      datagram.accept({ replyPending: true, replyWithinMs: 5000 });
      return true;
    });
    return { ...rig, received };
  }
  const ACCEPTED = ":X19A28343N025583;";

  it("keeps those of two senders apart", async () => {
    const { exchange, received } = await receiver();
    const answers = await exchange(":X1B343255N2001;", ":X1B3436A5N2002;", ":X1D343255NAA;", ":X1D3436A5N;");
    assert.deepEqual(answers, [ACCEPTED, ":X19A28343N06A583;"]);
    assert.deepEqual(received, [bytes("2001AA"), bytes("2002")]);
  });

  it("rejects a type or a command that nothing here knows", async () => {
    const { exchange } = await receiver();
    assert.deepEqual(await exchange(":X1A343255N99;", ":X1A343255N;", ":X1A343255N20FF;"), [
      ":X19A48343N02551042;",
      ":X19A48343N02551042;",
      ":X19A48343N02551041;",
    ]);
  });

  it("asks once for a resend when frames are missing, doubled or too many, and takes the resend", async () => {
    const full = "N2001020304050607;";
    const faults = [
      [[":X1C343255N01;", ":X1D343255N02;"], "2041"],
      [[":X1B343255N20;", ":X1B343255N20;", ":X1D343255N02;"], "2042"],
      [[`:X1B343255${full}`, ...Array(12).fill(`:X1C343255${full}`), ":X1D343255N;"], "2080"],
    ];
    for (const [frames, code] of faults) {
      const { exchange, received } = await receiver();
      assert.deepEqual(await exchange(...frames), [`:X19A48343N0255${code};`]);
      assert.deepEqual(await exchange(":X1B343255N20;", ":X1D343255N02;"), [ACCEPTED]);
      assert.deepEqual(received, [bytes("2002")]);
    }
  });

  it("forgets a half that was abandoned, and leaves other nodes' broken datagrams alone", async () => {
    const { exchange, timers } = await receiver();
    assert.deepEqual(await exchange(":X1B343255N20;", ":X1D6A5255N02;"), []);
    await timers.advance(3000);
    assert.deepEqual(await exchange(":X1A343255N2002;"), [ACCEPTED]);
  });
});
