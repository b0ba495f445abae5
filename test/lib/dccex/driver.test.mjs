import assert from "node:assert/strict";
import { dccExDriver } from "#lib/dccex/driver/driver";
import { Layout } from "#lib/layout/layout";
import { ADDRESS, cabSuite, openCab } from "#support/cab-suite";
import { dccExBus } from "#support/dccex";
import { driverSuite } from "#support/driver-suite";

const PLACES = { sensor: { address: 19 }, turnout: { stationId: 5 }, light: { stationId: 40 }, power: {} };
const COMMANDS = {
  sensor: {},
  turnout: { "T 5 1": "thrown", "T 5 0": "closed" },
  light: { "T 40 1": true, "T 40 0": false },
  power: { 1: "on", 0: "off" },
};

driverSuite(
  "a paced DCC-EX",
  async () => {
    const { bus, station, timers, sent, unplug, replug } = await dccExBus();
    return {
      timers,
      driver: dccExDriver(bus),
      address: (kind) => PLACES[kind],
      byHand(kind, value) {
        if (kind === "sensor") station.setSensor(19, value);
        else station.obey(Object.keys(COMMANDS[kind]).find((text) => COMMANDS[kind][text] === value));
      },
      commands: (kind) => sent.flatMap((text) => COMMANDS[kind][text.slice(1, -1)] ?? []),
      cut: unplug,
      mend: replug,
    };
  },
  { readOnly: ["sensor"] },
);

cabSuite(
  "a paced DCC-EX",
  async () => {
    const { bus, station, timers, unplug, replug } = await dccExBus();
    return {
      timers,
      driver: dccExDriver(bus),
      rival: dccExDriver((await dccExBus(station)).bus),
      motion: () => station.locomotives.orderFor(ADDRESS),
      halt: () => station.obey("!"),
      cut: unplug,
      mend: replug,
    };
  },
  { owners: false },
);

describe("a cab on DCC-EX", () => {
  async function running() {
    const rig = await dccExBus();
    const driver = dccExDriver(rig.bus);
    const opened = openCab({ ...rig, driver });
    await opened.acquire();
    await opened.set({ speed: 40, direction: "reverse" });
    opened.reports.length = 0;
    return { ...rig, ...opened, driver, types: () => opened.reports.map(({ type }) => type) };
  }

  const HALTS = {
    "a power cut": ({ station }) => station.obey("0 MAIN"),
    "a short that is only told when asked": ({ station }) => (station.faults.shorted = true),
    "a short that is told over USB": ({ station }) => station.broadcast("<* TRACK A FAULT PIN detected after 5msec *>"),
    "a pause": ({ station }) => station.obey("!P"),
    "another throttle's stop of all trains": ({ station }) => ["t 7 9 1", "!"].forEach((text) => station.obey(text)),
    "our own stop of all trains": ({ bus }) => void bus.send("<!>"),
  };
  for (const [name, halt] of Object.entries(HALTS)) {
    it(`is halted first of all by ${name}, and so is one that the station does not know`, async () => {
      const rig = await running();
      const idle = [];
      rig.driver.cab({ saved: { address: 9 } }, ({ type }) => idle.push(type));
      halt(rig);
      await rig.timers.advance(600);
      assert.deepEqual([rig.types()[0], idle[0]], ["halted", "halted"]);
    });
  }

  it("is not halted by the programming track, by one other train's emergency stop, or by its own", async () => {
    const { station, timers, stop, types } = await running();
    for (const text of ["0 PROG", "t 7 -1 1"]) station.obey(text);
    await timers.advance(100);
    await stop(1);
    assert.deepEqual(types(), ["motion"]);
  });

  it("tells another throttle's stop from its own speed, when the two cross", async () => {
    const { station, cab, timers, reports } = await running();
    const done = cab.set({ speed: 50 }, () => {});
    station.obey(`t ${ADDRESS} 0 0`);
    await timers.finish(done);
    assert.deepEqual(
      reports.map(({ motion, own }) => `${motion.speed} ${own}`),
      ["0 false", "50 true"],
    );
  });

  it("stops a train that it has never had, as after a crash, without turning it round", async () => {
    const { bus, station, timers, sent } = await dccExBus();
    station.obey(`t ${ADDRESS} 80 0`);
    await timers.advance(10);
    await openCab({ driver: dccExDriver(bus), timers }).stop(0);
    assert.deepEqual(sent, ["<t 1234>", "<t 1234 0 0>"]);
  });

  it("repeats a stop that was lost on the way", async () => {
    const { station, stop, sent } = await running();
    station.locomotives.setSpeed = () => delete station.locomotives.setSpeed;
    await stop(0);
    assert.deepEqual(
      [station.locomotives.orderFor(ADDRESS).speed, sent.slice(-2)],
      [0, ["<t 1234 0 0>", "<t 1234 0 0>"]],
    );
  });

  it("says so when the station ignores a speed, or has no room", async () => {
    const { station, set } = await running();
    station.locomotives.setSpeed = () => true;
    await assert.rejects(set({ speed: 9 }), /in a consist/);
    station.locomotives.setSpeed = () => false;
    await assert.rejects(set({ speed: 9 }), /table of locomotives is full/);
  });
});

