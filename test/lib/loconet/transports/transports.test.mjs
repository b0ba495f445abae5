import fc from "fast-check";
import assert from "node:assert/strict";
import { FastClock } from "#lib/clock/fast-clock";
import { driveLocoNet } from "#lib/clock/loconet/master";
import { Emitter } from "#lib/core/emitter";
import { pause } from "#lib/core/timers";
import { channelPair, memoryLink } from "#lib/link/memory";
import { readAddressList } from "#lib/names/address-list";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { readFrame } from "#lib/loconet/messages/frame";
import { MAX_WAITING_FOR_CLIENT, shareBus } from "#lib/loconet/lbserver/server";
import { Throttle } from "#lib/loconet/throttle/throttle";
import { lbServerTransport } from "#lib/loconet/transports/lbserver";
import { rawTransport } from "#lib/loconet/transports/raw";
import { serialTransport } from "#lib/loconet/transports/serial";
import { messageIn, recordsIn } from "#lib/loconet/transports/z21-records";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { SimulatedLayout } from "#lib/simulator/loconet/layout";
import { bytes, hex } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { BytePeer } from "#support/peers";
import { settle, VirtualTimers } from "#support/virtual-timers";

const SENSOR = "B2 09 50 14";

describe("LocoNet serial interfaces", () => {
  async function openInterface(options, { refusedRate, station } = {}) {
    const timers = new VirtualTimers();
    const ports = [];
    const writes = [];
    const openPort = async (port) => {
      ports.push(port);
      if (port.baudRate === refusedRate) throw new Error("Invalid argument");
      const [near, far] = channelPair("port");
      far.data.on((data) => writes.push(hex(data)));
      station?.attach(far);
      return near;
    };
    const bus = new LocoNetBus(serialTransport({ path: "port", ...options }, timers, openPort), {
      timers,
      interrogate: false,
    });
    bus.open();
    await timers.advance(20);
    return { bus, timers, ports, writes };
  }

  for (const [name, baudRate, flowControl, dtr, first] of [
    ["locobuffer-usb", 57600, "rtscts", true, "BB 00 00 44"],
    ["locobuffer-ii", 19200, "rtscts", true, "BB 00 00 44"],
    ["pr3", 57600, "rtscts", true, "D3 10 00 00 00 3C"],
    ["pr3-standalone", 57600, "rtscts", true, "D3 10 03 00 00 3F"],
    ["dcs240", 57600, "rtscts", true, "D3 10 00 00 00 3C"],
    ["ms100", 16600, "none", false, "BB 00 00 44"],
    ["intellibox", 19200, "rtscts", true, "BB"],
    ["dr5000", 115200, "none", true, "BB 00 00 44"],
  ]) {
    it(`sets the port up for a ${name}`, async () => {
      const { ports, writes } = await openInterface({ interface: name });
      assert.deepEqual(ports, [{ path: "port", baudRate, flowControl, rts: true, dtr }]);
      assert.equal(writes[0], first);
    });
  }

  it("uses the user's rate, and the MS100's second rate where the port refuses its first", async () => {
    const rates = async (...how) => (await openInterface(...how)).ports.map(({ baudRate }) => baudRate);
    assert.deepEqual(await rates({ interface: "locobuffer", baudRate: 57600 }), [57600]);
    assert.deepEqual(await rates({ interface: "ms100" }, { refusedRate: 16600 }), [16600, 16457]);
  });

  it("makes its own echo for an Intellibox I, and still pairs a request with its reply", async () => {
    const station = new CommandStation({ timers: new VirtualTimers() });
    station.faults.loseEchoes = Infinity;
    const { bus, timers } = await openInterface({ interface: "intellibox" }, { station });
    const own = [];
    bus.on("sensor", (heard) => own.push(heard.own));
    await timers.finish(bus.send(bytes(SENSOR)));
    assert.equal(await timers.finish(bus.acknowledged({ kind: "turnoutQuery", address: 5 })), 0x30);
    await timers.advance(60_000);
    assert.deepEqual([own, bus.state.phase], [[true], "up"]);
  });
});

