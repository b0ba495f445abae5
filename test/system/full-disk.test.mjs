import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { diskFolder, numberedImage, PATIENT, RAMP, RawCoCo } from "#support/drivewire";
import { startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";

describe("A disk server whose files cannot grow", () => {
  it("keeps no part of a sector that the system cut short, and goes on when there is room", async () => {
    const image = numberedImage(630);
    const folder = diskFolder({ "a.dsk": image, "b.dsk": image });
    const port = await freePort();
    const drives = [
      { drive: 0, file: "a.dsk" },
      { drive: 1, file: "b.dsk", overlay: true },
    ];
    const red = await startNodeRed([
      {
        id: "dw",
        type: "drivewire-server",
        transport: "listen",
        port,
        folder,
        drives,
        ...PATIENT,
        wires: [[], ["log"]],
      },
      { id: "log", type: "debug", active: false, wires: [] },
    ]);
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${red.process.pid}`, `--fsize=${bytes}:`]);
    const content = (name) => readFileSync(join(folder, name));
    await red.until(() => /listening/.test(red.status("dw")?.text));
    const coco = new RawCoCo(await dial(port));

    limitFiles(image.length + 100);
    assert.equal(await coco.write(0, 630, RAMP), "F5");
    assert.ok(content("a.dsk").equals(image));
    assert.equal(await coco.write(1, 630, RAMP), "00");
    red.send("dw", { topic: "commit", payload: 1 });
    await red.until(() => /write "a.dsk".*so large/.test(red.log) && /commit the changes to "b.dsk"/.test(red.log));
    assert.deepEqual(await coco.read(1, 630), { data: RAMP, status: "00" });

    limitFiles("unlimited");
    assert.equal(await coco.write(0, 630, RAMP), "00");
    red.send("dw", { topic: "commit", payload: 1 });
    await red.until(() => red.sent("dw", 1).length > 0);
    for (const name of readdirSync(folder)) assert.ok(content(name).equals(Buffer.concat([image, RAMP])), name);
  });
});

describe("A layout whose log cannot grow", () => {
  it("goes on with an alarm, and has each event once when there is room again", async () => {
    const things = [{ id: "t", kind: "turnout", name: "Throat" }];
    const red = await startNodeRed([
      { id: "town", type: "layout", simulate: true, things },
      { id: "out", type: "layout-out", layout: "town", things: ["t"], wires: [] },
      { id: "event", type: "layout-event", layout: "town", events: ["alarm", "cleared"], wires: [["log"]] },
      { id: "log", type: "debug", active: false, wires: [] },
    ]);
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${red.process.pid}`, `--fsize=${bytes}:`]);
    const folder = join(red.userDir, "signalbox", "log");
    const logged = () =>
      readdirSync(folder)
        .map((day) => readFileSync(join(folder, day), "utf8"))
        .join("");
    await red.until(() => red.status("out"));

    limitFiles(1000);
    for (let move = 0; move < 11; move++) red.send("out", { payload: move % 2 === 0 });
    await red.until(
      () => /could not be written/.test(red.status("event")?.text) && /thrown/.test(red.status("out").text),
    );
    limitFiles("unlimited");
    // The log would try again in half a minute, but a layout that closes makes it try at once.
    await red.deploy([]);
    await red.until(() => logged().includes("not-saved"));
    const types = logged()
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line).type);
    assert.deepEqual(types, [...Array(11).fill("command"), "alarm"]);
  });
});
