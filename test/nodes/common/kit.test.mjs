import assert from "node:assert/strict";
import { SignalboxError } from "#lib/core/errors";
import { memoryLink } from "#lib/link/memory";
import { choice, flag, integer, optional, readSettings } from "#nodes/common/fields";
import { linkFields } from "#nodes/common/link-fields";
import { logOutages } from "#nodes/common/link-log";
import { NodeTimers } from "#nodes/common/node-timers";
import { Status } from "#nodes/common/status";
import { VirtualTimers } from "#support/virtual-timers";

describe("a node's settings", () => {
  const fields = {
    ...linkFields({ transports: ["simulator", "serial", "tcp"], ports: { tcp: 5550 }, baudRate: () => 57600 }),
    kind: choice(["", "sensor"], "sensor"),
    address: optional(integer({ min: 1, max: 2048 })),
    resume: flag(true),
  };

  it("take their defaults when missing from a saved flow", () => {
    assert.deepEqual(readSettings(fields, {}), {
      transport: "simulator",
      kind: "sensor",
      address: undefined,
      resume: true,
    });
  });

  it("read what environment variables give", () => {
    assert.deepEqual(readSettings(fields, { transport: " TCP", port: "", kind: "", address: "19", resume: "False" }), {
      transport: "tcp",
      host: "127.0.0.1",
      port: 5550,
      kind: "",
      address: 19,
      resume: false,
    });
  });

  it("ignore a wrong value in a field that does not apply, and name one that does", () => {
    assert.equal(readSettings(fields, { port: "x" }).transport, "simulator");
    assert.throws(() => readSettings(fields, { transport: "tcp", port: "x" }), /Port "x" is not allowed/);
    assert.throws(() => readSettings(fields, { transport: "tcp", host: "pi:1234" }), /the port in its own field/);
    assert.throws(() => readSettings(fields, { transport: "serial" }), /Serial port is missing/);
  });
});

describe("a node's status", () => {
  let timers, painted, status;
  beforeEach(() => {
    timers = new VirtualTimers();
    painted = [];
    status = new Status(
      ({ text }) => painted.push(text),
      timers,
      (key) => key,
    );
  });

  it("changes four times a second at most, and ends on the last value", async () => {
    for (let value = 1; value <= 100; value++) {
      status.setValue(value);
      await timers.advance(10);
    }
    assert.equal(painted.length, 5);
    assert.equal(painted.at(-1), "100");
  });

  it("works out a value that keeps repeating only as often as it could be shown", async () => {
    let asked = 0;
    for (let count = 0; count < 100; count++) {
      status.setValue(() => (asked++, "reading"));
      await timers.advance(10);
    }
    assert.deepEqual([asked, painted], [5, ["reading"]]);
  });

  it("puts a lost link before a value, without the advice", async () => {
    status.setValue("thrown");
    status.setLink({ phase: "down", label: "x", error: new SignalboxError("link-down", "No cable: check it") });
    await timers.advance(250);
    status.setLink({ phase: "up", label: "x" });
    await timers.advance(250);
    assert.deepEqual(painted, ["No cable", "thrown"]);
  });
});

describe("a link's log", () => {
  it("has one line for a link that flaps for an hour, and one when it has healed", async () => {
    const timers = new VirtualTimers();
    const lines = [];
    const link = memoryLink((far) => timers.now() < 3_600_000 && timers.after(5000, () => far.close()), timers);
    logOutages(link, timers, { lost: (cause) => lines.push(cause), healed: () => lines.push("healed") });
    link.open();
    await timers.advance(3_700_000);
    assert.deepEqual(lines, ["simulator closed the connection", "healed"]);
  });
});

describe("a node's timers", () => {
  it("report a fault instead of throwing, and end with the node", async () => {
    const virtual = new VirtualTimers();
    const faults = [];
    const timers = new NodeTimers(virtual, (error) => faults.push(error.message));
    timers.after(1, () => assert.fail("a fault"));
    timers.after(10, () => {});
    await virtual.advance(5);
    timers.stop();
    timers.after(10, () => {});
    assert.deepEqual([faults, virtual.pending], [["a fault"], 0]);
  });
});
