import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { SerialPort } from "serialport";
import { dialSerial, serialLink } from "#lib/link/serial";
import { BytePeer } from "#support/peers";
import { serialCable } from "#support/pty";
import { until } from "#support/until";

describe("a serial link on a pty", () => {
  const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  let cable, links;

  function open(flowControl = "rtscts") {
    const link = serialLink({ path: cable.path, baudRate: 16600, flowControl, dtr: false });
    link.opened.on((channel) => (link.peer = new BytePeer(channel)));
    link.open();
    links.push(link);
    return link;
  }

  async function echoes(link) {
    await until(() => link.state.phase === "up");
    link.peer.write(EVERY_BYTE);
    assert.deepEqual(await link.peer.read(256), EVERY_BYTE);
  }

  beforeEach(async () => {
    links = [];
    cable = await serialCable((far) => far.data.on((bytes) => far.write(bytes)));
  });
  afterEach(() => Promise.all(links.map((link) => link.close())));

  it("carries every byte with no modem lines, and comes back after the cable does", async () => {
    const link = open();
    await echoes(link);
    await cable.unplug();
    await until(() => link.state.phase === "down");
    await cable.plug();
    await echoes(link);
  });

  it("leaves the port set to keep DTR raised when it is told not to hang up, and only then", async () => {
    const flagAfter = async (hangUpOnClose) => {
      execFileSync("stty", ["-F", cable.path, "hupcl"]);
      await (await dialSerial({ path: cable.path, baudRate: 115_200, hangUpOnClose })).close();
      return /-?hupcl/.exec(execFileSync("stty", ["-F", cable.path, "-a"]))[0];
    };
    assert.deepEqual([await flagAfter(false), await flagAfter(undefined)], ["-hupcl", "hupcl"]);
  });

  // A pty has no low-latency mode to look at, so this checks what the binding is asked for.
  it("does not turn low-latency mode off when it sets the modem lines", async () => {
    const { set } = SerialPort.prototype;
    const asked = [];
    SerialPort.prototype.set = function (options, done) {
      asked.push(options.lowLatency);
      set.call(this, options, done);
    };
    try {
      await echoes(open());
    } finally {
      SerialPort.prototype.set = set;
    }
    assert.deepEqual(asked, [true]);
  });

  it("notices an unplug that happened while it was not reading", async () => {
    const link = open();
    await echoes(link);
    link.peer.end.setReading(false);
    link.peer.write(Buffer.alloc(200_000));
    await cable.unplug();
    link.peer.end.setReading(true);
    await until(() => link.state.phase === "down");
    assert.match(link.state.error.message, /unplugged|does not exist/);
  });

  it("keeps hearing while flow control holds a write back, and sends it when let", async () => {
    const [XON, XOFF] = ["\x11", "\x13"];
    let far;
    cable = await serialCable((channel) => (far = new BytePeer(channel)));
    const link = open("xonxoff");
    await until(() => link.state.phase === "up");
    const hears = async (text) => {
      far.write(text);
      assert.equal(String(await link.peer.read(1)), text.at(-1));
    };
    for (let round = 0; round < 5; round++) {
      await hears(`${XOFF}a`);
      link.peer.write("held");
      for (const letter of "bcd") await hears(letter);
      assert.equal(String(far.received), "");
      far.write(XON);
      assert.equal(String(await far.read(4)), "held");
    }
  });

  it("names a port in use", async () => {
    await echoes(open());
    const second = open();
    await until(() => second.state.phase === "down");
    assert.match(second.state.error.message, /is in use by another program/);
  });

  it("has let go of the port when close resolves", async () => {
    for (let round = 0; round < 20; round++) {
      const link = open();
      await until(() => link.state.phase !== "connecting");
      assert.equal(link.state.phase, "up");
      await link.close();
    }
  });
});
