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

    it("subscribes again to a Z21 that restarted between two keep-alives, and logs off on closing", async () => {
      await server.stop();
      server = await SERVERS.z21(station, server.port);
      await passTimeUntil(() => (station.setSensor(9, true), bus.known.get("sensor", 9)));
      await timers.finish(bus.send({ kind: "power", state: "off" }));
      await bus.close();
      await until(() => server.datagrams.includes("04 00 30 00"));
      assert.ok(server.datagrams.includes("06 00 A2 00 82 7D"));
    });
  });
}
