import assert from "node:assert/strict";
import fc from "fast-check";
import { MqttBridge } from "#lib/flow/mqtt/bridge";
import { VirtualTimers } from "#support/virtual-timers";

/** A broker and its computers. Messages wait in each direction until `flush` or `step` carries them. */
class Club {
  timers = new VirtualTimers();
  retained = new Map();
  published = [];
  computers = [];
  keepsRetainFlag = false;

  join(options = {}) {
    const bridge = new MqttBridge({ ...options, timers: this.timers });
    const computer = { bridge, told: [], clock: [], state: new Map(), up: [], down: [], bus: [], online: false };
    computer.layout = (topic, payload, own = false) => {
      computer.state.set(topic, payload);
      const [kind, address] = topic.split("/");
      const name = options.owns === topic ? "Yard throat" : undefined;
      bridge.receive({ topic, payload, loconet: { kind, address: Number(address), own, name } });
    };
    computer.dropped = [];
    bridge.dropped.on(({ message }) => computer.dropped.push(message));
    bridge.toBroker.on((message) => computer.online && computer.up.push(message));
    bridge.toClock.on((message) => computer.clock.push(message));
    bridge.toLayout.on((message) => {
      computer.told.push(`${message.topic} ${message.payload}`);
      computer.bus.push(message);
    });
    this.computers.push(computer);
    this.connect(computer);
    return computer;
  }

  connect(computer) {
    computer.online = true;
    for (const [topic, payload] of this.retained) computer.down.push({ topic, payload, retain: true });
  }

  stop({ forget }) {
    if (forget) this.retained.clear();
    for (const computer of this.computers) computer.online = false;
  }

  publish({ topic, payload, retain = true }) {
    if (payload === "") this.retained.delete(topic);
    else if (retain) this.retained.set(topic, payload);
    if (payload !== "" && retain) this.published.push(`${topic} ${payload}`);
    for (const { online, down } of this.computers) {
      if (online) down.push({ topic, payload, retain: this.keepsRetainFlag });
    }
  }

  step(computer, lane) {
    const message = computer[lane].shift();
    if (message && lane === "up") this.publish(message);
    if (message && lane === "down") computer.bridge.receive(message);
    if (message && lane === "bus") computer.layout(message.topic, message.payload, true);
    return message !== undefined;
  }

  flush() {
    const moves = () => this.computers.flatMap((each) => ["up", "down", "bus"].map((lane) => this.step(each, lane)));
    for (let round = 0; moves().includes(true); round++) assert.ok(round < 200, "The messages go round for ever");
  }

  async run(seconds) {
    for (let step = 0; step < seconds * 2; step++) {
      this.flush();
      await this.timers.advance(500);
    }
    this.flush();
  }
}

async function runningClub(...options) {
  const club = new Club();
  const computers = options.map((each) => club.join(each));
  await club.run(3);
  return [club, ...computers];
}