describe("LbServer client", () => {
  async function connected() {
    const timers = new VirtualTimers();
    let server;
    const link = memoryLink((far) => (server = new BytePeer(far)), timers);
    const bus = new LocoNetBus(lbServerTransport(link, timers), { timers, interrogate: false });
    const heard = [];
    bus.open();
    await settle();
    assert.equal(server.take().toString(), "SEND BB 00 00 44\r\n");
    const say = (text) => (server.write(text), settle(2));
    await say("VERSION 1\r\nRECEIVE BB 00 00 44\r\nSENT OK\r\n");
    bus.traffic.on((message) => heard.push(hex(message.bytes)));
    return { bus, timers, server, heard, say };
  }

  it("reads any line end, letter case and split, and skips what it does not know", async () => {
    const { heard, say } = await connected();
    const text =
      "TIMESTAMP 5\nreceive b2 09 50 14\r\r\nBREAK\rRECEIVE B2 09 50 15\nRECEIVE  83 7C \nRECEIVE 83 7C 83 7C\n";
    for (const character of text) await say(character);
    assert.deepEqual(heard, [SENSOR, "83 7C"]);
  });

  it("takes SENT OK before its echo, and in place of one that is lost", async () => {
    const { bus, timers, server, heard, say } = await connected();
    const both = Promise.all([bus.send(bytes(SENSOR)), bus.send(bytes("83"))]);
    await say(`SENT OK\nRECEIVE ${SENSOR}\n`);
    await say("SENT OK done\n");
    await timers.finish(both);
    assert.deepEqual(heard, [SENSOR, "83 7C"]);
    assert.equal(server.take().toString(), `SEND ${SENSOR}\r\nSEND 83 7C\r\n`);
  });

  it("gets its acknowledgement from JMRI 3.7.4, which echoes twice", async () => {
    const { bus, heard, say } = await connected();
    const WRITE_ON_MAIN = "EF 0E 7C 67 00 00 03 07 02 04 49 7F 7F 4E";
    const code = bus.acknowledged(bytes(WRITE_ON_MAIN));
    const next = bus.send(bytes(SENSOR));
    await say(`RECEIVE ${WRITE_ON_MAIN}\r\nSENT OK\r\n`);
    await say(`RECEIVE ${SENSOR}\r\nSENT OK\r\n`);
    await say(`RECEIVE ${WRITE_ON_MAIN}\r\nRECEIVE B4 6F 40 64\r\nRECEIVE ${SENSOR}\r\n`);
    assert.deepEqual(heard, [WRITE_ON_MAIN, SENSOR, "B4 6F 40 64"]);
    assert.deepEqual(await Promise.all([code, next]), [0x40, undefined]);
  });

  it("hears JMRI resend a request of ours that was refused", async () => {
    const { bus, heard, say } = await connected();
    const lines = ["B0 04 10 5B", "B4 30 00 7B", "B0 04 10 5B"];
    await Promise.all([bus.send(bytes(lines[0])), say(lines.map((line) => `RECEIVE ${line}\r\n`).join(""))]);
    assert.deepEqual(heard, lines);
  });

  it("gets back in step after a SENT line that never came", async () => {
    const { bus, timers, say } = await connected();
    await Promise.all([bus.send(bytes(SENSOR)), say(`RECEIVE ${SENSOR}\n`)]);
    await timers.advance(2000);
    await Promise.all([assert.rejects(bus.send(bytes(SENSOR), { retries: 0 }), /busy/), say("SENT ERROR busy\n")]);
  });

  it("tries again after SENT ERROR, and then gives the server's reason", async () => {
    const { bus, say } = await connected();
    const failure = assert.rejects(bus.send(bytes(SENSOR)), /could not send B2 09 50 14: ERROR collision/);
    for (let tries = 0; tries < 3; tries++) await say("SENT ERROR collision\n");
    await failure;
  });

  it("understands the next good line after any rubbish, however long", async () => {
    const { bus, heard, say } = await connected();
    const word = fc.oneof(
      fc.constantFrom("RECEIVE ", "SENT ", "OK", "E7 ", "0E ", "\r", "\n"),
      fc.string({ unit: "binary" }),
    );
    await say("RECEIVE ".padEnd(500_000, "83 "));
    await fc.assert(
      fc.asyncProperty(fc.array(word), async (words) => {
        await say(`${words.join("")}\nRECEIVE ${SENSOR}\n`);
        assert.equal(heard.splice(0).at(-1), SENSOR);
      }),
    );
    assert.equal(bus.state.phase, "up");
  });
});

