import assert from "node:assert/strict";
import { namesFromNodes, toEntries } from "#lib/names/from-nodes";
import { memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { joinedBus, OUR_ID } from "#support/lcc";
import { VirtualTimers } from "#support/virtual-timers";

describe("names from the LCC nodes' own configuration", () => {
  it("names each line of a board as its owner described it, with both its events", async () => {
    const timers = new VirtualTimers();
    const board = new SimulatedIoBoard({ timers });
    board.configure("input", 3, { name: "Block 3" });
    new BoardConfiguration(board);
    const bus = new OpenLcbBus({ nodeId: OUR_ID, timers, link: memoryLink((far) => board.attach(far), timers) });
    bus.open();
    const { entries, notes } = await timers.finish(namesFromNodes(bus));
    const [event, offEvent] = ["02.01.0D.00.00.01.01.31", "02.01.0D.00.00.01.01.30"];
    assert.deepEqual([entries.length, notes], [16, []]);
    assert.deepEqual(entries[2], { kind: "event", event, offEvent, name: "I/O board: Block 3" });
  });

  it("says so when nobody answers", async () => {
    const { bus, timers } = await joinedBus();
    assert.match((await timers.finish(namesFromNodes(bus))).notes[0], /No other node/);
  });

  it("pairs only the two events of one line, and keeps every name apart", () => {
    const labels = ["Wye Normal", "Wye Reverse", "Mill Active", "Dock Inactive", "Bell", "Bell"];
    assert.deepEqual(toEntries(labels.map((name, index) => ({ name, eventId: `e${index}` }))), [
      { kind: "turnout", event: "e1", offEvent: "e0", name: "Wye" },
      { kind: "event", event: "e2", name: "Mill Active" },
      { kind: "event", event: "e3", name: "Dock Inactive" },
      { kind: "event", event: "e4", name: "Bell" },
      { kind: "event", event: "e5", name: "Bell (2)" },
    ]);
  });
});
