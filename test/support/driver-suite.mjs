import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";

const ANSWER_MS = 10_000;
const OUTAGE_MS = 6000;

/**
 * Holds a driver to the layout's four rules. `makeRig` gives, for each test, on virtual time and a paced wire:
 *
 * - `timers`, and `driver` (none for virtual things);
 * - `address(kind)`: the address settings of the one thing of that kind;
 * - `byHand(kind, value)`: someone else on the bus changes that thing. It must work while the link is cut, too;
 * - `commands(kind)`: the values that reached the far side from the driver, oldest first, an off pulse not counted;
 * - `cut()` and `mend()`, unless `link` is false, and `refuse(on)` if `refuses` is true;
 * - optionally `close()`, and `forget(kind)`: the device says that it does not know.
 */
export function driverSuite(name, makeRig, { link = true, refuses = false, readOnly = [], kinds } = {}) {
  const KINDS = kinds ?? ["sensor", "turnout", "light", "power"];
  const PAIRS = { sensor: [true, false], turnout: ["thrown", "closed"], light: [true, false], power: ["off", "on"] };

  describe(`the layout's rules, on ${name}`, () => {
    let rig, layout, reports;
    const pass = (ms = ANSWER_MS) => rig.timers.advance(ms);
    const set = (kind, value, options) => rig.timers.finish(layout.set(kind, value, options));
    const news = (kind) => reports.filter(({ id }) => id === kind).map(({ value, cause }) => `${value} ${cause}`);
    const changes = () => reports.filter(({ isChange }) => isChange).map(({ id, value }) => `${id} ${value}`);

    async function start(settings = {}) {
      const on = rig.driver && "bus";
      const things = KINDS.map((kind) => ({ id: kind, kind, name: kind, on, ...rig.address(kind), ...settings[kind] }));
      layout.configure({ things, drivers: { bus: rig.driver } });
      assert.deepEqual(layout.problems, []);
      await pass();
      for (const kind of KINDS) await (rig.driver ? rig.byHand(kind, PAIRS[kind][1]) : set(kind, PAIRS[kind][1]));
      await pass();
      reports.length = 0;
    }

    beforeEach(async () => {
      rig = await makeRig();
      layout = new Layout({ timers: rig.timers });
      reports = [];
      layout.reported.on((report) => reports.push(report));
    });

    afterEach(async () => {
      await layout.close();
      await rig.close?.();
    });

    for (const kind of readOnly) {
      it(`refuses to set a ${kind}`, async () => {
        await start();
        await assert.rejects(set(kind, PAIRS[kind][0]), { code: "unsupported" });
        assert.equal(layout.get(kind).value, PAIRS[kind][1]);
      });
    }

    for (const kind of KINDS.filter((each) => !readOnly.includes(each))) {
      it(`sets a ${kind}, and reports one change`, async () => {
        await start();
        await set(kind, PAIRS[kind][0]);
        assert.equal(layout.get(kind).value, PAIRS[kind][0]);
        await pass();
        assert.deepEqual(changes(), [`${kind} ${PAIRS[kind][0]}`]);
        if (rig.driver) assert.deepEqual(rig.commands(kind), [PAIRS[kind][0]]);
      });
    }

    it("shows a turnout as moving until its time has passed", async () => {
      await start({ turnout: { moveSeconds: 3 } });
      const done = layout.set("turnout", "thrown");
      await pass(2900);
      assert.deepEqual(news("turnout"), ["moving changed"]);
      await rig.timers.finish(done);
      assert.deepEqual(news("turnout"), ["moving changed", "thrown changed"]);
    });

    it("writes nothing for a move that its check withdraws", async () => {
      await start();
      let checks = 0;
      // The layout checks once by itself, so only the driver's own check fails.
      const check = () => assert.ok(checks++ === 0, "withdrawn");
      await assert.rejects(set("turnout", "thrown", { check }), /withdrawn/);
      await pass();
      assert.equal(layout.get("turnout").value, "closed");
      assert.deepEqual(changes(), []);
      if (rig.driver) assert.deepEqual(rig.commands("turnout"), []);
    });

    it("leaves a light at the last of many quick commands", async () => {
      await start();
      const all = Array.from({ length: 21 }, (_, index) => layout.set("light", index % 2 === 0));
      await rig.timers.finish(Promise.all(all));
      await pass();
      assert.equal(layout.get("light").value, true);
      if (rig.driver) assert.equal(rig.commands("light").at(-1), true);
    });

    if (!link) return;

    it("moves nothing at the start", async () => {
      await start();
      assert.deepEqual(KINDS.flatMap(rig.commands), []);
    });

    for (const kind of KINDS) {
      it(`hears someone else change a ${kind}`, async () => {
        await start();
        await rig.byHand(kind, PAIRS[kind][0]);
        await pass();
        assert.deepEqual(changes(), [`${kind} ${PAIRS[kind][0]}`]);
      });
    }

    it("shows a turnout that someone else throws as moving until its time has passed", async () => {
      await start({ turnout: { moveSeconds: 3 } });
      await rig.byHand("turnout", "thrown");
      await pass();
      assert.deepEqual(news("turnout"), ["moving changed", "thrown changed"]);
    });

    it("reads and sets an inverted thing the other way round", async () => {
      await start({ sensor: { inverted: true }, turnout: { inverted: true } });
      assert.deepEqual([layout.get("sensor").value, layout.get("turnout").value], [true, "thrown"]);
      await set("turnout", "closed");
      assert.deepEqual(rig.commands("turnout"), ["thrown"]);
    });

    async function cut() {
      await rig.cut();
      for (let waited = 0; rig.driver.link.state.phase === "up"; waited += 100) {
        assert.ok(waited < 120_000, "the outage was never noticed");
        await pass(100);
      }
    }

    async function mend() {
      await rig.mend();
      await pass(3 * ANSWER_MS);
    }

    it("loses every thing at once in an outage, and finds what changed meanwhile", async () => {
      await start();
      const seen = [];
      layout.watch("sensor", () => seen.push(layout.all().map(({ value }) => value)));
      await cut();
      assert.deepEqual(seen, [KINDS.map(() => null)]);
      await rig.byHand("sensor", true);
      await rig.byHand("turnout", "thrown");
      await pass(OUTAGE_MS);
      await mend();
      assert.deepEqual(news("sensor"), ["null lost", "true found"]);
      assert.deepEqual(news("turnout"), ["null lost", "thrown found"]);
      assert.deepEqual(changes(), []);
      assert.deepEqual(["sensor", "turnout"].flatMap(rig.commands), []);
    });

    for (const kind of KINDS) {
      it(`finds a ${kind} as it was after an outage, and after its device has restarted`, async () => {
        await start();
        await cut();
        await mend();
        if (rig.forget) {
          await rig.forget(kind);
          await pass();
          assert.equal(layout.get(kind).value, null);
          await rig.byHand(kind, PAIRS[kind][1]);
          await pass();
        }
        assert.deepEqual([layout.get(kind).value, changes()], [PAIRS[kind][1], []]);
      });
    }

    it("finds what a sensor first says after its device was gone", async () => {
      const { driver } = rig;
      let tell;
      const watch = (thing, listener) => {
        if (thing.kind === "sensor") tell = listener;
        return driver.watch(thing, listener);
      };
      rig.driver = { link: driver.link, watch };
      await start();
      tell({ type: "value", value: null, found: true });
      await rig.byHand("sensor", true);
      await pass();
      assert.deepEqual([news("sensor"), changes()], [["null lost", "true found"], []]);
    });

    it("never makes a move that failed in an outage", async () => {
      await start();
      await cut();
      await assert.rejects(set("turnout", "thrown"), { code: "link-down" });
      await mend();
      assert.deepEqual(rig.commands("turnout"), []);
      assert.equal(layout.get("turnout").value, "closed");
    });

    it("restates a light that was commanded in an outage", async () => {
      await start();
      await cut();
      await assert.rejects(set("light", true), { code: "link-down" });
      await pass(OUTAGE_MS);
      await mend();
      assert.deepEqual(rig.commands("light"), [true]);
      assert.equal(layout.get("light").value, true);
    });

    it("keeps a light that was switched by hand through an outage", async () => {
      await start();
      await set("light", true);
      await pass();
      await rig.byHand("light", false);
      await pass();
      await cut();
      await mend();
      assert.deepEqual(rig.commands("light").filter(Boolean), [true]);
      assert.equal(layout.get("light").value, false);
    });

    if (KINDS.includes("power")) {
      it("reports power off as late in an outage, and still sends it", async () => {
        await start();
        await cut();
        await assert.rejects(set("power", "off"), { code: "link-down" });
        await pass(10 * OUTAGE_MS);
        await mend();
        assert.deepEqual(rig.commands("power"), ["off"]);
        assert.equal(layout.get("power").value, "off");
      });
    }

    if (!refuses) return;

    it("never shows a refused command as a position", async () => {
      await start();
      rig.refuse(true);
      await assert.rejects(set("turnout", "thrown"), { code: "refused" });
      await pass();
      assert.deepEqual(news("turnout"), ["moving changed", "closed found"]);
    });

    it("never shows someone else's refused command as a position", async () => {
      await start();
      rig.refuse(true);
      await rig.byHand("turnout", "thrown");
      await pass();
      assert.deepEqual(news("turnout"), ["moving changed", "closed found"]);
    });

    it("checks a turnout's guard again before each retry", async () => {
      await start({ turnout: { guard: ["sensor"] } });
      rig.refuse(true);
      const done = layout.set("turnout", "thrown");
      done.catch(() => {});
      await pass(30);
      layout.watch("sensor", () => rig.refuse(false));
      await rig.byHand("sensor", true);
      await assert.rejects(rig.timers.finish(done), { code: "refused", reason: "occupied" });
      await pass();
      assert.equal(layout.get("turnout").value, "closed");
    });
  });
}
