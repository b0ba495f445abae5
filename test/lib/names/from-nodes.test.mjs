import assert from "node:assert/strict";
import { namesFromNodes, toEntries } from "#lib/names/from-nodes";
import { memoryLink } from "#lib/link/memory";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { joinedBus, OUR_ID } from "#support/lcc";
import { boardWith } from "#support/lcc-config";
import { VirtualTimers } from "#support/virtual-timers";

const LINE_CHOICES = `<?xml version="1.0"?>
<cdi>
  <identification><model>Yard</model></identification>
  <segment space="253">
    <group>
      <name>Line</name>
      <string size="8"><name>Label</name></string>
      <group replication="3">
        <repname>Event</repname>
        <int>
          <name>When</name>
          <map>
            <relation><property>0</property><value>None</value></relation>
            <relation><property>5</property><value>Input On</value></relation>
            <relation><property>6</property><value>Input Off</value></relation>
          </map>
        </int>
        <eventid><name>Indicator</name></eventid>
      </group>
    </group>
  </segment>
</cdi>`;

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

  it("makes one sensor of a line whose choices say what its events mean, and leaves out a spare event", async () => {
    const { remote, finish } = await boardWith(LINE_CHOICES);
    await finish(remote.write("Label", "Block 3"));
    for (const [index, when] of ["Input On", "Input Off", "None"].entries()) {
      await finish(remote.write(`Event${index + 1}/When`, when));
      await finish(remote.write(`Event${index + 1}/Indicator`, `05.01.01.01.22.00.00.0${index + 1}`));
    }
    assert.deepEqual(toEntries(await finish(remote.eventNames())), [
      { kind: "sensor", name: "Yard: Block 3", event: "05.01.01.01.22.00.00.01", offEvent: "05.01.01.01.22.00.00.02" },
    ]);
  });

  it("pairs the events of a line that has another event between them", () => {
    const labels = ["Mill Input Off", "Mill Gated On", "Mill Input On"];
    assert.deepEqual(toEntries(labels.map((name, index) => ({ name, eventId: `e${index}` }))), [
      { kind: "sensor", event: "e2", offEvent: "e0", name: "Mill" },
      { kind: "event", event: "e1", name: "Mill Gated On" },
    ]);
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