describe("a command station that refuses turnouts across a slow network", () => {
  for (const [echoes, offPulse, lagMs] of [
    [true, true, 80],
    [true, true, 200],
    [true, false, 200],
    [false, true, 200],
  ]) {
    it(`is heard ${lagMs} ms late, with ${JSON.stringify({ echoes, offPulse })}`, async () => {
      const timers = new VirtualTimers();
      let commands = 0;
      const serve = (far) => {
        let said = Promise.resolve();
        const say = (data, ms) => {
          const due = pause(timers, ms);
          said = said.then(() => due).then(() => far.write(data));
        };
        far.data.on((data) => {
          if (echoes) say(data, 0);
          if (data[0] === 0xb0) say(bytes("B4 30 00 7B"), lagMs);
          if (hex(data) === "B0 04 10 5B") commands++;
        });
      };
      const transport = rawTransport(memoryLink(serve, timers), { echoes });
      const bus = new LocoNetBus(transport, { timers, interrogate: false, offPulse });
      bus.open();
      await assert.rejects(timers.finish(bus.setTurnout(5, "thrown")), /refused turnout 5 at all 5 tries/);
      assert.equal(commands, 5);
    });
  }
});

describe("Z21 datagrams", () => {
  const messagesInDatagram = (datagram) => recordsIn(datagram).flatMap((record) => messageIn(record) ?? []);
  const GOOD = bytes(`08 00 A0 00 ${SENSOR}`);

  it("reads all three kinds of LocoNet record from one datagram, and skips the rest", () => {
    const datagram = bytes(
      `08 00 A0 00 ${SENSOR} 08 00 A4 00 01 12 00 01 06 00 A1 00 83 7C 06 00 A2 00 82 7D 06 00 A0 00 82 7C`,
    );
    assert.deepEqual(messagesInDatagram(datagram).map(hex), [SENSOR, "83 7C", "82 7D"]);
  });

  it("passes on nothing malformed from any datagram", () => {
    const record = fc.tuple(fc.constantFrom(0xa0, 0xa2), fc.uint8Array(), fc.constantFrom(0, 0, 0, -5, 1, 200));
    fc.assert(
      fc.property(fc.array(record), (records) => {
        const parts = records.map(([header, data, slip]) => Buffer.of(data.length + 4 + slip, 0, header, 0, ...data));
        const found = messagesInDatagram(Buffer.concat([...parts, GOOD]));
        for (const message of found) assert.equal(hex(readFrame(message)), hex(message));
        if (records.every(([, , slip]) => slip === 0)) assert.equal(hex(found.at(-1)), SENSOR);
      }),
    );
  });

  it("keeps the good record that comes before any rubbish", () => {
    const rubbish = fc.array(fc.oneof(fc.constantFrom(0, 0, 4, 6, 0xa0), fc.nat(255)));
    fc.assert(
      fc.property(rubbish, (tail) => hex(messagesInDatagram(Buffer.concat([GOOD, Buffer.from(tail)]))[0]) === SENSOR),
    );
  });
});

