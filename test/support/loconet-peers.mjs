/** The simulated command station behind each kind of network link, written apart from the product's own dialects. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { listenLink } from "#lib/link/listen";
import { channelPair } from "#lib/link/memory";
import { bytes, hex } from "./bytes.mjs";
import { openListener } from "./peers.mjs";

/** Each returns `{port, stop(), deafen()}`. `deafen` stops it reading from those who are connected now. */
export const SERVERS = { tcp: serveTcp, lbserver: serveLbServer, z21: serveZ21 };

async function serveStream(port, attach) {
  const link = listenLink({ port });
  const channels = [];
  link.opened.on((channel) => {
    channels.push(channel);
    attach(channel);
  });
  const deafen = () => channels.forEach((channel) => channel.setReading(false));
  return { port: await openListener(link), stop: () => link.close(), deafen };
}

/** Joins the station's LocoNet as a peer, so that its pace, echo delay and pauses apply. */
function joinStation(station, hear) {
  const [near, far] = channelPair();
  station.attach(far);
  near.data.on(hear);
  return near;
}

function serveTcp(station, port = 0) {
  return serveStream(port, (channel) => station.attach(channel));
}

function serveLbServer(station, port = 0) {
  return serveStream(port, (channel) => {
    const say = (line) => station.faults.silent || channel.write(`${line}\r\n`);
    let text = "";
    say("VERSION test");
    const unconfirmed = [];
    const loconet = joinStation(station, (message) => {
      say(`RECEIVE ${hex(message)}`);
      if (unconfirmed[0] === hex(message) && unconfirmed.shift()) say("SENT OK");
    });
    channel.closed.on(() => loconet.close());
    channel.data.on((data) => {
      const lines = (text + data).split("\r\n");
      text = lines.pop();
      for (const line of station.faults.silent ? [] : lines) {
        unconfirmed.push(line.slice("SEND ".length));
        loconet.write(bytes(unconfirmed.at(-1)));
      }
    });
  });
}

/**
 * Like a Z21, it echoes nothing, and forwards the bus only to a client that has subscribed since it started. On what
 * it returns, set `loses(hex)` to drop datagrams, and `capabilities` and `lockCode` to lock it.
 */
async function serveZ21(station, port = 0) {
  const socket = createSocket("udp4").bind(port, "127.0.0.1");
  await once(socket, "listening");
  const own = [];
  let subscriber;
  let deafTo;
  let latestClient;
  const send = (header, data, client) => {
    if (client && !station.faults.silent)
      socket.send([Buffer.of(data.length + 4, 0, header, 0), data], client, "127.0.0.1");
  };
  const unsubscribe = station.traffic.on((heard) => {
    if (hex(heard.bytes) === own[0]) own.shift();
    else send(0xa0, heard.bytes, subscriber);
  });
  const z21 = {
    port: socket.address().port,
    datagrams: [],
    loses: () => false,
    capabilities: 0,
    lockCode: undefined,
    deafen: () => (deafTo = latestClient),
    stop() {
      unsubscribe();
      return new Promise((resolve) => socket.close(resolve));
    },
  };
  socket.on("message", (datagram, { port: client }) => {
    latestClient = client;
    if (station.faults.silent || client === deafTo || z21.loses(hex(datagram))) return;
    z21.datagrams.push(hex(datagram));
    if (hex(datagram) === "08 00 50 00 00 00 00 0F") subscriber = client;
    if (datagram[2] === 0x18 && z21.lockCode !== undefined) send(0x18, Buffer.of(z21.lockCode), client);
    if (datagram[2] === 0x85) {
      const centralState = { on: 0x00, idle: 0x01, off: 0x02 }[station.power];
      send(0x84, Buffer.concat([Buffer.alloc(12), Buffer.of(centralState, 0, 0, z21.capabilities)]), client);
    }
    if (datagram[2] !== 0xa2) return;
    own.push(hex(datagram.subarray(4)));
    station.transmit(datagram.subarray(4));
  });
  return z21;
}
