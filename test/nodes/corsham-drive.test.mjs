import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { hex } from "#support/bytes";
import { tempFolder } from "#support/folders";
import { loadFlow } from "#support/nodes";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";
import { settle } from "#support/virtual-timers";
import { IMAGE, newCard, wire } from "../lib/corsham/exchanges.mjs";
import { sector } from "../lib/disk/fixtures.mjs";

const node = (settings) => ({ id: "drive", type: "corsham-drive", ...settings });
const logged = (flow) => flow.logs.map(({ text }) => text).join("\n");

/** The node on a TCP port, with a host connected. */
async function start(settings = {}, { userDir, others = [] } = {}) {
  const { folder = newCard() } = settings;
  const port = await freePort();
  const flow = await loadFlow([node({ transport: "listen", port, ...settings, folder }), ...others], { userDir });
  const host = await dial(port);
  const expect = async (command, reply) => {
    host.write(wire(command));
    assert.equal(hex(await host.read(wire(reply).length)), hex(wire(reply)));
    // This lets the status and the log catch up. A sector's report may take longer: wait for it with `until`.
    await settle();
  };
  const ask = async (topic, payload) => (await flow.give("drive", { topic, payload })).payload;
  const held = async () => (await ask("status")).drives.map(({ drive, file }) => `${drive}:${file}`);
  await expect("05", "85");
  return { flow, folder, port, host, expect, ask, held };
}

/** Moves virtual time on while the simulated computer's file operations finish in real time. */
const runUntil = (flow, check) => until(() => flow.timers.advance(100).then(check));

