import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { CARD_DRIVES } from "#lib/corsham/server";
import { bytes } from "#support/bytes";
import { serve } from "#support/drivewire";
import { serverBench } from "../../corsham/bench.mjs";
import { wire } from "../../corsham/exchanges.mjs";
import { driveBench, numbered, sector } from "../fixtures.mjs";

const flx = (fields, sectors) => Buffer.concat([Buffer.concat([bytes(`33 9A 5C 48 ${fields}`)], 16), sectors]);
/** Three tracks of 10 sectors. */
const SINGLE = flx("00 01 01 0A 01 0A 03", numbered(30));
/** Track 0 has 2 x 10 sectors, and the other two have 2 x 18. */
const DOUBLE = flx("00 01 02 0A 02 12 03", numbered(20 + 72));
const filled = (image, number, byte) => Buffer.from(image).fill(byte, 16 + number * 256, 16 + (number + 1) * 256);

describe("FLEX's FLX images", () => {
  const open = driveBench();
  const startCorsham = serverBench();

  it("are served in step to a Corsham host, whose write leaves the header alone", async () => {
    const { expect, content } = startCorsham({ files: { "A.FLX": SINGLE, "SD.CFG": "0:A.FLX" } });
    await expect("18 00 02 01 02 0A", wire("94", sector(12)));
    await expect(wire("19 00 02 00 00 0A", sector(0xa5)), "82");
    assert.deepEqual(content("A.FLX"), filled(SINGLE, 0, 0xa5));
  });

  it("are served to a Color Computer, and do not grow", async () => {
    const { coco, folder } = serve({ "a.flx": SINGLE });
    assert.deepEqual(await coco.read(0, 12), { data: sector(12), status: "00" });
    assert.deepEqual([await coco.write(0, 29, sector(0xa5)), await coco.write(0, 30, sector(0xa5))], ["00", "F5"]);
    assert.deepEqual(fs.readFileSync(`${folder}/a.flx`), filled(SINGLE, 29, 0xa5));
  });

  for (const overlay of [false, true]) {
    it(`start track 1 at sector 36 though track 0 has only 20, ${overlay ? "with" : "without"} an overlay`, async () => {
      const { drives, read, content } = open(
        { "a.flx": DOUBLE },
        { ...CARD_DRIVES, drives: [{ drive: 0, file: "a.flx", overlay }] },
      );
      assert.deepEqual(
        [19, 20, 36, 107].map((number) => read(0, number)),
        [19, 0, 20, 91].map((byte) => ["ok", sector(byte)]),
      );
      assert.equal(read(0, 108)[0], "read-error");
      assert.deepEqual([drives.write(0, 20, sector(9)), drives.write(0, 36, sector(9))], ["write-error", "ok"]);
      if (overlay) await drives.commit(0);
      assert.deepEqual(content("a.flx"), filled(DOUBLE, 20, 9));
    });
  }

  it("obey their write-protect byte, and are refused when cut short or senseless", () => {
    const { drives } = open({
      "a.flx": flx("01 01 01 0A 01 0A 03", numbered(30)),
      "b.flx": SINGLE.subarray(0, 4096),
      "c.flx": flx("00 01 01 14 01 0A 03", numbered(40)),
    });
    assert.deepEqual(
      [0, 1, 2].map((drive) => drives.write(drive, 0, sector(9))),
      ["write-protected", "not-ready", "not-ready"],
    );
    assert.match(drives.explain(1), /FLEX \(FLX\) image that is cut short: it has 4096 of its 7696 bytes/);
    assert.match(drives.explain(2), /with a damaged header/);
  });

  it("keep their header and their size, whatever the header says", async () => {
    const { drives, path, content } = open({}, CARD_DRIVES);
    const field = fc.oneof({ weight: 9, arbitrary: fc.nat(3) }, { weight: 1, arbitrary: fc.nat(255) });
    const cases = fc.tuple(fc.array(field, { minLength: 6, maxLength: 6 }), fc.array(fc.nat(30), { minLength: 8 }));
    let written = 0;
    for (const [fields, numbers] of fc.sample(cases, 150)) {
      const image = flx(`00 ${Buffer.from(fields).toString("hex")}`, numbered(40));
      fs.writeFileSync(path("a.flx"), image);
      await drives.mount({ drive: 0, file: "a.flx" }).catch((error) => assert.equal(error.reason, "flx"));
      for (const number of numbers) {
        if (drives.write(0, number, sector(0xee - number)) !== "ok") continue;
        const back = sector(0);
        assert.deepEqual([drives.read(0, number, back), back], ["ok", sector(0xee - number)]);
        written++;
      }
      await drives.eject(0);
      assert.deepEqual(
        [content("a.flx").subarray(0, 16), content("a.flx").length],
        [image.subarray(0, 16), image.length],
      );
    }
    assert.ok(written > 10);
  });
});