describe("sharing a LocoNet", () => {
  async function shared() {
    const rig = await simulatedBus();
    const opened = new Emitter();
    shareBus(rig.bus, { opened });
    const join = () => {
      const [near, far] = channelPair("client");
      const client = new BytePeer(near);
      opened.emit(far);
      return client;
    };
    const lines = (client) => client.take().toString().split("\r\n").slice(1, -1);
    return { ...rig, join, lines };
  }

  it("tells every client of each message, and only its sender the verdict", async () => {
    const { join, lines, sent } = await shared();
    const [jmri, other] = [join(), join()];
    jmri.write("SEND bc 04 00 47\r");
    await settle();
    const traffic = ["RECEIVE BC 04 00 47", "RECEIVE B4 3C 30 47"];
    assert.deepEqual(lines(jmri).toSorted(), [...traffic, "SENT OK"].toSorted());
    assert.deepEqual([lines(other), sent], [traffic, ["BC 04 00 47"]]);
  });

  it("says when the link is down, and then disconnects the client, since Traintastic would wait for ever", async () => {
    const { join, lines, timers, unplug } = await shared();
    const [traintastic, other] = [join(), join()];
    await unplug();
    traintastic.write(`SEND ${SENSOR}\n`);
    await timers.advance(5000);
    assert.match(lines(traintastic)[0], /^SENT ERROR Not sent, because the link is down/);
    assert.deepEqual([traintastic.end.isOpen, other.end.isOpen], [false, true]);
  });

  it("keeps JMRI connected through an outage, since it would never come back", async () => {
    const { join, lines, timers, unplug, replug, station } = await shared();
    const jmri = join();
    await unplug();
    jmri.write("SEND B0 05 10 5A\r\n");
    await timers.advance(7000);
    assert.match(lines(jmri)[0], /^SENT ERROR Not sent, because the link is down/);
    replug();
    await timers.advance(10_000);
    jmri.write("SEND B0 04 10 5B\r\n");
    await timers.advance(1000);
    assert.deepEqual([jmri.end.isOpen, station.turnout(5), station.turnout(6)], [true, "thrown", "closed"]);
  });

  it("drops JMRI's copy of our refused turnout command, which would move the turnout back late", async () => {
    const { join, bus, station, timers, sent } = await shared();
    const jmri = join();
    station.faults.refuseTurnouts = 1;
    const commands = Promise.all([bus.setTurnout(5, "thrown"), bus.setTurnout(5, "closed")]);
    await timers.advance(20);
    assert.match(jmri.take().toString(), /RECEIVE B0 04 10 5B\r\nRECEIVE B4 30 00 7B/);
    jmri.write("SEND B0 04 10 5B\r\n");
    await timers.finish(commands);
    await timers.advance(1000);
    assert.deepEqual([station.turnout(5), station.liveOutputs], ["closed", []]);

    sent.length = 0;
    station.faults.refuseTurnouts = 1;
    for (let tries = 0; tries < 2; tries++) {
      jmri.write("SEND B0 04 10 5B\r\n");
      await timers.advance(20);
    }
    assert.deepEqual(sent, ["B0 04 10 5B", "B0 04 10 5B"], "JMRI may resend its own command");
  });

  it("disconnects a client that sends a bad message, and sends nothing that followed it", async () => {
    const { join, lines, sent } = await shared();
    const client = join();
    client.write("SEND 83 7D\nSEND 83 7C\n");
    await settle();
    assert.match(lines(client).join(), /^SENT ERROR That is not one whole LocoNet message/);
    assert.deepEqual([client.end.isOpen, sent], [false, []]);
  });

  it("leaves the flows room when a client floods, and drops the flood with the client", async () => {
    const { join, lines, bus, timers, unplug, replug, sent } = await shared();
    const client = join();
    await unplug();
    client.write(`SEND ${SENSOR}\n`.repeat(2000));
    await settle();
    assert.deepEqual(lines(client), [`SENT ERROR ${MAX_WAITING_FOR_CLIENT} of your messages are still waiting`]);
    replug();
    await timers.finish(bus.send(bytes("83")));
    assert.equal(sent.includes(SENSOR), false);
  });

  it("keeps JMRI connected when its stop overtakes its own speeds", async () => {
    const { join, lines, sent } = await shared();
    const jmri = join();
    jmri.write(`SEND ${SENSOR}\nSEND A0 03 28 74\nSEND A0 03 00 5C\n`);
    await settle();
    assert.equal(lines(jmri).filter((line) => line.startsWith("SENT OK")).length, 3);
    assert.deepEqual([jmri.end.isOpen, sent.slice(0, 2)], [true, [SENSOR, "A0 03 00 5C"]]);
    assert.equal(sent.includes("A0 03 28 74"), false);
  });

  it("does not take a client's message for its own, so that JMRI can stop the clock", async () => {
    const { join, bus, timers } = await shared();
    const clock = new FastClock({ time: 6 * 60, rate: 4, timers });
    const own = [];
    driveLocoNet(clock, bus);
    await timers.advance(1000);
    bus.on("clock", (heard) => own.push(heard.own));
    join().write(`SEND ${hex(readFrame(bytes("EF 0E 7B 00 6C 78 61 07 7A 00 40 01 00")))}\n`);
    await timers.advance(100);
    assert.deepEqual([own, clock.now.hour, clock.now.minute, clock.now.running], [[false], 18, 30, false]);
  });

  it("switches off a client's coil when its off pulse is lost in an outage", async () => {
    const { join, station, timers, unplug, replug } = await shared();
    const jmri = join();
    jmri.write("SEND B0 04 10 5B\n");
    await settle();
    await unplug();
    jmri.write("SEND B0 04 00 4B\n");
    await timers.advance(10_000);
    assert.deepEqual(station.liveOutputs, [5]);
    replug();
    await timers.advance(10_000);
    assert.deepEqual(station.liveOutputs, []);
  });

  it("drops a client that stops reading, and serves the others", async () => {
    const { join, station, bus } = await shared();
    const [stuck, reading] = [join(), join()];
    stuck.end.setReading(false);
    const long = Buffer.concat([bytes("FF 7F"), Buffer.alloc(124)]);
    for (let count = 0; count < 3000; count++) {
      station.transmit(long);
      await settle(1);
      reading.take();
    }
    assert.deepEqual([stuck.end.isOpen, reading.end.isOpen, bus.state.phase], [false, true, "up"]);
  });

  it("takes no command from a web page's request", async () => {
    const { join, sent } = await shared();
    join().write("POST / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\nSEND 83 7C\n");
    await settle();
    assert.deepEqual(sent, []);
  });
});

