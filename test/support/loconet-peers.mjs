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

/** Like a Z21, it echoes nothing, and forwards the bus only to a client that has subscribed since it started. */
async function serveZ21(station, port = 0) {
  const socket = createSocket("udp4").bind(port, "127.0.0.1");
  await once(socket, "listening");
  const datagrams = [];
  let subscriber;
  let deafTo;
  let latestClient;
  let own;
  const send = (header, data, client) => {
    if (client && !station.faults.silent)
      socket.send([Buffer.of(data.length + 4, 0, header, 0), data], client, "127.0.0.1");
  };
  const unsubscribe = station.traffic.on((heard) => {
    if (hex(heard.bytes) === own) own = undefined;
    else send(0xa0, heard.bytes, subscriber);
  });
  socket.on("message", (datagram, { port: client }) => {
    latestClient = client;
    if (station.faults.silent || client === deafTo) return;
    datagrams.push(hex(datagram));
    if (hex(datagram) === "08 00 50 00 00 00 00 0F") subscriber = client;
    if (datagram[2] === 0x85) send(0x84, Buffer.alloc(16), client);
    if (datagram[2] !== 0xa2) return;
    own = hex(datagram.subarray(4));
    station.transmit(datagram.subarray(4));
  });
  return {
    port: socket.address().port,
    datagrams,
    deafen: () => (deafTo = latestClient),
    stop() {
      unsubscribe();
      return new Promise((resolve) => socket.close(resolve));
    },
  };
}
