import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { listenLink, memoryLink, serialLink, tcpLink, udpLink, whenUp } from "#lib/exports/link";
import { preferStablePaths } from "#lib/link/serial-ports";
import { tempFolder } from "#support/folders";
import { BytePeer, dial, freePort, openListener } from "#support/peers";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

describe("links", () => {
  let timers, links;
  const closeAfter = (link) => (links.push(link), link);
  const open = (link) => (closeAfter(link).open(), link);
  const reaches = (link, phase) => until(() => link.state.phase === phase);

  beforeEach(() => {
    timers = new VirtualTimers();
    links = [];
  });
  afterEach(async () => {
    await Promise.all(links.map((link) => link.close()));
    assert.equal(timers.pending, 0);
  });

  it("back off from a peer that hangs up at once, up to four seconds", async () => {
    const attempts = [];
    open(memoryLink((far) => (attempts.push(timers.now()), far.close()), timers));
    await timers.advance(12_000);
    assert.deepEqual(attempts, [0, 250, 750, 1750, 3750, 7750, 11_750]);
  });

  it("deliver a greeting that was written before the link was up", async () => {
    const link = memoryLink((far) => far.write("hello"), timers);
    let near;
    link.opened.on((channel) => (near = new BytePeer(channel)));
    open(link);
    assert.equal(String(await until(() => near).then(() => near.read(5))), "hello");
  });

  it("drop the channel, not the process, when a listener throws", async () => {
    const link = memoryLink((far) => far.write("x"), timers);
    link.opened.on((channel) => channel.data.on(() => assert.fail("a fault")));
    await reaches(open(link), "down");
    assert.equal(link.state.error.message, "a fault");
  });

  it("name a wrong port, and connect when the server starts", async () => {
    const port = await freePort();
    const link = open(tcpLink({ host: "127.0.0.1", port }, timers));
    await reaches(link, "down");
    assert.match(link.state.error.message, new RegExp(`Nothing is listening on 127.0.0.1:${port}`));
    await openListener(closeAfter(listenLink({ port }, timers)));
    await timers.advance(250);
    await reaches(link, "up");
  });

  it("make a command wait five seconds, then fail with the cause", async () => {
    const link = open(memoryLink(() => assert.fail("unplugged"), timers));
    await assert.rejects(timers.finish(whenUp(link, timers)), { code: "link-down", message: /unplugged/ });
    assert.equal(timers.now(), 5000);
  });

  it("name a port in use, and take it when it comes free", async () => {
    const first = closeAfter(listenLink({ port: 0 }, timers));
    const second = open(listenLink({ port: await openListener(first) }, timers));
    await reaches(second, "down");
    assert.match(second.state.error.message, /^Port 127\.0\.0\.1:\d+ is in use/);
    await first.close();
    await timers.advance(250);
    await reaches(second, "listening");
  });

  for (const [whenFull, loser] of [
    ["refuse", 1],
    ["replace", 0],
  ]) {
    it(`${whenFull} a client when full, and say so`, async () => {
      const link = closeAfter(listenLink({ port: 0, maxClients: 1, whenFull }, timers));
      const dropped = [];
      link.dropped.on((error) => dropped.push(error.code));
      const port = await openListener(link);
      const clients = [await dial(port), new BytePeer(connect(port, "127.0.0.1"))];
      await until(() => clients[loser].end.destroyed);
      assert.deepEqual([dropped, link.clientCount, clients[1 - loser].end.destroyed], [["limit"], 1, false]);
    });
  }

  it("drop a client that stops reading, at the limit", async () => {
    const link = closeAfter(listenLink({ port: 0 }, timers));
    let channel, cause;
    link.opened.on((opened) => (channel = opened));
    link.dropped.on((error) => (cause = error));
    const client = await dial(await openListener(link));
    client.end.pause();
    await until(() => channel);
    for (let count = 0; count < 1000 && channel.isOpen; count++) channel.write(Buffer.alloc(65_536));
    assert.match(cause.message, /stopped reading: over 1048576 bytes/);
    client.close();
  });

  it("reset a connection that has failed, so that what was unsent stays unsent", async () => {
    const link = closeAfter(listenLink({ port: 0 }, timers));
    let channel;
    link.opened.on((opened) => (channel = opened));
    const client = await dial(await openListener(link));
    const ended = once(client.end, "close");
    (await until(() => channel)).fail(new Error("silent"));
    await assert.rejects(ended, { code: "ECONNRESET" });
  });

  it("send a last datagram before closing", async () => {
    const server = createSocket("udp4").bind(0, "127.0.0.1");
    await once(server, "listening");
    const link = udpLink({ host: "127.0.0.1", port: server.address().port }, timers);
    link.opened.on((channel) => (channel.write("bye"), link.close()));
    open(link);
    assert.equal(String((await once(server, "message"))[0]), "bye");
    server.close();
  });

  it("name a serial port that does not exist", async () => {
    const link = open(serialLink({ path: join(tempFolder(), "ttyACM9"), baudRate: 57600 }, timers));
    await reaches(link, "down");
    assert.match(link.state.error.message, /Serial port .*ttyACM9 does not exist/);
  });

  it("list a serial port by its stable name where it has one", async () => {
    const dev = tempFolder();
    const [device, byId] = [join(dev, "ttyACM0"), join(dev, "by-id")];
    writeFileSync(device, "");
    mkdirSync(byId);
    symlinkSync("../ttyACM0", join(byId, "usb-PR4"));
    assert.deepEqual(await preferStablePaths([{ path: "/dev/ttyS0" }, { path: device, manufacturer: "Maker" }], byId), [
      { path: join(byId, "usb-PR4"), device, manufacturer: "Maker" },
      { path: "/dev/ttyS0", device: "/dev/ttyS0", manufacturer: undefined },
    ]);
  });
});
