import assert from "node:assert/strict";
import fc from "fast-check";
import { FastClock } from "#lib/clock/fast-clock";
import { Layout } from "#lib/layout/layout";
import { channelPair } from "#lib/link/memory";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { Throttle } from "#lib/loconet/throttle/throttle";
import { WiThrottleServer } from "#lib/withrottle/server";
import { lccWithTrains } from "#support/lcc-trains";
import { simulatedBus } from "#support/loconet";
import { FakePhone } from "#support/phones";

const on = "bus";
const SWITCHER = { id: "e3", kind: "locomotive", name: "Switcher", on, address: 3 };
const THINGS = [
  { ...SWITCHER, functions: { 0: "Light", 3: "Horn" }, momentary: [3] },
  { id: "e4", kind: "locomotive", name: "Große Lok", on, address: 4014 },
  { id: "block", kind: "sensor", name: "Loop" },
  { id: "t5", kind: "turnout", name: "East", on, address: 5 },
  { id: "r1", kind: "route", name: "Into the loop", turnouts: { t5: "thrown" }, blocks: ["block"] },
  { id: "power", kind: "power", name: "Power", on },
];

async function railroad({ things = THINGS, wire, options } = {}) {
  wire ??= await simulatedBus({ paced: true });
  const { timers, station, bus } = wire;
  const layout = new Layout({ timers });
  const clock = new FastClock({ timers, time: 6 * 60, rate: 4, running: false });
  const drivers = { [on]: wire.driver ?? loconetDriver(bus) };
  const configure = (changes) => layout.configure({ things, drivers, clock, ...changes });
  configure();
  const server = new WiThrottleServer(layout, { timers, ...options });
  await timers.advance(3000);
  const connect = async (...lines) => {
    const [near, far] = channelPair("phone");
    const phone = new FakePhone(near);
    server.attach(far);
    /** Sends lines, and gives those that have arrived half a second later. */
    phone.ask = async (...more) => {
      phone.say(...more);
      await timers.advance(500);
      return phone.lines();
    };
    phone.first = await phone.ask(...lines);
    return phone;
  };
  const speed = (address = 3) => station.slots.motionOf(address)?.speed;
  const isFree = (address) => station.slots.find(address).usage !== "inUse";
  return { ...wire, layout, clock, drivers, server, configure, connect, speed, isFree };
}