describe("any well-formed LocoNet traffic", () => {
  it("leaves the bus, a throttle and the simulated layout working", async () => {
    const timers = new VirtualTimers();
    const { station } = new SimulatedLayout({ timers, expandedSlots: true });
    const { bus } = await simulatedBus({ station });
    const phases = [];
    bus.stateChanged.on(({ phase }) => phases.push(phase));
    new Throttle(bus, 3, { steal: true }).start();
    const data = fc.array(fc.oneof(fc.nat(3), fc.nat(127), fc.constantFrom(0x38, 0x7b, 0x7c)), {
      minLength: 20,
      maxLength: 20,
    });
    const heads = ["A0", "A1", "B0", "B4", "B5", "B6", "B8", "B9", "BA", "BB", "BC", "BD", "BE", "BF", "D4", "D5"];
    const frame = fc
      .tuple(fc.constantFrom(...heads, "E7 0E", "EF 0E", "E6 15", "EE 15", "ED 0B"), data)
      .map(([head, tail]) => {
        const start = bytes(head);
        return Buffer.concat([start, Buffer.from(tail)]).subarray(0, (start[1] ?? (start[0] < 0xc0 ? 4 : 6)) - 1);
      });
    await fc.assert(
      fc.asyncProperty(fc.array(frame, { size: "medium" }), async (frames) => {
        for (const each of frames) station.transmit(each);
        await timers.finish(bus.send(bytes(SENSOR)));
      }),
    );
    assert.deepEqual(phases, []);
  });
});

describe("address lists", () => {
  const read = (text) => readAddressList("address", text, { min: 1, max: 4096 });

  it("reads lists as people type them", () => {
    assert.deepEqual(read(" 1 – 3; 2, 40 41,"), [1, 2, 3, 40, 41]);
    assert.deepEqual([read(19), read("3-1"), read(" ")], [[19], [1, 2, 3], []]);
  });

  it("refuses anything else, and says what is allowed", () => {
    for (const text of ["0", "1-4097", "1-", "-5", "1.5", "five", ",", "1-2-3"])
      assert.throws(() => read(text), /1 to 4096/);
  });
});
