import assert from "node:assert/strict";
import { readThing } from "#lib/layout/settings/thing-settings";
import { track } from "./loconet.mjs";

export const ADDRESS = 1234;
const LOCOMOTIVE = readThing({ id: "e1", kind: "locomotive", name: "Switcher", on: "bus", address: ADDRESS });

/** A cab for {@link ADDRESS}, with what it has reported, and its commands run to their end on virtual time. */
export function openCab({ driver, timers }) {
  const reports = [];
  const cab = driver.cab(LOCOMOTIVE, (report) => reports.push(report));
  return {
    cab,
    reports,
    acquire: (steal = false) => timers.finish(cab.acquire({ steal })),
    set: (change, check = () => {}) => timers.finish(cab.set(change, check)),
    stop: (speed) => timers.finish(cab.stop(speed)),
  };
}

/**
 * Holds a driver's cab to its interface. `makeRig` gives, for each test, `timers` and `driver`. A rig with a `bus`
 * also gives, on a paced wire:
 *
 * - `motion()`: the speed and direction that the locomotive really has;
 * - `rival`: a second driver, for another throttle on the same bus;
 * - `halt()`: someone stops all trains;
 * - `cut()` and `mend()`.
 *
 * `owners` is false for a bus on which no throttle owns a locomotive.
 */
export function cabSuite(name, makeRig, { bus = true, owners = true } = {}) {
  describe(`a cab, on ${name}`, () => {
    let rig, cab, reports, acquire, set, stop;
    const pass = (ms = 1000) => rig.timers.advance(ms);
    const last = () => reports.at(-1);
    const velocity = ({ speed, direction }) => `${speed} ${direction}`;

    /** Both the cab's last report and the locomotive itself. */
    async function expectMotion(expected) {
      await pass(100);
      assert.equal(velocity(last().motion), expected);
      if (bus) assert.equal(velocity(rig.motion()), expected);
    }

    async function running() {
      await acquire();
      await set({ direction: "reverse" });
      await set({ speed: 40 });
      await pass();
    }

    beforeEach(async () => {
      rig = await makeRig();
      ({ cab, reports, acquire, set, stop } = openCab(rig));
    });
    afterEach(() => rig.timers.finish(cab.close()));

    it("says nothing until it is acquired, and then what it found", async () => {
      await pass();
      assert.deepEqual(reports, []);
      await acquire();
      assert.deepEqual([reports.length, last().found, velocity(last().motion)], [1, true, "0 forward"]);
    });

    it("sets speed, direction and functions, each without the others", async () => {
      await running();
      await set({ functions: { 0: true, 8: true } });
      await set({ functions: { 0: false } });
      await expectMotion("40 reverse");
      assert.deepEqual([last().motion.functions[0], last().motion.functions[8]], [false, true]);
      await set({ direction: "forward" });
      await expectMotion("40 forward");
      assert.ok(reports.slice(1).every(({ own, found }) => own && !found));
    });

    it("sets F29 to F68, each without the others", async () => {
      await acquire();
      for (const number of [29, 30, 68]) await set({ functions: { [number]: true } });
      await set({ functions: { 30: false } });
      const { functions } = last().motion;
      assert.deepEqual([functions[29], functions[30], functions[68]], [true, false, true]);
    });

    it("sends nothing that its check withdraws", async () => {
      await running();
      await assert.rejects(
        set({ speed: 90 }, () => assert.fail("withdrawn")),
        /withdrawn/,
      );
      await expectMotion("40 reverse");
    });

    for (const speed of [0, 1]) {
      it(`stops with speed ${speed}, keeps its direction, and can go on`, async () => {
        await running();
        await stop(speed);
        await expectMotion(`${speed} reverse`);
        await set({ speed: 2 });
        await expectMotion("2 reverse");
      });
    }

    it("leaves a released train running, and acquires it again to stop it", async () => {
      await running();
      await rig.timers.finish(cab.release());
      await pass(30_000);
      assert.deepEqual(last(), { type: "lost" });
      if (bus) assert.equal(rig.motion().speed, 40);
      await stop(0);
      await expectMotion("0 reverse");
    });

    if (!bus) return;

    it("lets no speed that was given before a stop undo it", async () => {
      await running();
      for (let speed = 50; speed < 70; speed++) track(cab.set({ speed }, () => {}));
      await stop(0);
      await pass();
      await expectMotion("0 reverse");
    });

    it("keeps a train running for ten minutes", async () => {
      await running();
      await pass(600_000);
      await expectMotion("40 reverse");
    });

    it(
      owners ? "leaves another throttle's train alone, unless it steals it" : "shares another throttle's train",
      async () => {
        const rival = openCab({ ...rig, driver: rig.rival });
        await rival.acquire();
        await rival.set({ speed: 30, functions: { 3: true } });
        if (!owners) {
          await acquire();
          await rival.set({ speed: 20 });
          await expectMotion("20 forward");
          assert.deepEqual([last().own, last().motion.functions[3]], [false, true]);
          return;
        }
        await assert.rejects(acquire(), { code: "refused", reason: "in-use" });
        await assert.rejects(stop(0), { code: "refused", reason: "in-use" });
        await acquire(true);
        await expectMotion("30 forward");
        assert.equal(last().motion.functions[3], true);
        assert.deepEqual(rival.reports.at(-1), { type: "lost" });
        await rig.timers.finish(rival.cab.close());
        await expectMotion("30 forward");
      },
    );

    it("stops its train as it closes, and leaves it free", async () => {
      await running();
      await rig.timers.finish(cab.close());
      const rival = openCab({ ...rig, driver: rig.rival });
      await rival.acquire();
      assert.equal(velocity(rival.reports.at(-1).motion), "0 reverse");
    });

    it("tells when all trains are halted", async () => {
      await running();
      await rig.halt();
      await pass();
      assert.equal(reports.filter(({ type }) => type === "halted").length, 1);
    });

    it("takes its train back after an outage, and makes no move that was given during it", async () => {
      await running();
      await rig.cut();
      await pass(100);
      assert.deepEqual(last(), { type: "lost" });
      await assert.rejects(set({ speed: 90 }), { code: "link-down" });
      rig.mend();
      await pass(30_000);
      assert.deepEqual([last().found, velocity(last().motion)], [true, velocity(rig.motion())]);
      assert.notEqual(rig.motion().speed, 90);
    });

    it("reports a stop in an outage as late, and still sends it", async () => {
      await running();
      await rig.cut();
      await assert.rejects(stop(1), { code: "link-down", reason: "late" });
      await pass(60_000);
      rig.mend();
      await pass(30_000);
      await expectMotion("1 reverse");
    });

    it("stops its train after an outage in which it was closed", async () => {
      await running();
      await rig.cut();
      await rig.timers.finish(cab.close());
      rig.mend();
      // This is sooner than a missed heartbeat would stop it.
      await pass(3000);
      assert.equal(rig.motion().speed, 0);
    });
  });
}