describe("the server for phones", () => {
  it("greets a phone with the roster, power, turnouts, routes, clock and heartbeat", async () => {
    const { connect } = await railroad();
    assert.deepEqual((await connect()).first, [
      "VN2.0",
      "HTSignalbox",
      "HtSignalbox for Node-RED",
      "RL2]\\[Switcher}|{3}|{S]\\[Große Lok}|{4014}|{L",
      "PPA1",
      "PTT]\\[Turnouts}|{Turnout]\\[Closed}|{2]\\[Thrown}|{4]\\[Unknown}|{1]\\[Moving}|{8",
      "PTL]\\[t5}|{East}|{2",
      "PRT]\\[Routes}|{Route]\\[Active}|{2]\\[Inactive}|{4]\\[Unknown}|{0]\\[Setting}|{8",
      "PRL]\\[r1}|{Into the loop}|{4",
      "PFT21600<;>0.0",
      "*10",
    ]);
  });

  it("sends the clock at each change and each minute", async () => {
    const { connect, clock, timers } = await railroad();
    const phone = await connect();
    clock.set({ time: 18 * 60 + 30, running: true });
    await timers.advance(15_000);
    assert.deepEqual(phone.lines(), ["PFT66600<;>4.0", "PFT66660<;>4.0"]);
  });

  describe("driving", () => {
    it("gives a locomotive with its labels and state, drives it, and stops and frees it on release", async () => {
      const { connect, station, speed, isFree } = await railroad();
      const phone = await connect();
      assert.deepEqual(await phone.ask("M0+S3<;>ESwitcher"), [
        "M0+S3<;>",
        `M0LS3<;>]\\[Light]\\[]\\[]\\[Horn${"]\\[".repeat(25)}`,
        ...Array.from({ length: 29 }, (_, number) => `M0AS3<;>F0${number}`),
        ...["V0", "R1", "s1"].map((text) => `M0AS3<;>${text}`),
      ]);
      assert.deepEqual(await phone.ask("M0AS3<;>R0", "M0A*<;>V0", "M0A*<;>V10", "M0A*<;>V42"), ["M0AS3<;>R0"]);
      assert.deepEqual(station.slots.motionOf(3), { speed: 43, direction: "reverse" });
      assert.deepEqual(await phone.ask("M0A*<;>qV", "M0A*<;>qR"), ["M0AS3<;>V42", "M0AS3<;>R0"]);
      assert.deepEqual([await phone.ask("M0A*<;>X"), speed()], [["M0AS3<;>V-1"], 1]);
      await phone.ask("M0A*<;>V126");
      assert.equal(speed(), 127);
      assert.deepEqual([await phone.ask("M0-*<;>r"), speed(), isFree(3)], [["M0-S3<;>"], 0, true]);
    });

    it("drives several addresses on one throttle, each facing its own way, and no other throttle's", async () => {
      const { connect, station, speed } = await railroad();
      const phone = await connect("M0+L757<;>L757", "M0+L4014<;>L4014", "M1+S9<;>S9", "M0AL757<;>R0");
      await phone.ask("M0A*<;>V16");
      assert.deepEqual(station.slots.motionOf(757), { speed: 17, direction: "reverse" });
      assert.deepEqual([station.slots.motionOf(4014), speed(9)], [{ speed: 17, direction: "forward" }, 0]);
    });

    it("latches a function at each press, and holds a momentary one while its button is down", async () => {
      const { connect } = await railroad();
      const phone = await connect("M0+S3<;>S3", "M1+S9<;>S9");
      assert.deepEqual(await phone.ask("M0A*<;>F10", "M0A*<;>F00"), ["M0AS3<;>F10"]);
      assert.deepEqual(await phone.ask("M0A*<;>F10", "M0A*<;>F00"), ["M0AS3<;>F00"]);
      assert.deepEqual(await phone.ask("M0A*<;>F13", "M0A*<;>F03"), ["M0AS3<;>F13", "M0AS3<;>F03"]);
      assert.deepEqual(await phone.ask("M1A*<;>F12", "M1A*<;>F02"), ["M1AS9<;>F12", "M1AS9<;>F02"]);
      assert.deepEqual(await phone.ask("M1A*<;>m02", "M1A*<;>F12", "M1A*<;>F02"), ["M1AS9<;>F12"]);
      assert.deepEqual(await phone.ask("M0A*<;>f128", "M0A*<;>f128"), ["M0AS3<;>F128"]);
      assert.deepEqual(await phone.ask("M0A*<;>F168", "M0A*<;>F068"), ["M0AS3<;>F168"]);
      assert.match((await phone.ask("M0A*<;>F169"))[0], /^HMFunction 69 is not allowed/);
      assert.match((await phone.ask("M0A*<;>F1100"))[0], /^HMFunction 100 is not allowed/);
    });

    it("lists labels up to the highest, and shows those functions", async () => {
      const { connect } = await railroad({ things: [{ ...SWITCHER, functions: { 31: "Sand" } }] });
      const { first } = await connect("M0+S3<;>S3");
      assert.ok(first.includes(`M0LS3<;>${"]\\[".repeat(32)}Sand`) && first.includes("M0AS3<;>F031"));
    });

    for (const [functions, isHeld] of [
      [{ 0: "Light", 2: "Horn" }, true],
      [{ 2: "Long whistle" }, true],
      [{ 0: "Light" }, true],
      [{ 2: "Smoke" }, false],
    ]) {
      it(`${isHeld ? "releases" : "latches"} F2 with the labels ${Object.values(functions)}, and no marks`, async () => {
        const { connect, layout } = await railroad({ things: [{ ...SWITCHER, functions }] });
        await connect("M0+S3<;>S3", "M0A*<;>F12", "M0A*<;>F02");
        assert.equal(layout.get("e3").value.functions[2], !isHeld);
      });
    }

    it("dispatches a locomotive to the next throttle that asks for one", async () => {
      const { connect, layout, timers, station, speed, sent } = await railroad();
      await timers.finish(layout.engine("e3").acquire());
      for (const address of [3, 9]) {
        const phone = await connect(`M0+S${address}<;>S${address}`, "M0A*<;>V30");
        assert.deepEqual(await phone.ask("M0-*<;>d"), [`M0-S${address}<;>`]);
        const slot = station.slots.find(address).slot.toString(16).toUpperCase().padStart(2, "0");
        assert.deepEqual([speed(address), sent.at(-1).slice(0, 8)], [0, `BA ${slot} 00`]);
      }
    });

    it("leaves a released train running if set to, but not the train of a phone that quits", async () => {
      const { connect, speed, isFree } = await railroad({ options: { stopOnRelease: false } });
      const phone = await connect("M0+S3<;>S3", "M0+S9<;>S9", "M1+S8<;>S8", "M0A*<;>V30", "M1A*<;>V30");
      await phone.ask("*");
      await phone.ask("M0-*<;>r");
      await phone.ask("Q");
      assert.deepEqual([speed(3), speed(9), isFree(3), isFree(9), speed(8)], [31, 31, true, true, 0]);
    });

    it("shows a flow's ramp, ends it with a stop, and leaves a flow's train running when the phone goes", async () => {
      const { connect, layout, timers, speed } = await railroad();
      const ramp = layout.engine("e3").drive({ speed: 127 }, { acceleration: 20, by: "flow" });
      const overtaken = assert.rejects(ramp, { reason: "overtaken" });
      const phone = await connect("M0+S3<;>S3");
      assert.match((await phone.ask("*")).at(-1), /^M0AS3<;>V[1-9]/);
      await phone.ask("M0A*<;>V0");
      await timers.advance(3000);
      await overtaken;
      assert.equal(speed(), 0);
      await timers.finish(layout.engine("e3").drive({ speed: 50 }, { by: "flow" }));
      await phone.ask("Q");
      assert.deepEqual([phone.end.isOpen, speed(), layout.get("e3").value.acquired], [false, 50, true]);
    });

    it("has a locomotive that is released and asked for again at once", async () => {
      const { connect, speed, isFree } = await railroad();
      const phone = await connect("M0+S3<;>S3", "M0+S9<;>S9");
      await phone.ask("M0A*<;>V20");
      await phone.ask("M0-*<;>r", "M0+S3<;>S3", "M0+S9<;>S9", "M0A*<;>V5");
      await phone.ask("*");
      assert.deepEqual([speed(3), speed(9), isFree(3), isFree(9)], [6, 6, false, false]);
    });

    it("lists a locomotive that has no address under one that no decoder has", async () => {
      const { connect, layout } = await railroad({ things: [{ id: "v", kind: "locomotive", name: "Ghost" }] });
      const phone = await connect();
      assert.equal(phone.first[3], "RL1]\\[Ghost}|{20118}|{L");
      await phone.ask("M0+L20118<;>L20118", "M0A*<;>V9");
      assert.equal(layout.get("v").value.speed, 10);
    });

    it("says why it cannot give an address", async () => {
      const { connect, configure } = await railroad();
      const phone = await connect();
      for (const key of ["L3", "S128", "L10240"]) {
        const lines = await phone.ask(`M0+${key}<;>${key}`);
        assert.match(lines.join(" "), new RegExp(`^M0-${key}<;> HM\\w+ address ${key.slice(1)} is not allowed`));
      }
      const many = await phone.ask(...Array.from({ length: 33 }, (_, n) => `M0+S${n + 10}<;>S${n + 10}`));
      assert.ok(many.includes("HMA phone can have 32 locomotives: release one"));
      configure({ drivers: {} });
      assert.match((await phone.ask("M1+S9<;>S9")).at(-1), /not in the roster, and the layout has no connection/);
    });

    it("takes 100 addresses that are not in the roster, and another when one is released", async () => {
      const { layout, timers } = await railroad();
      const engines = Array.from({ length: 100 }, (_, index) => layout.visitors.add(200 + index));
      assert.throws(() => layout.visitors.add(9), { code: "limit" });
      await timers.finish(layout.visitors.remove(engines[0]));
      assert.ok(layout.visitors.has(layout.visitors.add(9)));
    });
  });

  describe("stealing", () => {
    it("asks before it takes a locomotive from another phone, and the train is then the new phone's", async () => {
      const { connect, speed } = await railroad();
      const [ann, bob] = [await connect("M0+S9<;>S9", "M0A*<;>V30"), await connect("NBob")];
      assert.deepEqual(await bob.ask("MT+S9<;>S9", "MTA*<;>V99"), ["MTSS9<;>S9"]);
      assert.ok((await bob.ask("MTSS9<;>S9")).includes("MTAS9<;>V30"));
      assert.deepEqual(await ann.ask("M0A*<;>V99", "Q"), ["M0-S9<;>", "HMBob has taken Locomotive 9"]);
      assert.equal(speed(9), 31);
      await bob.ask("Q");
      assert.equal(speed(9), 0);
    });

    it("gives a phone that has connected again its own locomotive without asking", async () => {
      const { connect, speed } = await railroad();
      const old = await connect("HU17", "M0+S3<;>S3", "M0A*<;>V30");
      assert.ok((await connect("HU17", "M0+S3<;>S3")).first.includes("M0+S3<;>"));
      await old.ask("Q");
      assert.equal(speed(), 31);
    });

    it("steals from a throttle on the bus, and lets go without a stop when that steals it back", async () => {
      const { connect, bus, timers, speed } = await railroad();
      const hand = new Throttle(bus, 3, { throttleId: 77 });
      await timers.finish(hand.set({ speed: 20 }));
      const phone = await connect();
      assert.deepEqual(await phone.ask("M0+S3<;>S3"), ["M0SS3<;>S3"]);
      assert.ok((await phone.ask("M0SS3<;>S3")).includes("M0AS3<;>V19"));
      await timers.finish(hand.acquire({ steal: true }));
      await timers.advance(2000);
      assert.deepEqual(await phone.ask("Q"), ["M0-S3<;>", "HMSwitcher was lost, or taken by another throttle"]);
      assert.equal(speed(), 20);
    });
  });

  describe("a phone that goes away", () => {
    it("has its trains stopped at once, and its horn, after 10 silent seconds, and is dropped after 120", async () => {
      const { connect, timers, layout, speed, isFree } = await railroad();
      const phone = await connect("M0+S3<;>S3", "M1+S9<;>S9", "M0A*<;>V30", "M1A*<;>V30", "M0A*<;>F13");
      for (const heartbeat of ["*", "M0A*<;>qV", "NPhone"]) {
        await timers.advance(9000);
        await phone.ask(heartbeat);
      }
      await timers.advance(9400);
      assert.deepEqual([speed(3), speed(9)], [31, 31]);
      await timers.advance(300);
      assert.deepEqual([speed(3), speed(9), layout.get("e3").value.functions[3]], [1, 1, false]);
      assert.ok(phone.has("M0AS3<;>V-1") && phone.has("M1AS9<;>V-1"));
      await phone.ask("M0A*<;>V5");
      assert.equal(speed(3), 6);
      await timers.advance(119_000);
      assert.deepEqual([speed(3), phone.end.isOpen], [1, true]);
      await timers.advance(1500);
      assert.deepEqual([phone.end.isOpen, isFree(3), isFree(9)], [false, true, true]);
    });

    it("tells the layout's events of each start and stop, and not of the speeds between", async () => {
      const { connect, timers, layout } = await railroad();
      const told = [];
      layout.happened.on(({ text }) => told.push(text.replace(layout.get("e3").name, "it")));
      const phone = await connect("NJo", "M0+S3<;>S3", "M0A*<;>V10", "M0A*<;>V20", "M0A*<;>V30");
      await phone.ask("M0A*<;>V0");
      await phone.ask("M0A*<;>V30");
      await timers.advance(11_000);
      const orders = ["Start it", "Stop it", "Start it", "Stop it, whose driver is no longer heard"];
      assert.deepEqual(
        told,
        orders.map((order) => `${order}, by a phone (Jo)`),
      );
    });

    it("has its train stopped at once if its connection breaks, even after a minute's outage", async () => {
      const { connect, timers, speed, unplug, replug } = await railroad();
      const [one, other] = [await connect("M0+S3<;>S3", "M0A*<;>V30"), await connect("M0+S9<;>S9", "M0A*<;>V30")];
      await one.close();
      await timers.advance(500);
      assert.equal(speed(3), 1);
      await unplug();
      await other.close();
      await timers.advance(60_000);
      await replug();
      await timers.advance(6000);
      assert.equal(speed(9), 1);
    });

    it("needs a heartbeat only between *+ and *-, if that is left to the phones", async () => {
      for (const [heartbeat, lines, expected] of [
        ["asked", [], 31],
        ["asked", ["*+"], 1],
        ["asked", ["*+", "*-"], 31],
        ["always", ["*-"], 1],
      ]) {
        const { connect, timers, speed } = await railroad({ options: { heartbeat } });
        const phone = await connect(...lines, "M0+S3<;>S3", "M0A*<;>V30");
        await timers.advance(200_000);
        assert.deepEqual([speed(), phone.end.isOpen], [expected, expected === 31], `${heartbeat} ${lines}`);
      }
    });

    it("stays connected if it has no locomotive, as a clock that only listens", async () => {
      const { connect, timers } = await railroad();
      const phone = await connect();
      await timers.advance(600_000);
      assert.ok(phone.end.isOpen);
    });

    it("leaves no train running, at whatever moment it disconnects", async () => {
      const { connect, timers, speed, isFree } = await railroad();
      for (let ms = 0; ms < 150; ms += 7) {
        const phone = await connect();
        phone.say("M0+S3<;>S3", "M0+S9<;>S9", "M0A*<;>V30");
        await timers.advance(ms);
        await phone.close();
        await timers.advance(1000);
        assert.deepEqual(
          [speed(3) <= 1, speed(9) <= 1, isFree(3), isFree(9)],
          [true, true, true, true],
          `after ${ms} ms`,
        );
      }
    });

    it("has its trains stopped when the link returns, if it left during an outage", async () => {
      const { connect, timers, speed, unplug, replug } = await railroad();
      const phone = await connect("M0+S3<;>S3", "M0+S9<;>S9", "M0A*<;>V30");
      await unplug();
      await phone.ask("Q");
      await timers.advance(30_000);
      assert.deepEqual([speed(3), speed(9)], [31, 31]);
      await replug();
      await timers.advance(6000);
      assert.deepEqual([speed(3), speed(9)], [0, 0]);
      const next = await connect("M0+S3<;>S3", "M0A*<;>V19");
      assert.equal(speed(3), 20);
      await next.ask("Q");
      assert.equal(speed(3), 0, "the next phone answers for the train");
    });

    it("leaves running a train that a handheld has taken over", async () => {
      const { connect, station, speed } = await railroad();
      const phone = await connect("M0+S3<;>S3", "M0A*<;>V30");
      station.transmit({ kind: "speed", slot: station.slots.find(3).slot, speed: 20 });
      await phone.ask("*");
      await phone.ask("Q");
      assert.equal(speed(3), 20);
    });
  });

  it("drives any address on LCC, and stops it when the phone goes", async () => {
    const { connect, motion } = await railroad({ things: [], wire: await lccWithTrains() });
    const phone = await connect("M0+L1234<;>L1234", "M0A*<;>R0", "M0A*<;>V30");
    await phone.ask("*");
    assert.deepEqual([motion().speed, motion().direction], [31, "reverse"]);
    await phone.ask("Q");
    assert.equal(motion().speed, 0);
  });

  it("sends a stop after a train that goes out of reach while its link is up, since it may come back", async () => {
    const stops = [];
    let report;
    const cab = (_settings, listener) => {
      report = listener;
      const motion = { speed: 40, direction: "forward", functions: {} };
      return {
        acquire: async () => listener({ type: "motion", motion, own: true, found: true }),
        stop: async (speed) => void stops.push(speed),
        release: async () => {},
      };
    };
    const wire = await simulatedBus();
    const { connect, timers } = await railroad({
      things: [SWITCHER],
      wire: { ...wire, driver: { link: wire.bus, cab } },
    });
    const phone = await connect("M0+S3<;>S3");
    report({ type: "lost" });
    await timers.advance(2000);
    assert.deepEqual([phone.lines()[0], stops], ["M0-S3<;>", [0]]);
  });

  it("keeps a phone's locomotive through an outage, answers it meanwhile, and sends no speed late", async () => {
    const { connect, timers, speed, unplug, replug } = await railroad();
    const phone = await connect("M0+S3<;>S3", "M0A*<;>V30");
    await unplug();
    assert.deepEqual(await phone.ask("M0A*<;>qV"), ["PTA1t5", "PPA2", "M0AS3<;>V30"]);
    phone.say("M0A*<;>V80", "M0A*<;>V90");
    await timers.advance(6000);
    assert.match((await phone.ask("*")).join("\n"), /^HMNot sent, because the link is down.*$/);
    await replug();
    await timers.advance(5000);
    assert.deepEqual([speed(), phone.has("M0AS3<;>V30")], [31, true]);
    await phone.ask("M0A*<;>V40");
    assert.equal(speed(), 41);
  });

  describe("turnouts, routes and power", () => {
    it("are switched by name or address, and every phone hears of it", async () => {
      const { connect, station } = await railroad();
      const [phone, other] = [await connect(), await connect()];
      assert.deepEqual([await phone.ask("PTATt5"), station.turnout(5)], [["PTA8t5", "PTA4t5"], "thrown"]);
      assert.deepEqual([await phone.ask("PTA2LT5"), station.turnout(5)], [["PTA8t5", "PTA2t5"], "closed"]);
      assert.deepEqual([await phone.ask("PPA0"), station.power], [["PPA0"], "off"]);
      assert.deepEqual(other.lines(), ["PTA8t5", "PTA4t5", "PTA8t5", "PTA2t5", "PPA0"]);
      assert.deepEqual(await phone.ask("PTAT6"), ['HMThe layout has no turnout "6"']);
    });

    it("keep to the layout's locks, and the phone is told why", async () => {
      const { connect, station } = await railroad();
      const phone = await connect();
      assert.equal((await phone.ask("PRA2r1")).at(-1), "PRA2r1");
      const [state, alert] = await phone.ask("PTACt5");
      assert.equal(state, "PTA4t5");
      assert.match(alert, /^HMEast was not closed: .*Into the loop/);
      assert.equal(station.turnout(5), "thrown");
    });

    it("are refused where the settings forbid them", async () => {
      const { connect, server, station } = await railroad();
      const phone = await connect();
      server.allow({ turnouts: false, power: false });
      const lines = await phone.ask("PTATt5", "PRA2r1", "PPA0");
      assert.ok(lines.includes("PTL") && lines.includes("PRL"));
      assert.deepEqual(
        lines.filter((line) => line.startsWith("HM")),
        ["HMPhones may not switch turnouts or routes", "HMPhones may not switch the track power"],
      );
      assert.deepEqual([station.turnout(5), station.power], ["closed", "on"]);
      assert.ok(!(await connect()).first.some((line) => /^P[TR]/.test(line)));
    });

    it("are found whatever their ids and names hold", async () => {
      const things = [{ id: "a]\\[b\nPPA1", kind: "turnout", name: "x}|{y]\\[z" }];
      const { connect, layout } = await railroad({ things });
      const phone = await connect();
      const [key, name] = phone.first[5].split("]\\[")[1].split("}|{");
      await phone.ask(`PTAT${key}`);
      assert.deepEqual([name, layout.all()[0].value], ["x}/{y]/[z", "thrown"]);
    });
  });

  it("stops a train, and takes it off its phone, when the layout changes it or closes its connection", async () => {
    const { connect, configure, layout, drivers, timers, speed } = await railroad();
    const phone = await connect("M0+S3<;>S3", "M0+S9<;>S9", "M0+S8<;>S8", "M0A*<;>V30");
    await phone.ask("*");
    configure({ things: [SWITCHER, { ...SWITCHER, id: "e9", name: "New", address: 9 }] });
    const released = (await phone.ask("*")).filter((line) => line.startsWith("M0-"));
    assert.deepEqual([released, speed(3), speed(9), speed(8)], [["M0-S3<;>", "M0-S9<;>"], 0, 0, 31]);
    await timers.finish(layout.stopForGood(drivers.bus));
    assert.equal(speed(8), 0);
  });

  it("disconnects a phone with over 1,000 commands waiting, and stops its train", async () => {
    const { connect, speed } = await railroad();
    const phone = await connect("M0+S3<;>S3", "M0A*<;>V30");
    await phone.ask(...Array(1001).fill("M0A*<;>V50"));
    assert.deepEqual([phone.end.isOpen, speed()], [false, 1]);
  });

  it("leaves every train stopped and free after any mix of good and bad lines from two phones", async () => {
    const key = fc.constantFrom("S3", "S9", "L4014", "*");
    const action = fc.constantFrom("V0", "V60", "V126", "X", "R0", "R1", "F12", "F13", "F03", "qV", "r", "ESwitcher");
    const line = fc.oneof(
      {
        weight: 8,
        arbitrary: fc
          .tuple(fc.constantFrom("M0+", "M0S", "M0A", "M0A", "M0-", "M1+", "M1A"), key, fc.constant("<;>"), action)
          .map((parts) => parts.join("")),
      },
      fc.constantFrom("PTA2t5", "PRA2r1", "PPA0", "PPA1", "HU1"),
      fc.string({ unit: "binary" }),
    );
    const steps = fc.array(fc.tuple(fc.nat(1), line, fc.constantFrom(0, 0, 3, 20, 60)), {
      minLength: 15,
      maxLength: 40,
    });
    const { connect, timers, station, layout } = await railroad();
    await fc.assert(
      fc.asyncProperty(steps, async (sent) => {
        const phones = [await connect(), await connect()];
        for (const [who, text, ms] of sent) {
          phones[who].say(text);
          if (ms > 0) await timers.advance(ms);
        }
        await Promise.all(phones.map((phone) => phone.close()));
        await timers.advance(3000);
        for (const slot of [3, 9, 4014].flatMap((address) => station.slots.find(address) ?? []))
          assert.ok(slot.speed <= 1 && slot.usage !== "inUse", JSON.stringify(slot));
        assert.equal(layout.get("e3").value.acquired, false);
      }),
      { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 5) },
    );
  });
});
