import { Link } from "#lib/link/link";
import { channelPair, memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { VirtualTimers } from "#support/virtual-timers";

/** This id's first alias is 343: 020 xor 112 xor 000 xor 271. */
export const OUR_ID = "02.01.12.00.02.71";
export const PEER_ID = "05.01.01.01.14.09";
export const PEER_JOINS = ":X10701255N050101011409;";

/** The far end of a GridConnect link, worked as text so that tests state their own frames. */
export class TextPeer {
  text = "";
  channel;

  attach(channel) {
    this.channel = channel;
    channel.data.on((chunk) => (this.text += chunk.toString("latin1")));
  }

  say(...frames) {
    this.channel.write(frames.join("\n"));
  }

  /** The frames received since the last call. */
  take() {
    const frames = this.text.split("\n").filter(Boolean);
    this.text = "";
    return frames;
  }
}

/** A hub's listener, whose clients the test brings. */
export class Listener extends Link {
  #clients = 0;

  attach(channel) {
    const count = (change) => {
      this.#clients += change;
      this.setState({ phase: this.#clients > 0 ? "up" : "listening", label: "a hub" });
    };
    channel.closed.on(() => count(-1));
    this.announce(channel);
    count(1);
  }
  open() {}
  async close() {}
}

export function addClient(hub) {
  const [near, far] = channelPair("a client");
  const client = new TextPeer();
  client.attach(far);
  hub.attach(near);
  return client;
}

/** A bus on virtual time whose uplink is a {@link TextPeer}. It has not been opened, and is unpaced unless asked. */
export function busWithPeer(options = {}) {
  const timers = new VirtualTimers();
  const peer = new TextPeer();
  const link = memoryLink((far) => peer.attach(far), timers, "the hub");
  const bus = new OpenLcbBus({ nodeId: OUR_ID, link, timers, paced: false, ...options });
  const problems = [];
  bus.problem.on((problem) => problems.push(problem.message));
  /** Says the frames, and gives what came back. */
  const exchange = async (...frames) => {
    if (frames.length > 0) peer.say(...frames);
    await timers.advance(0);
    return peer.take();
  };
  return { bus, node: bus.node, peer, timers, problems, exchange };
}

/** The same, once our node is on the bus as 343 and has met node 255. */
export async function joinedBus(options) {
  const rig = busWithPeer(options);
  rig.bus.open();
  await rig.timers.advance(300);
  await rig.exchange(PEER_JOINS);
  return rig;
}
