import { channelPair, memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { RemoteConfiguration } from "#lib/openlcb/config/remote-configuration";
import { serveMemory } from "#lib/openlcb/memory/server";
import { readOnlySpace, writableSpace } from "#lib/openlcb/memory/spaces";
import { LocalNode } from "#lib/openlcb/node/local-node";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { hex } from "./bytes.mjs";
import { OUR_ID } from "./lcc.mjs";
import { VirtualTimers } from "./virtual-timers.mjs";

/**
 * Our node and a configurable board, on a cable that loses each frame for which `cable.loses(frame)` holds.
 * `datagrams` lists, as hex, those that our node has sent.
 */
export async function configurableBoard() {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ timers });
  const configuration = new BoardConfiguration(board);
  const cable = { loses: () => false, lost: 0, plugged: true, unplug: undefined };
  const relay = (from, to) => {
    from.closed.on(() => to.close());
    from.data.on((chunk) => {
      const frames = chunk.toString("latin1").split("\n").filter(Boolean);
      const kept = frames.filter((frame) => !cable.loses(frame));
      cable.lost += frames.length - kept.length;
      if (kept.length > 0) to.write(kept.join("\n"));
    });
  };
  const link = memoryLink((far) => {
    if (!cable.plugged) throw new Error("The cable is out");
    const [near, boardEnd] = channelPair();
    relay(far, near);
    relay(near, far);
    board.attach(boardEnd);
    cable.unplug = () => ((cable.plugged = false), far.close());
  }, timers);
  const bus = new OpenLcbBus({ nodeId: OUR_ID, link, timers });
  const datagrams = [];
  bus.traffic.on(({ mti, data, own }) => own && mti === 0x1c48 && datagrams.push(hex(data)));
  bus.open();
  await timers.advance(300);
  const target = board.node.id;
  const remote = new RemoteConfiguration(bus.node, target);
  const finish = (promise) => timers.finish(promise);
  return { timers, board, configuration, cable, bus, node: bus.node, target, remote, datagrams, finish };
}

/** Like `configurableBoard`, where `remote` is a further node that has this CDI, and zeros as its settings. */
export async function boardWith(cdi) {
  const rig = await configurableBoard();
  const other = new LocalNode(rig.board.segment, { id: "05.01.01.01.22.00" });
  const spaces = new Map([
    [0xff, readOnlySpace(Buffer.from(cdi))],
    [0xfd, writableSpace(Buffer.alloc(0x10000))],
    [0xfb, writableSpace(Buffer.alloc(256))],
  ]);
  serveMemory(other, { spaces });
  await rig.timers.advance(300);
  return { ...rig, target: other.id, remote: new RemoteConfiguration(rig.node, other.id) };
}

/** For `cable.loses`: only the nth frame that matches, counting from 1. */
export function nth(count, pattern) {
  let seen = 0;
  return (frame) => pattern.test(frame) && ++seen === count;
}

/** The frames in which node 255 sends our node, 343, this datagram. */
export function datagramFrames(text, from = "255") {
  const parts = text.replaceAll(" ", "").match(/.{1,16}/g);
  const type = (index) => (parts.length === 1 ? "A" : index === 0 ? "B" : index === parts.length - 1 ? "D" : "C");
  return parts.map((part, index) => `:X1${type(index)}343${from}N${part};`);
}

/** The data of these datagram frames, joined, as spaced hex. */
export function datagramText(frames) {
  const parts = frames.filter((frame) => /^:X1[A-D]/.test(frame)).map((frame) => frame.slice(11, -1));
  return hex(Buffer.from(parts.join(""), "hex"));
}

/** Node 255 acknowledges a datagram, without and with a reply to come. */
export const PEER_OK = ":X19A28255N034300;";
export const PEER_OK_PENDING = ":X19A28255N034380;";

/** A valid LocoNet message of a counted length, from 3 to 127, that no device acts on. */
export function longLocoNetMessage(length) {
  const body = [0xf1, length, ...Array.from({ length: length - 3 }, (_, index) => index)];
  return Buffer.from([...body, body.reduce((sum, byte) => sum ^ byte, 0xff)]);
}
