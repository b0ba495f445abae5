import assert from "node:assert/strict";
import { tcpLink } from "#lib/link/tcp";
import { LocoNetBus } from "#lib/loconet/bus/bus";
import { lbServerTransport } from "#lib/loconet/transports/lbserver";
import { rawTransport } from "#lib/loconet/transports/raw";
import { z21Transport } from "#lib/loconet/transports/z21";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { logOutages } from "#nodes/common/link-log";
import { SERVERS } from "#support/loconet-peers";
import { until } from "#support/until";
import { VirtualTimers } from "#support/virtual-timers";

const TRANSPORTS = {
  tcp: (endpoint, timers) => rawTransport(tcpLink(endpoint, timers)),
  lbserver: (endpoint, timers) => lbServerTransport(tcpLink(endpoint, timers), timers),
  z21: z21Transport,
};

for (const [kind, makeTransport] of Object.entries(TRANSPORTS)) {
  describe(`LocoNet over ${kind}`, () => {
    let timers, station, server, bus, logged, phases;

    /** Moves virtual time on in steps, giving the real sockets their turn, until something holds. */
    const passTimeUntil = (check, stepMs = 200) =>
      until(async () => check() || (await timers.advance(stepMs), false), String(check));

    async function expectToWork(address) {
      await passTimeUntil(() => bus.state.phase === "up");
      const command = bus.setTurnout(address, "thrown");
      await passTimeUntil(() => station.turnout(address) === "thrown", 5);
      station.setSensor(address, true);
      await until(() => bus.known.get("sensor", address));
      await timers.finish(command);
    }

    async function expectToRefuse(address) {
      await assert.rejects(timers.finish(bus.setTurnout(address, "thrown")), { code: "link-down" });
    }

    beforeEach(async () => {
      timers = new VirtualTimers();
      station = new CommandStation({ timers });
      server = await SERVERS[kind](station);
      const transport = makeTransport({ host: "127.0.0.1", port: server.port }, timers);
      bus = new LocoNetBus(transport, { timers, interrogate: false, offPulse: false });
      [logged, phases] = [[], []];
      logOutages(bus, new VirtualTimers(), { lost: (cause) => logged.push(cause) });
      bus.stateChanged.on(({ phase }) => phase !== phases.at(-1) && phases.push(phase));
      bus.open();
      await until(() => bus.known.get("power"));
      await expectToWork(1);
    });

    afterEach(async () => {
      await bus.close();
      await server.stop();
      assert.equal(timers.pending, 0);
    });

    it("heals after the peer restarts, and replays nothing", async () => {
      await server.stop();
      await passTimeUntil(() => /Nothing is listening/.test(bus.state.error?.message));
      await expectToRefuse(2);
      server = await SERVERS[kind](station, server.port);
      await expectToWork(3);
      assert.equal(station.turnout(2), "closed");
      assert.deepEqual(phases, ["up", "down", "up"]);
      assert.equal(logged.filter((cause) => /Nothing is listening/.test(cause)).length, 1);
    });

    it("shows a peer that has gone silent as down, logs that once, and heals", async () => {
      station.faults.silent = true;
      await passTimeUntil(() => bus.state.phase === "down", 1000);
      await expectToRefuse(2);
      const later = timers.now() + 30_000;
      await passTimeUntil(() => timers.now() > later, 1000);
      station.faults.silent = false;
      await expectToWork(3);
      assert.equal(station.turnout(2), "closed");
      assert.deepEqual(phases, ["up", "down", "up"]);
      assert.equal(logged.length, 1);
      assert.match(logged[0], /does not answer/);
    });

    it("drops a peer that talks but has stopped reading, and heals", async () => {
      server.deafen();
      bus.setTurnout(2, "thrown").catch(() => {});
      await passTimeUntil(() => (station.setSensor(9, true), phases.includes("down")), 500);
      await expectToWork(3);
      assert.equal(station.turnout(2), "closed");
      assert.equal(logged.length, 1);
    });

    it("fails a turnout that the command station keeps refusing", async () => {
      const acks = [];
      bus.on("ack", ({ message }) => message.requestOpcode === 0xb0 && acks.push(message));
      station.faults.refuseTurnouts = Infinity;
      const refused = assert.rejects(bus.setTurnout(2, "thrown"), { code: "refused" });
      for (let tries = 1; tries <= 5; tries++) {
        await until(() => acks.length === tries);
        await timers.advance(150);
      }
      await refused;
    });

    if (kind !== "z21") return;

    /** Loses the next datagram with this LocoNet message, and resolves with how often it arrived afterwards. */
    async function despiteLoss(message, give) {
      const isIt = (datagram) => datagram.slice(12) === message;
      let lost = 0;
      let outcome;
      server.loses = (datagram) => isIt(datagram) && lost++ === 0;
      give().then(
        () => (outcome = "complete"),
        (error) => (outcome = error.message),
      );
      await passTimeUntil(() => outcome, 20);
      assert.equal(outcome, "complete");
      return server.datagrams.filter(isIt).length;
    }

    it("sends power off again when its datagram is lost", async () => {
      assert.ok(await despiteLoss("82 7D", () => bus.send({ kind: "power", state: "off" })));
      assert.equal(station.power, "off");
    });

    it("sends a turnout command again when its datagram is lost", async () => {
      assert.ok(await despiteLoss("B0 04 10 5B", () => bus.setTurnout(5, "thrown")));
      assert.equal(station.turnout(5), "thrown");
    });

    it("sends a stop again when its datagram is lost", async () => {
      const slot = Object.assign(station.slots.assign(3), { speed: 50 });
      assert.ok(await despiteLoss("A0 01 00 5E", () => bus.send({ kind: "speed", slot: 1, speed: 0 })));
      assert.equal(slot.speed, 0);
    });

    it("switches a coil off although one datagram with the off pulse is lost", async () => {
      bus.configure({ offPulse: true });
      await despiteLoss("B0 04 00 4B", () => bus.setTurnout(5, "thrown"));
      await passTimeUntil(() => !station.liveOutputs.includes(5), 20);
    });

    it("fails a command that never arrives", async () => {
      let failure;
      server.loses = (datagram) => datagram.endsWith("B0 04 10 5B");
      bus.setTurnout(5, "thrown").catch((error) => (failure = error));
      await passTimeUntil(() => failure, 20);
      assert.match(failure.message, /B0 04 10 5B/);
    });

    it("still throws turnouts on a Z21 that does not answer questions about them", async () => {
      await server.stop();
      await passTimeUntil(() => bus.state.phase === "down");
      server = await SERVERS.z21(station, server.port);
      server.loses = (datagram) => datagram.startsWith("08 00 A2 00 BC");
      await expectToWork(3);
    });

    for (const [how, lock] of [
      ["its capabilities", { capabilities: 0x8b }],
      ["its lock code", { lockCode: 1 }],
    ]) {
      it(`shows a z21start as down while ${how} say that it is locked`, async () => {
        await server.stop();
        await passTimeUntil(() => bus.state.phase === "down");
        server = Object.assign(await SERVERS.z21(station, server.port), lock);
        await passTimeUntil(() => /z21start .* is locked/.test(bus.state.error?.message));
        assert.deepEqual(phases, ["up", "down"]);
        Object.assign(server, { capabilities: 0x7b, lockCode: 2 });
        await expectToWork(3);
      });
    }

    it("subscribes again to a Z21 that restarted between two keep-alives, and logs off on closing", async () => {
      await server.stop();
      server = await SERVERS.z21(station, server.port);
      await passTimeUntil(() => (station.setSensor(9, true), bus.known.get("sensor", 9)));
      await bus.send({ kind: "power", state: "off" });
      await bus.close();
      await until(() => server.datagrams.includes("04 00 30 00"));
      assert.ok(server.datagrams.includes("06 00 A2 00 82 7D"));
    });
  });
}