describe("sharing a layout over MQTT", () => {
  it("takes a message once that the broker delivers twice", async () => {
    const [club, east, west] = await runningClub({}, {});
    east.layout("turnout/5", "thrown");
    club.step(east, "up");
    for (const { down } of [east, west]) down.push(...down);
    await club.run(1);
    assert.deepEqual([east.told, west.told], [[], ["turnout/5 thrown"]]);
  });

  it("speaks JMRI's topics and words both ways, once each", async () => {
    const [club, east, west] = await runningClub({ prefix: "/trains" }, { prefix: "/trains/" });
    east.layout("sensor/19", true);
    east.layout("turnout/5", "closed");
    east.layout("light/2", true);
    east.layout("power", "off");
    east.layout("power", "idle");
    east.layout("speed/3", 40);
    await club.run(1);
    assert.deepEqual(club.published, [
      "/trains/track/sensor/19 ACTIVE",
      "/trains/track/turnout/5 CLOSED",
      "/trains/track/light/2 ON",
      "/trains/track/power OFF",
    ]);
    assert.deepEqual(west.told, ["sensor/19 true", "turnout/5 closed", "light/2 true", "power off"]);
    assert.deepEqual(east.told, []);
  });

  it("does not publish the second echo of a command that was sent twice", async () => {
    const [club, east, west] = await runningClub({}, {});
    west.layout("power", "on", true);
    club.flush();
    east.layout("power", "off");
    for (const [computer, lane] of [
      [east, "up"],
      [west, "down"],
    ])
      club.step(computer, lane);
    west.layout("power", "on", true);
    await club.run(1);
    assert.deepEqual(club.published, ["track/power ON", "track/power OFF"]);
  });

  it("lets a power off win over a power on that crosses it", async () => {
    const [club, east, west] = await runningClub({}, {});
    east.layout("power", "off");
    west.layout("power", "on");
    await club.run(1);
    assert.deepEqual([east.state.get("power"), west.state.get("power")], ["off", "off"]);
  });

  it("cuts the power for a power off that it missed, though it switched the power on meanwhile", async () => {
    const [club, east, west] = await runningClub({}, {});
    west.online = false;
    await club.run(10);
    west.layout("power", "on");
    east.layout("power", "off");
    await club.run(1);
    club.connect(west);
    await club.run(5);
    assert.deepEqual([east.state.get("power"), west.state.get("power")], ["off", "off"]);
  });

  it("marks a sensor that was found by asking, and passes over one that the broker already held", async () => {
    const club = new Club();
    club.publish({ topic: "track/sensor/1", payload: "ACTIVE" });
    const [east, west] = [club.join(), club.join()];
    await club.run(3);
    const told = [];
    west.bridge.toLayout.on((message) => told.push(message));
    for (const address of [1, 2]) {
      const loconet = { kind: "sensor", address, own: false, found: true };
      east.bridge.receive({ topic: `sensor/${address}`, payload: true, loconet });
    }
    east.layout("sensor/3", true);
    await club.run(1);
    assert.deepEqual(told, [
      { topic: "sensor/2", payload: true, found: true },
      { topic: "sensor/3", payload: true },
    ]);
  });

  it("moves nothing at start, yet obeys the same command when it is given anew", async () => {
    const club = new Club();
    for (const [path, payload] of Object.entries({ "turnout/5": "THROWN", power: "ON", "sensor/1": "ACTIVE" })) {
      club.publish({ topic: `track/${path}`, payload });
    }
    const [plain, eager] = [club.join(), club.join({ sendAtStart: true })];
    await club.run(10);
    assert.deepEqual([plain.told, eager.told], [[], ["sensor/1 true"]]);
    club.publish({ topic: "track/turnout/5", payload: "THROWN" });
    club.flush();
    assert.deepEqual(plain.told, ["turnout/5 thrown"]);
  });

  it("commands nobody with a state that it only found at start, or with the late end of a pulse", async () => {
    const [club, { bridge }] = await runningClub({});
    bridge.receive({ topic: "power", payload: "on", loconet: { hex: "E7 0E 00" } });
    bridge.receive({ topic: "turnout/5", payload: "closed", loconet: { hex: "B4 3C 30 47", on: true } });
    bridge.receive({ topic: "turnout/5", payload: "thrown", loconet: { hex: "B0 04 00 4B", on: false } });
    for (const nameKind of ["turnout", "sensor"]) {
      bridge.receive({ topic: "05.01", payload: true, openlcb: { name: "Wye", nameKind, found: true } });
    }
    club.flush();
    assert.deepEqual(club.published, ["track/sensor/Wye ACTIVE"]);
  });

  it("tells live messages from stored ones where MQTT 5 flags both", async () => {
    const club = Object.assign(new Club(), { keepsRetainFlag: true });
    club.publish({ topic: "track/turnout/5", payload: "THROWN" });
    const east = club.join();
    await club.run(3);
    club.publish({ topic: "track/turnout/6", payload: "THROWN" });
    club.flush();
    assert.deepEqual(east.told, ["turnout/6 thrown"]);
  });

  for (const forget of [true, false]) {
    it(`agrees again after a restart of a broker that ${forget ? "forgets" : "keeps"} its messages`, async () => {
      const [club, east, west] = await runningClub({}, {});
      east.layout("sensor/1", true);
      east.layout("turnout/4", "thrown");
      await club.run(1);
      club.stop({ forget });
      east.layout("sensor/1", false);
      east.layout("turnout/5", "thrown");
      east.layout("power", "on");
      await club.run(15);
      assert.equal(east.bridge.state.phase, "down");
      club.connect(east);
      await club.run(5);
      club.connect(west);
      await club.run(5);
      assert.deepEqual(west.told.slice(2), ["sensor/1 false"]);
      assert.deepEqual(east.told, []);
      assert.deepEqual([...club.retained.values()], ["INACTIVE", "THROWN", "THROWN"]);
    });
  }

  for (const catchUp of [undefined, true]) {
    it(
      catchUp ? "carries out missed commands when told to" : "moves no turnout because the broker came back",
      async () => {
        const [club, east, west] = await runningClub({ catchUp }, { catchUp });
        club.stop({ forget: false });
        east.layout("turnout/5", "thrown");
        east.layout("sensor/1", true);
        east.bridge.receive({ topic: "turnout/7", payload: "thrown", loconet: { kind: "sensor", address: 1 } });
        club.publish({ topic: "track/turnout/6", payload: "THROWN" });
        await club.run(6);
        club.connect(east);
        club.connect(west);
        await club.run(10);
        const late = catchUp ? ["turnout/5 thrown", "turnout/6 thrown", "turnout/7 thrown"] : [];
        assert.deepEqual(west.told.sort(), ["sensor/1 true", ...late]);
        assert.equal(club.retained.get("track/turnout/5"), "THROWN");
        assert.equal(club.retained.has("track/turnout/7"), catchUp === true);
        assert.match(east.dropped.join(), catchUp ? /^$/ : /^"turnout.7" THROWN was not sent[^"]*$/);
      },
    );
  }

  it("moves and powers nothing on a computer that started afresh while another restates what the broker forgot", async () => {
    const [club, east] = await runningClub({});
    east.layout("turnout/5", "thrown");
    east.layout("power", "on");
    await club.run(1);
    club.stop({ forget: true });
    const west = club.join();
    await club.run(90);
    club.connect(east);
    await club.run(5);
    assert.deepEqual([west.told, [...club.retained.values()]], [[], ["THROWN", "ON"]]);
  });

  for (const cutOff of ["the owner", "the operator"]) {
    it(`lets a turnout's own bus correct a command that it missed while ${cutOff} was cut off`, async () => {
      const [club, east, west] = await runningClub({}, { owns: "turnout/5" });
      east.layout("turnout/5", "closed");
      await club.run(1);
      const away = cutOff === "the owner" ? west : east;
      away.online = false;
      east.layout("turnout/5", "thrown");
      await club.run(10);
      club.connect(away);
      await club.run(5);
      assert.deepEqual([east.told, west.told], [[], ["turnout/5 closed"]]);
      assert.equal(club.retained.get("track/turnout/5"), "CLOSED");
      east.layout("turnout/5", "thrown");
      club.flush();
      assert.equal(west.state.get("turnout/5"), "thrown");
    });
  }

  it("does not give up a command that is on its way just as the broker is found again", async () => {
    const [club, east, west] = await runningClub({}, {});
    east.online = false;
    await club.run(10);
    club.connect(east);
    let beats = 0;
    east.bridge.toBroker.on(({ payload }) => {
      if (payload === "" && ++beats === 2) east.bridge.receive({ topic: "turnout/5", payload: "thrown" });
    });
    await club.run(5);
    assert.deepEqual([east.dropped, east.told, west.told], [[], [], ["turnout/5 thrown"]]);
  });

  it("passes on a command that the operator gives again, but not a throttle's quick repeats", async () => {
    const [club, east, west] = await runningClub({}, {});
    for (const pause of [1, 11, 1]) {
      east.layout("turnout/5", "thrown");
      await club.run(pause);
    }
    assert.deepEqual(west.told, ["turnout/5 thrown", "turnout/5 thrown"]);
  });

  it("moves no turnout as links come and go, whoever claims it and whatever was missed", async () => {
    const act = fc.tuple(fc.nat(2), fc.constantFrom("thrown", "closed", "away", "back", "forget"));
    const owners = fc.array(fc.constantFrom({}, { owns: "turnout/5" }), { minLength: 3, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(owners, fc.array(act, { maxLength: 12, size: "max" }), async (options, acts) => {
        const [club, ...computers] = await runningClub(...options);
        const moves = () => computers.flatMap(({ told }) => told).length;
        for (const [index, what] of acts) {
          if (what === "thrown" || what === "closed") computers[index].layout("turnout/5", what);
          club.flush();
          const before = moves();
          if (what === "away") computers[index].online = false;
          if (what === "forget") club.stop({ forget: true });
          if (what === "back" && !computers[index].online) club.connect(computers[index]);
          await club.run(9);
          assert.equal(moves(), before);
        }
      }),
    );
  });

  it("does not publish a turnout command under the name of the sensor that caused it", async () => {
    const [club, { bridge }] = await runningClub({ useNames: true });
    bridge.receive({ topic: "turnout/5", payload: true, loconet: { kind: "sensor", address: 19, name: "Platform" } });
    club.flush();
    assert.deepEqual(club.published, ["track/turnout/5 THROWN"]);
  });

  it("comes to rest and agrees, however the messages of three computers cross", async () => {
    const act = fc.tuple(fc.nat(2), fc.constantFrom("up", "down", "bus", "thrown", "closed"));
    await fc.assert(
      fc.asyncProperty(fc.array(act, { maxLength: 40, size: "max" }), async (acts) => {
        const club = new Club();
        const computers = [club.join(), club.join(), club.join()];
        for (const [index, what] of acts) {
          if (what in computers[index]) club.step(computers[index], what);
          else computers[index].layout("turnout/5", what);
        }
        club.flush();
        const held = club.retained.get("track/turnout/5")?.toLowerCase();
        for (const { state } of computers) assert.equal(state.get("turnout/5"), held);
      }),
    );
  });

  it("shares named LocoNet things and LCC events under their names", async () => {
    const [club, { bridge }] = await runningClub({ useNames: true });
    bridge.receive({
      topic: "turnout/5",
      payload: "thrown",
      loconet: { kind: "turnout", address: 5, name: "Yard throat" },
    });
    bridge.receive({ topic: "05.01", payload: false, openlcb: { name: "Block 3", nameKind: "sensor" } });
    club.flush();
    assert.deepEqual(club.published, ["track/turnout/Yard throat THROWN", "track/sensor/Block 3 INACTIVE"]);
    const loconet = { kind: "turnout", address: 6, name: "#6" };
    assert.throws(() => bridge.receive({ topic: "turnout/6", payload: 1, loconet }), /without \+ or #/);
  });

  it("passes over JMRI's other topics and states, and words and ids that are not ours", async () => {
    const [, { bridge, told }] = await runningClub({});
    bridge.receive({ topic: "track/$state", payload: "lost", retain: false });
    bridge.receive({ topic: "track/turnout/5", payload: "INCONSISTENT", retain: false });
    bridge.receive({ topic: "sensor/5", payload: "ACTIVE", retain: false });
    bridge.receive({ topic: "track/turnout/5", payload: Buffer.from("thrown"), retain: false });
    for (const payload of ["LEFT", { angle: 30 }, 7]) bridge.receive({ topic: "track/turnout/5", payload });
    bridge.receive({ topic: `track/turnout/${"x".repeat(300)}`, payload: "THROWN" });
    bridge.receive({ topic: "track/light/2", payload: "INTENSITY 0.5", retain: true });
    assert.deepEqual(told, ["turnout/5 thrown"]);
  });

  it("takes JMRI's intensity as on or off", async () => {
    const [, { bridge, told }] = await runningClub({});
    for (const payload of ["INTENSITY 0.5", "INTENSITY 0.0"]) bridge.receive({ topic: "track/light/2", payload });
    assert.deepEqual(told, ["light/2 true", "light/2 false"]);
  });

  it("refuses a name or a prefix that a broker would drop it for", async () => {
    const [club, { bridge }] = await runningClub({});
    for (const name of ["a\uFFFF", "a\uFDD0", "a\u{1FFFE}", "a\uD800", "a\u0085", "a/".repeat(101)]) {
      assert.throws(() => bridge.receive({ topic: `sensor/${name}`, payload: true }), /printable characters/);
      assert.throws(() => new MqttBridge({ prefix: name }), /printable characters/);
    }
    bridge.receive({ topic: "sensor/Süd 🚂", payload: true });
    club.flush();
    assert.deepEqual(club.published, ["track/sensor/Süd 🚂 ACTIVE"]);
  });

  it("passes the leader's fast clock to its followers and never back, also after a broker restart", async () => {
    const [club, east, west] = await runningClub({ clockRole: "lead" }, { clockRole: "follow" });
    const tick = { topic: "clock", payload: "18:30", clock: { hour: 18, minute: 30, rate: 4, running: false, day: 2 } };
    east.bridge.receive(tick);
    west.bridge.receive(tick);
    club.flush();
    assert.deepEqual([east.clock, west.clock, club.published.length], [[], [tick], 1]);
    club.stop({ forget: true });
    await club.run(10);
    club.connect(east);
    await club.run(5);
    assert.deepEqual(JSON.parse(club.retained.get("track/clock")), { time: "18:30", ...tick.clock, found: true });
  });

  it("passes on a fast clock at any rate that a clock can have", async () => {
    const [club, east, west] = await runningClub({ clockRole: "lead" }, { clockRole: "follow" });
    const at = (rate) => ({ topic: "clock", payload: "18:30", clock: { hour: 18, minute: 30, rate, running: true } });
    east.bridge.receive(at(10_000));
    club.flush();
    assert.deepEqual(west.clock, [at(10_000)]);
    assert.throws(() => east.bridge.receive(at(10_001)), /from -10000 to 10000/);
  });

  it("leaves no timer behind", async () => {
    const [club, east] = await runningClub({});
    east.bridge.close();
    assert.equal(club.timers.pending, 0);
  });
});
