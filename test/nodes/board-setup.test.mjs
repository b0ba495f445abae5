import assert from "node:assert/strict";
import { describeForm } from "#nodes/board-setup/describe-form";
import { findUsers } from "#nodes/board-setup/event-users";
import { readValues, writeValue } from "#nodes/board-setup/values";
import { boardWith, configurableBoard } from "#support/lcc-config";

const CDI = `<cdi><segment space="253"><name>Ports</name>
  <group replication="200"><name>Lines</name><description>One for each pin</description><repname>Line 1</repname>
    <string size="16"><name>Label</name></string>
    <int><name>Speed</name><map>
      <relation><property>0</property><value>1</value></relation>
      <relation><property>1</property><value>2</value></relation>
    </map></int>
  </group>
  <group><name>Fixed</name><hints><readOnly/></hints><int size="2"><name>Serial</name><min>-5</min></int></group>
</segment></cdi>`;

describe("what the form of an LCC board is made from", () => {
  it("has the repeats of a group under one heading, each with its caption, and each field once", async () => {
    const { remote, finish } = await boardWith(CDI);
    const { root, fields } = describeForm(await finish(remote.cdi()));
    const [lines, fixed] = root.items[0].items;
    assert.deepEqual([lines.label, lines.description, lines.items.length], ["Lines", "One for each pin", 200]);
    assert.deepEqual(JSON.parse(JSON.stringify([lines.items[2], fixed.items])), [
      {
        label: "Line 3",
        description: "",
        items: [
          { index: 4, path: "Ports/Lines/Line 3/Label", field: 0, isCaption: true },
          { index: 5, path: "Ports/Lines/Line 3/Speed", field: 1 },
        ],
      },
      [{ index: 400, path: "Ports/Fixed/Serial", field: 2, readOnly: true }],
    ]);
    assert.deepEqual([fields.length, fields[2].range], [3, ["-5", "32767"]]);
  });

  it("reads only what is asked for, and writes a choice by its stored value", async () => {
    const { remote, finish, datagrams } = await boardWith(CDI);
    assert.equal(await finish(writeValue(remote, "Ports/Lines/Line 3/Speed", "1")), "1");
    datagrams.length = 0;
    assert.deepEqual(await finish(readValues(remote, [4, 5, 9999])), [
      ["Ports/Lines/Line 3/Label", ""],
      ["Ports/Lines/Line 3/Speed", "1"],
    ]);
    assert.deepEqual(datagrams, ["20 41 00 00 00 22 11"]);
    await assert.rejects(finish(writeValue(remote, "Ports/Fixed/Serial", "1")), /read-only/);
  });

  it("does not claim to know what a board holds that fell silent during a write", async () => {
    const { remote, finish, cable } = await configurableBoard();
    await finish(remote.cdi());
    cable.loses = () => true;
    await assert.rejects(finish(writeValue(remote, "Input 1/Name", "Door")), /may hold the old value or the new one/);
  });

  it("finds who produces and consumes an event, our own node too", async () => {
    const { bus, node, board, finish, target } = await configurableBoard();
    const event = board.inputs[0].onEvent;
    node.setSnip({ name: "Node-RED" });
    node.events.addConsumer(event, () => {});
    await finish(node.readSnip(target));
    assert.deepEqual(await finish(findUsers(bus, [event])), {
      [event]: { producers: [{ node: target, name: "I/O board" }], consumers: [{ node: node.id, name: "Node-RED" }] },
    });
  });
});
