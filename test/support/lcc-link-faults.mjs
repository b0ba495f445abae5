import assert from "node:assert/strict";
import { loadFlow, unloadFlow } from "./nodes.mjs";
import { until } from "./until.mjs";

const EVENT = "05.01.01.01.22.00.00";

/** A layout of one node, which answers Verify Node ID unless it is `mute`. `events` lists the last byte of each heard. */
class Layout {
  mute = false;
  text = "";
  channel;

  attach(channel) {
    this.channel = channel;
    channel.data.on((chunk) => {
      this.text += chunk;
      if (!this.mute && /:X194(88|90)/.test(this.text.slice(-chunk.length - 6)))
        channel.write(":X19170255N050101011409;");
    });
  }

  get events() {
    return [...this.text.matchAll(/:X195B4...N05010101220000(..);/g)].map(([, last]) => last);
  }
}

/**
 * Defines the tests that every kind of uplink must pass. `connect(attach)` gives the connection's `settings`, with
 * `unplug` and `plug`.
 */
export function healsUnaided(connect) {
  afterEach(unloadFlow);

  async function start() {
    const layout = new Layout();
    const cable = await connect((channel) => layout.attach(channel));
    const flow = await loadFlow([
      { id: "lcc", type: "openlcb-connection", ...cable.settings },
      { id: "out", type: "openlcb-event-out", connection: "lcc" },
      { id: "answers", type: "openlcb-message", connection: "lcc", receive: "all", receiveKind: "verified" },
    ]);
    const untilShown = (holds, what) =>
      until(async () => {
        await flow.shown("out");
        return holds();
      }, what);
    const showsDown = () => untilShown(() => flow.showsLinkDown("out"), "a red ring");
    const send = (last) => flow.send("out", { topic: `${EVENT}.${last}` });
    const answers = () => flow.sent("answers").filter(({ openlcb }) => !openlcb.own).length;
    /** Time stands still while real bytes travel, so that a loaded machine cannot look like a silent peer. */
    const works = async (last) => {
      await untilShown(() => flow.showsGreen("out"), "a green status");
      const before = answers();
      await flow.give("answers", { topic: "verify-node" });
      await until(() => answers() > before, "the layout's answer");
      await flow.give("out", { topic: `${EVENT}.${last}` });
      await until(() => layout.events.includes(last), `event ${last}`);
    };
    const warnings = () => flow.logs.filter(({ level }) => level === "warn").map(({ text }) => text);
    await works("01");
    return { layout, cable, flow, showsDown, send, works, warnings };
  }

  it("heals after an unplug, says each cause once, and replays nothing", async () => {
    const { layout, cable, flow, showsDown, send, works, warnings } = await start();
    await cable.unplug();
    await showsDown();
    await assert.rejects(send("02"), { code: "link-down" });
    for (let retry = 0; retry < 20; retry++) await flow.timers.advance(4000);
    await cable.plug();
    await works("03");
    assert.deepEqual(layout.events, ["01", "03"]);
    assert.ok(warnings().length > 0);
    assert.deepEqual(warnings(), [...new Set(warnings())]);
  });

  it("introduces itself again to a peer that restarts", async () => {
    const { layout, cable, showsDown, works } = await start();
    await cable.unplug();
    await showsDown();
    layout.text = "";
    await cable.plug();
    await works("02");
    assert.match(layout.text, /:X17020...N;[^]*:X10701[^]*:X19100[^]*:X195B4/);
  });

  const faults = {
    "goes silent": (layout, broken) => (layout.mute = broken),
    "stops reading": (layout, broken) => layout.channel.setReading(!(layout.mute = broken)),
  };
  for (const [fault, set] of Object.entries(faults)) {
    it(`fails a command to a peer that ${fault}, says so once, and heals`, async () => {
      const { layout, flow, showsDown, send, works, warnings } = await start();
      set(layout, true);
      await flow.timers.advance(6000);
      await assert.rejects(send("02"), /may not have arrived. No LCC node answers/);
      await showsDown();
      await assert.rejects(send("03"), { code: "link-down" });
      set(layout, false);
      await works("04");
      assert.ok(!layout.events.includes("03"));
      assert.equal(warnings().filter((text) => text.startsWith("No LCC node answers")).length, 1);
    });
  }
}
