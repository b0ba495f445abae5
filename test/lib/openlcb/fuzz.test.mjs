import assert from "node:assert/strict";
import fc from "fast-check";
import { LocoNetGateway } from "#lib/gateway/gateway";
import { serveOwnConfiguration } from "#lib/openlcb/config/own-configuration";
import { channelPair } from "#lib/link/memory";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { hex } from "#support/bytes";
import { joinedBus, OUR_ID, TextPeer } from "#support/lcc";
import { datagramFrames, datagramText } from "#support/lcc-config";
import { simulatedBus } from "#support/loconet";
import { VirtualTimers } from "#support/virtual-timers";

const COMMANDS = [
  0x00, 0x01, 0x08, 0x09, 0x20, 0x21, 0x40, 0x41, 0x43, 0x50, 0x60, 0x63, 0x80, 0x84, 0x88, 0x8c, 0xa0, 0xa1, 0xa8,
  0xa9, 0xaa,
];
const edgyByte = fc.oneof(fc.constantFrom(0, 0, 0, 1, 0x40, 0xef, 0xfb, 0xfc, 0xfd, 0xff), fc.nat(255));
const datagram = fc
  .tuple(
    fc.constantFrom(0x20, 0x20, 0x40),
    fc.oneof(fc.constantFrom(...COMMANDS), fc.nat(255)),
    fc.oneof(fc.array(edgyByte, { maxLength: 12 }), fc.array(edgyByte, { maxLength: 80, size: "max" })),
  )
  .map(([type, command, rest]) => datagramFrames(hex(Buffer.from([type, command, ...rest]))));
const streamFrame = fc
  .tuple(
    fc.constantFrom("19CC8255N0343", "19868255N0343", "19888255N0343", "198A8255N0343", "190A8255N0343", "1F343255N"),
    fc.array(edgyByte, { maxLength: 6 }),
  )
  .map(([start, rest]) => [`:X${start}${Buffer.from(rest).toString("hex")};`]);
const noise = fc.uint8Array({ minLength: 1, maxLength: 60 }).map((bytes) => [Buffer.from(bytes).toString("latin1")]);
const torn = fc
  .tuple(datagram, fc.nat())
  .map(([frames, lost]) => frames.filter((_, index) => index !== lost % frames.length));

/** Longer than any wait of the node's for a peer that has stopped. */
const CALM_MS = 600_000;

const targets = {
  async "our node, which is also a gateway"() {
    const { bus, node, peer, timers } = await joinedBus();
    const loconet = await simulatedBus({ timers });
    new LocoNetGateway(loconet.bus, node);
    serveOwnConfiguration(node, { load: () => undefined, save: async () => {} });
    return { segment: bus.segment, peer, timers };
  },
  async "a board with a bootloader"() {
    const timers = new VirtualTimers();
    const board = new SimulatedIoBoard({ id: OUR_ID, timers });
    new BoardConfiguration(board);
    const [near, far] = channelPair();
    const peer = new TextPeer();
    peer.attach(near);
    board.attach(far);
    await timers.advance(300);
    return { segment: board.segment, peer, timers };
  },
};

describe("random datagrams, stream frames and noise", () => {
  for (const [name, start] of Object.entries(targets)) {
    it(`leave no fault and no timer in ${name}, and the next request is answered`, async () => {
      const { segment, peer, timers } = await start();
      const problems = [];
      segment.problem.on((problem) => problems.push(problem));
      await timers.advance(CALM_MS);
      const timersAtRest = timers.pending;
      const traffic = fc.array(fc.oneof(datagram, datagram, streamFrame, noise, torn), {
        minLength: 1,
        size: "max",
        maxLength: 12,
      });
      await fc.assert(
        fc.asyncProperty(traffic, async (bursts) => {
          peer.say("", ...bursts.flat());
          await timers.advance(CALM_MS);
          peer.take();
          peer.say(...datagramFrames("20 80"));
          await timers.advance(0);
          assert.match(datagramText(peer.take()), /^20 82 /);
          assert.deepEqual(problems, []);
        }),
      );
      await timers.advance(CALM_MS);
      assert.equal(timers.pending, timersAtRest);
    });
  }
});