describe("corsham-drive", () => {
  it("works out of the box, with a simulated computer on a practice disk", async () => {
    const flow = await loadFlow([node()]);
    const saves = () => flow.payloads("drive").filter(({ op }) => op === "file");
    await runUntil(flow, () => saves().length > 0);
    assert.deepEqual(
      saves().map(({ change, drive, file, inside }) => [change, drive, file, inside]),
      [["created", 3, "PRACTICE.DSK", "DIARY1.TXT"]],
    );
    const image = fs.readFileSync(join(flow.userDir, "signalbox/card/PRACTICE.DSK"));
    assert.equal(image.length, (image[512 + 0x26] + 1) * image[512 + 0x27] * 256);
    assert.equal(image.toString("latin1", 2560, 2571), "\x01\x02\0\x01DAY 1\rA");
    assert.deepEqual([flow.sent("drive", 2)[0].topic, flow.logs], ["led/0", []]);
    assert.ok(flow.payloads("drive").every(({ status }) => status === "ok"));
  });

  it("lets the simulator read a real card, but change nothing on it", async () => {
    const folder = newCard();
    const flow = await loadFlow([node({ folder })]);
    await runUntil(flow, () => flow.payloads("drive").filter(({ op }) => op === "read").length > 30);
    assert.deepEqual(fs.readdirSync(folder), ["A.DSK", "B.DSK", "H.TXT", "SD.CFG"]);
    assert.deepEqual(fs.readFileSync(join(folder, "A.DSK")), IMAGE);
  });

  it("lets the simulator leave alone a disk of the user's that has the practice disk's name", async () => {
    const userDir = tempFolder();
    const path = join(userDir, "signalbox/card/practice.dsk");
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, IMAGE);
    const flow = await loadFlow([node()], { userDir });
    await runUntil(flow, () => flow.payloads("drive").filter(({ op }) => op === "read").length > 15);
    assert.deepEqual(fs.readFileSync(path), IMAGE);
  });

  it("mounts the card's own list under the form's rows, and SD2.CFG when asked", async () => {
    const folder = newCard({ "SD2.CFG": "3:b.dsk\nwhat" });
    assert.deepEqual(await (await start({ folder, drives: [{ drive: "1", file: "a.dsk" }] })).held(), [
      "0:A.DSK",
      "1:A.DSK",
    ]);
    const { held, flow } = await start({ folder, alternateConfig: true });
    assert.deepEqual(await held(), ["3:B.DSK"]);
    assert.match(logged(flow), /SD2.CFG line 2 is skipped/);
  });

  it("reports each sector, and shows the last", async () => {
    const { flow, expect } = await start();
    await expect("18 00 02 01 00 12", wire("94", IMAGE.subarray(4608, 4864)));
    await until(() => flow.sent("drive").at(-1).topic === "read");
    const { time } = flow.payloads("drive").at(-1);
    assert.equal(new Date(time).toISOString(), time);
    const payload = { op: "read", drive: 0, sector: 18, file: "A.DSK", status: "ok", ms: 0, time };
    assert.deepEqual([flow.sent("drive").at(-1).topic, flow.payloads("drive").at(-1)], ["read", payload]);
    await expect("05", "85");
    assert.equal((await flow.shown("drive")).text, "read drive 0, sector 18");
  });

  it("sends a summary in place of the sectors that went well", async () => {
    const { flow, expect } = await start({ summary: true });
    await expect(wire("19 00 02 00 00 00", sector(1), "18 02 02 00 00 00"), "82 83 0A");
    await flow.timers.advance(1000);
    assert.deepEqual(
      flow.sent("drive").map(({ topic }) => topic),
      ["ping", "read", "summary"],
    );
    const { reads, writes, errors } = flow.payloads("drive").at(-1);
    assert.deepEqual([reads, writes, errors], [0, 1, 1]);
  });

  it("sends LEDs and ticks to the flow", async () => {
    const { flow, expect } = await start();
    await expect("06 04 04 04 1E 02", "82");
    await flow.timers.advance(40);
    const sent = flow.sent("drive", 2).map(({ topic, payload }) => `${topic} ${payload}`);
    assert.deepEqual(sent, ["led/2 true", "tick 1", "tick 2"]);
  });

  it("mounts, ejects, creates and lists on request, answering with the same message", async () => {
    const { flow, ask, expect, held } = await start();
    await flow.give("drive", { topic: " Mount ", payload: { drive: "2", file: "b.dsk", readOnly: "true" }, mine: 7 });
    const info = { drive: 2, file: "B.DSK", readOnly: true, overlay: false, ready: true, format: "raw" };
    const [{ mine, payload }] = flow.sent("drive", 1);
    assert.deepEqual([mine, payload], [7, { ...info, bytes: 184_320, changedBytes: 0 }]);
    const told = flow.payloads("drive").at(-1);
    assert.deepEqual(told, { op: "mount", drive: 2, file: "B.DSK", status: "ok", ms: 0, time: told.time });
    assert.deepEqual(await ask("eject", 0), { drive: 0, file: "A.DSK" });
    assert.equal((await ask("create", { file: "NEW.DSK", drive: 3 })).bytes, 737_280);
    assert.deepEqual(await ask("create", { file: "TINY.DSK", sectors: 2 }), { file: "TINY.DSK", bytes: 512 });
    await expect("14 00 14 02 14 03", "93 00 93 03 93 01");
    assert.deepEqual(await held(), ["1:B.DSK", "2:B.DSK", "3:NEW.DSK"]);
    assert.equal((await ask("files")).map(({ name }) => name).join(), "A.DSK,B.DSK,H.TXT,NEW.DSK,SD.CFG,TINY.DSK");
  });

  it("discards and commits an overlay on request", async () => {
    const { ask, expect, folder } = await start({ drives: [{ drive: 0, file: "A.DSK", overlay: true }] });
    await expect(wire("19 00 02 00 00 00", sector(1)), "82");
    await ask("discard", { drive: 0 });
    await expect(wire("19 00 02 00 01 00", sector(2)), "82");
    assert.equal((await ask("commit", 0)).changedBytes, 0);
    assert.deepEqual(fs.readFileSync(join(folder, "A.DSK")), Buffer.from(IMAGE).fill(2, 256, 512));
  });

  it("refuses a wrong request with its cause, and changes nothing", async () => {
    const { ask, held } = await start();
    for (const [topic, payload, words] of [
      ["format", 0, /Topic "format" is not allowed: use one of mount, eject/],
      ["constructor", 0, /Topic "constructor" is not allowed/],
      ["mount", "A.DSK", /use an object such as/],
      ["mount", { drive: 4, file: "A.DSK" }, /Drive 4 is not allowed: use a whole number from 0 to 3/],
      ["mount", { drive: 0, file: "../A.DSK" }, /inside the served folder/],
      ["mount", { drive: 0, file: "C.DSK" }, /There is no "C.DSK"/],
      ["eject", {}, /Drive is missing/],
      ["commit", 0, /Drive 0 has no overlay/],
      ["create", "a.dsk", /already exists/],
    ]) {
      await assert.rejects(ask(topic, payload), words);
    }
    assert.deepEqual(await held(), ["0:A.DSK", "1:B.DSK"]);
  });

  it("keeps the host's mounts and its clock across a restart", async () => {
    const first = await start();
    await first.expect('12 02 00 "A.DSK" 00 13 01 08 07 04 14 4C 0C 00 00 00', "82 82 82");
    const { held, expect, ask, host } = await start({ folder: first.folder }, { userDir: first.flow.userDir });
    assert.deepEqual(await held(), ["0:A.DSK", "2:A.DSK"]);
    await expect("07", "87 07 04 14 4C 0C");
    host.take();
    await ask("reset-clock");
    assert.equal((await ask("status")).clockOffset, 0);
  });

  it("tells the fast clock's time, and never sets that clock", async () => {
    const others = [{ id: "clock", type: "fast-clock-source", time: "18:30", date: "1954-07-22", running: false }];
    const { expect, ask } = await start({ clock: "clock" }, { others });
    await expect("07", "87 07 16 14 36 12 1E 00 04");
    await expect("08 01 02 14 03 04 05 06 00 07", "82 87 01 02 14 03 04 05 06 04");
    await ask("reset-clock");
    await expect("07", "87 07 16 14 36 12 1E 00 04");
  });

  it("shows a missing image for as long as it is missing, and logs it once", async () => {
    const { flow, expect, folder } = await start({ drives: [{ drive: 2, file: "LATE.DSK" }] });
    await expect("18 02 02 00 00 00 18 02 02 00 00 00 05", "83 0A 83 0A 85");
    assert.match((await flow.shown("drive")).text, /^Drive 2: There is no "LATE.DSK"/);
    assert.equal(flow.logs.length, 1);
    fs.writeFileSync(join(folder, "LATE.DSK"), IMAGE);
    await expect("14 02", "93 01");
    assert.equal((await flow.shown("drive")).fill, "green");
  });

  it("logs a deleted image once, however often the host tries", async () => {
    const { flow, expect, folder } = await start();
    fs.rmSync(join(folder, "A.DSK"));
    for (let attempt = 0; attempt < 3; attempt++) await expect(wire("19 00 02 00 00 00", sector(1)), "83 12");
    assert.equal(logged(flow), 'Drive 0: "A.DSK" was deleted while it was in use');
  });

  it("names a folder that does not exist, and a drive listed twice", async () => {
    const { flow, expect } = await start({ folder: "no/such" });
    await expect("10", "91");
    assert.match(logged(flow), /^The folder .*no.such does not exist$/);
    const twice = await loadFlow([node({ drives: [0, 0].map((drive) => ({ drive, file: "A.DSK" })) })]);
    assert.equal((await twice.shown("drive")).text, "Drive 0 is listed twice");
  });

  it("lets a computer that restarted take the place of its old connection", async () => {
    const { host, port } = await start();
    host.write(wire("19 00 02"));
    const again = await dial(port);
    again.write(wire("05"));
    assert.equal(hex(await again.read(1)), "85");
    await until(() => host.end.destroyed);
  });
});
