import assert from "node:assert/strict";
import { Layout } from "#lib/layout/layout";
import { openLcbDriver } from "#lib/openlcb/driver/driver";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { addClient, Listener, OUR_ID } from "#support/lcc";
import { VirtualTimers } from "#support/virtual-timers";

const [OCCUPIED, CLEAR] = ["0501010114090001", "0501010114090002"];
const BOARD_IS_HERE = ":X19170255N050101011409;";
const WHICH_EVENTS = ":X19968343N0255;";

describe("a gateway that is one of several clients of our hub", () => {
  let timers, hub, layout;
  const block = () => layout.get("block").value;

  /** Behind it is board 255, which keeps running, and so speaks only when it is asked. */
  async function joinGateway(state) {
    const gateway = addClient(hub);
    gateway.channel.data.on((text) => {
      if (text.includes(":X19490")) gateway.say(BOARD_IS_HERE);
      if (text.includes(WHICH_EVENTS) || text.includes(`:X19914343N${state};`)) gateway.say(`:X19544255N${state};`);
    });
    await timers.advance(2000);
    return gateway;
  }

  async function joinTool() {
    const tool = addClient(hub);
    await timers.advance(5000);
    return tool;
  }

  async function drop({ channel }) {
    await timers.finish(channel.close());
    await timers.advance(2000);
  }

  beforeEach(async () => {
    timers = new VirtualTimers();
    hub = new Listener("a hub");
    const bus = new OpenLcbBus({ nodeId: OUR_ID, hub, timers });
    layout = new Layout({ timers });
    const things = [{ id: "block", kind: "sensor", name: "Block", on: "lcc", event: OCCUPIED, offEvent: CLEAR }];
    layout.configure({ things, drivers: { lcc: openLcbDriver(bus) } });
  });
  afterEach(() => timers.finish(layout.close()));

  it("has its boards asked for their states when it joins after a tool, and only once", async () => {
    const tool = await joinTool();
    const gateway = await joinGateway(OCCUPIED);
    assert.equal(block(), true);
    tool.say(":X194906A5N;");
    await timers.advance(2000);
    assert.equal(gateway.take().filter((frame) => frame === WHICH_EVENTS).length, 1);
  });

  it("has its blocks unknown while it is away, and found again when it returns", async () => {
    const gateway = await joinGateway(CLEAR);
    await joinTool();
    assert.equal(block(), false);
    await drop(gateway);
    assert.equal(block(), null);
    await joinGateway(OCCUPIED);
    assert.equal(block(), true);
  });

  it("keeps its blocks when a tool leaves, and when its old connection ends only after it has returned", async () => {
    const old = await joinGateway(CLEAR);
    await drop(await joinTool());
    assert.equal(block(), false);
    old.channel.setReading(false);
    await joinGateway(OCCUPIED);
    await drop(old);
    assert.equal(block(), true);
  });

  it("does not have its blocks shown as they were, when it left last and a tool returns first", async () => {
    await drop(await joinGateway(CLEAR));
    await joinTool();
    assert.equal(block(), null);
  });
});