describe("the layout on DCC-EX", () => {
  async function laidOut(things) {
    const rig = await dccExBus();
    const layout = new Layout({ timers: rig.timers });
    const driver = dccExDriver(rig.bus);
    const rows = Object.entries(things).map(([id, thing]) => ({ id, name: id, on: "dccex", ...thing }));
    layout.configure({ things: rows, drivers: { dccex: driver } });
    assert.deepEqual(layout.problems, []);
    await rig.timers.advance(500);
    return {
      ...rig,
      layout,
      driver,
      set: (id, value) => rig.timers.finish(layout.set(id, value)),
      get: (id) => layout.get(id).value,
    };
  }

  it("knows an accessory only by its own command, keeps that through an outage, and refuses it with the power off", async () => {
    const { station, timers, sent, set, get, unplug, replug } = await laidOut({ t: { kind: "turnout", address: 7 } });
    assert.equal(get("t"), null);
    await set("t", "thrown");
    await unplug();
    replug();
    station.obey("0");
    await timers.advance(5000);
    await assert.rejects(set("t", "closed"), /track power is off/);
    assert.deepEqual([get("t"), sent.filter((text) => text.startsWith("<a"))], ["thrown", ["<a 7 1>"]]);
    station.obey("1");
    await timers.advance(100);
    station.faults.deaf = true;
    await assert.rejects(set("t", "closed"), { code: "link-down" });
    station.faults.deaf = false;
    await timers.advance(5000);
    assert.equal(get("t"), null);
  });

  it("does not believe the position that a restarted station makes up, and restates its lights with the power", async () => {
    const { bus, station, timers, set, get } = await laidOut({
      t: { kind: "turnout", stationId: 5 },
      l: { kind: "light", address: 9 },
    });
    await set("l", true);
    station.accessories.clear();
    station.restart();
    await timers.advance(1000);
    await timers.finish(bus.send("<s>"));
    assert.deepEqual([get("t"), station.accessories.get(9)], [null, undefined]);
    station.obey("1");
    await set("t", "thrown");
    await timers.advance(500);
    assert.deepEqual([get("t"), station.accessories.get(9)], ["thrown", true]);
  });

  it("switches each track, stops all trains for idle, and ends another's pause", async () => {
    const { station, timers, sent, set, get } = await laidOut({
      all: { kind: "power" },
      a: { kind: "power", track: "a" },
      c: { kind: "power", track: "C" },
    });
    await set("a", "off");
    assert.deepEqual([get("all"), get("a"), get("c")], ["off", "off", null]);
    await assert.rejects(set("c", "on"), /has: A, B/);
    await set("a", "on");
    await set("all", "idle");
    station.obey("!P");
    await timers.advance(50);
    assert.equal(get("all"), "idle");
    await set("all", "on");
    assert.deepEqual([get("all"), sent], ["on", ["<0 A>", "<1 A>", "<!>", "<1>", "<!R>"]]);
  });

  it("has no track power and an alarm during a short, and finds the power back though the station does not say so", async () => {
    const { bus, driver, layout, station, timers, get } = await laidOut({ p: { kind: "power" } });
    const powers = [];
    driver.trackPower.on((isOn) => powers.push(isOn));
    station.faults.shorted = true;
    await timers.advance(600);
    assert.deepEqual(
      layout.alarms.list.map(({ text }) => text),
      ["Short circuit in track A of DCC-EX"],
    );
    await timers.finish(bus.send("<s>"));
    station.faults.shorted = false;
    await timers.advance(6000);
    assert.deepEqual([powers, get("p"), layout.alarms.list], [[true, false, true], "on", []]);
  });

  it("shows signals by aspect numbers and by accessories", async () => {
    const paths = [{ blocks: ["b"] }];
    const { station, timers, sent } = await laidOut({
      b: { kind: "sensor", address: 19 },
      s1: { kind: "signal", paths, output: "dcc", address: 12, aspects: { stop: 0, approach: 64 } },
      s2: {
        kind: "signal",
        paths,
        output: "turnouts",
        address: 20,
        aspects: { stop: ["closed"], approach: ["thrown"] },
      },
    });
    assert.deepEqual(sent.splice(0).slice(-2), ["<M 0 83 77 40>", "<a 20 1>"]);
    station.setSensor(19, true);
    await timers.advance(20);
    assert.deepEqual(sent, ["<A 12 0>", "<a 20 0>"]);
  });
});
