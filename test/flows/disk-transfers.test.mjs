import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { diskFolder, numberedImage, PATIENT, RAMP, RawCoCo } from "#support/drivewire";
import { logIn, loginSettings } from "#support/layout-editor";
import { startNodeRed } from "#support/node-red";
import { dial, freePort } from "#support/peers";
import { until } from "#support/until";

const [OLD, NEW] = [numberedImage(630), numberedImage(720)];

async function start(settings) {
  const folder = diskFolder({
    "A.DSK": OLD,
    "SHARED.DSK": OLD,
    "TRIED.DSK": OLD,
    "FREE.DSK": OLD,
    "notes.txt": "Mine",
  });
  const server = async (id, drives) => ({
    id,
    type: "drivewire-server",
    transport: "listen",
    port: await freePort(),
    folder,
    drives,
    ...PATIENT,
    wires: [[], ["answers"]],
  });
  const one = await server("one", [
    { drive: 0, file: "A.DSK" },
    { drive: 1, file: "TRIED.DSK", overlay: true },
  ]);
  const two = await server("two", [{ drive: 2, file: "SHARED.DSK" }]);
  const red = await startNodeRed([one, two, { id: "answers", type: "debug", active: false, wires: [] }], { settings });
  const address = (query) => `${red.url}/signalbox/disk-image?${new URLSearchParams({ server: "one", ...query })}`;
  const headers = (token) => ({
    "Content-Type": "application/octet-stream",
    ...(token && { Authorization: `Bearer ${token}` }),
  });
  return {
    red,
    folder,
    port: one.port,
    address,
    headers,
    download: (file, token) => fetch(address({ file }), { headers: headers(token) }),
    upload: (query, token, body = NEW) => fetch(address(query), { method: "POST", headers: headers(token), body }),
  };
}

const contents = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
const reason = async (response) => (await (await response).json()).message;

describe("copying disk images through the editor", function () {
  this.timeout(120_000);

  it("needs a login, stays in the folder, and replaces nothing that is in use or was not agreed to", async () => {
    const { red, folder, port, address, headers, download, upload } = await start(loginSettings());
    const [admin, visitor] = [await logIn(red, "admin"), await logIn(red, "visitor")];
    assert.equal(await new RawCoCo(await dial(port)).write(1, 3, RAMP), "00");
    red.send("one", { topic: "eject", payload: 1 });
    await red.until(() => red.sent("one", 1).length > 0);
    writeFileSync(join(folder, "../OUTSIDE.DSK"), OLD);
    symlinkSync(join(folder, "../OUTSIDE.DSK"), join(folder, "LINK.DSK"));
    const before = contents(folder);

    assert.equal((await download("A.DSK")).status, 401);
    assert.equal((await upload({ file: "B.DSK" })).status, 401);
    assert.equal((await upload({ file: "B.DSK" }, visitor)).status, 401);
    assert.deepEqual(Buffer.from(await (await download("a.dsk", visitor)).arrayBuffer()), OLD);
    for (const file of ["../OUTSIDE.DSK", join(folder, "../OUTSIDE.DSK"), "LINK.DSK"]) {
      assert.match(await reason(download(file, admin)), /the served folder/);
      assert.match(await reason(upload({ file, replace: true }, admin)), /the served folder/);
    }
    assert.match(await reason(download("notes.txt", admin)), /not a disk image/);
    for (const [query, expected] of [
      [{ file: "free.dsk" }, /"FREE.DSK" is already in the folder$/],
      [{ file: "A.DSK", replace: true }, /is in drive 0: eject it first/],
      [{ file: "SHARED.DSK", replace: true }, /is in drive 2: eject it first/],
      [{ file: "TRIED.DSK", replace: true }, /has changes waiting/],
      [{ file: "notes.txt", replace: true }, /is not a disk image/],
      [{ file: "FREE.DSK.overlay" }, /not a disk image/],
      [{ file: "B.DSK", server: "gone" }, /deploy it first/],
    ]) {
      assert.match(await reason(upload(query, admin)), expected);
    }
    assert.match(
      await reason(upload({ file: "FREE.DSK", replace: true }, admin, "PK\x03\x04 zip")),
      /not a disk image/,
    );

    const begin = (bytes) => {
      const options = { method: "POST", headers: { ...headers(admin), "Content-Length": bytes } };
      const sending = request(address({ file: "FREE.DSK", replace: true }), options).on("error", () => {});
      sending.write(RAMP);
      return sending;
    };
    const huge = begin(256 * 1024 ** 2 + 1);
    assert.equal(await new Promise((resolve) => huge.on("response", ({ statusCode }) => resolve(statusCode))), 413);
    huge.destroy();
    const cutOff = begin(NEW.length);
    await until(() => readdirSync(folder).length > before.length, "the upload to begin");
    cutOff.destroy();
    await until(() => readdirSync(folder).length === before.length, "the half upload to be removed");
    assert.deepEqual(contents(folder), before);

    assert.deepEqual(await (await upload({ file: "free.dsk", replace: true }, admin)).json(), { file: "FREE.DSK" });
    assert.deepEqual(readFileSync(join(folder, "FREE.DSK")), NEW);
  });

  it("uploads nothing when Node-RED is set to read-only, and still downloads", async () => {
    const { folder, download, upload } = await start({ readOnly: true });
    const before = contents(folder);
    assert.match(await reason(upload({ file: "B.DSK" })), /Node-RED is set to read-only/);
    assert.deepEqual(contents(folder), before);
    assert.equal((await download("A.DSK")).status, 200);
  });
});
