import assert from "node:assert/strict";
import { describeNamed } from "#lib/flow/loconet/input";
import { Layout } from "#lib/layout/layout";
import { loconetDriver } from "#lib/loconet/driver/driver";
import { Names } from "#lib/names/names";
import { openLcbDriver } from "#lib/openlcb/driver/driver";
import { joinedBus } from "#support/lcc";
import { simulatedBus } from "#support/loconet";

async function layoutOf(...things) {
  const { bus, timers, station } = await simulatedBus();
  const layout = new Layout({ timers });
  const drivers = { loconet: loconetDriver(bus), openlcb: openLcbDriver((await joinedBus()).bus) };
  layout.configure({ things: things.map((thing) => ({ name: thing.id, ...thing })), drivers });
  return { layout, timers, station, problems: layout.problems.map(({ error }) => error.message) };
}

describe("what a layout says", () => {
  for (const id of ["3f2a9c0d1b7e4a65", "jmri:sensor:LS19"]) {
    it(`does not show the hidden id ${id} of a deleted thing`, async () => {
      const { layout, problems } = await layoutOf({ id: "T", kind: "turnout", guard: [id] });
      assert.match(problems[0], /guard refers to a sensor that is not in the layout$/);
      await assert.rejects(
        async () => layout.set(id, true),
        ({ message }) => /deleted/.test(message) && !message.includes(id),
      );
    });
  }

  it("does not call a light a turnout", async () => {
    const { layout, timers, station } = await layoutOf({ id: "Inn", kind: "light", on: "loconet", address: 42 });
    station.faults.refuseTurnouts = Infinity;
    await assert.rejects(timers.finish(layout.set("Inn", true)), /refused address 42/);
    const names = new Names([{ kind: "light", address: 42, name: "Inn" }]);
    assert.equal(describeNamed({ kind: "turnout", address: 42, position: "closed", on: true }, names, false), "Inn on");
  });

  for (const on of ["loconet", "openlcb"]) {
    it(`refuses DCC's broadcast as a signal's address on ${on}`, async () => {
      const signal = (address) => ({
        id: `S${address}`,
        kind: "signal",
        on,
        output: "dcc",
        address,
        aspects: { stop: 0 },
        paths: [],
      });
      const { problems } = await layoutOf(signal(2043), signal(2044), signal(2045));
      assert.match(problems.join("\n"), /^"S2044" cannot be used.*every signal decoder.*$/);
    });
  }
});
