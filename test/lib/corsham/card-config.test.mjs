import assert from "node:assert/strict";
import fc from "fast-check";
import { loadCardConfig, parseCardConfig, updateCardConfig } from "#lib/corsham/card/config";
import { ServedFolder } from "#lib/disk/folder";
import { folderWith } from "../disk/fixtures.mjs";

const brief = ({ mounts }) => mounts.map(({ drive, readOnly, file }) => `${drive} ${readOnly} ${file.toUpperCase()}`);
const CLEAN = "0:BOOT.DSK\n# Café\n2R:SAFE.DSK\n";

describe("SD.CFG", () => {
  for (const [how, content] of Object.entries({
    "as the shield saves it": CLEAN,
    "with CR LF": CLEAN.replaceAll("\n", "\r\n"),
    "with CR": CLEAN.replaceAll("\n", "\r"),
    "in lower case": CLEAN.toLowerCase(),
    "with no last newline": CLEAN.trimEnd(),
    "with a byte-order mark": `\uFEFF${CLEAN}`,
    "with quotes, and a comment after a name": '0:"BOOT.DSK"\n2R:SAFE.DSK  # keep\n',
    "in UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
    "in Windows-1252, ended as DOS does": Buffer.from(`${CLEAN}\x1A`, "latin1"),
    "with spaces, empty lines and a drive named twice": "0:OLD.DSK\n\n 0 : BOOT .DSK \n1:\n\t2 r:\tSAFE.DSK\n",
  })) {
    it(`reads the same ${how}`, () => {
      const config = loadCardConfig(new ServedFolder(folderWith({ "sd.cfg": content })));
      assert.deepEqual([brief(config), config.problems], [["0 false BOOT.DSK", "2 true SAFE.DSK"], []]);
    });
  }

  it("keeps the spaces in a name that the card has", () => {
    const folder = new ServedFolder(folderWith({ "SD2.CFG": "1: my disk.dsk", "My Disk.dsk": "" }));
    assert.deepEqual(brief(loadCardConfig(folder, "SD2.CFG")), ["1 false MY DISK.DSK"]);
  });

  it("skips a wrong line, names it, and mounts the rest", () => {
    const config = parseCardConfig("4:A.DSK\n0:../X\n1=A.DSK\n3:B.DSK");
    assert.deepEqual(brief(config), ["3 false B.DSK"]);
    assert.match(
      config.problems.join("\n"),
      /^line 1 .*Drive "4".*\nline 2 .*"..\/X".*\nline 3 .*not like 0:FLEX.DSK$/,
    );
  });

  it("reads 256 lines and no more, and looks for each drive's file only once", () => {
    let looks = 0;
    const config = parseCardConfig(`${"0:MY A.DSK\n".repeat(255)}1:B.DSK\n2:C.DSK`, () => Boolean(++looks));
    assert.deepEqual([brief(config), looks], [["0 false MY A.DSK", "1 false B.DSK"], 2]);
    assert.deepEqual(config.problems, ["line 257 and the rest are skipped: the limit is 256 lines"]);
  });

  it("refuses a file far too large to be one", () => {
    const config = loadCardConfig(new ServedFolder(folderWith({ "SD.CFG": "0:A.DSK\n".repeat(9000) })));
    assert.deepEqual(config, { mounts: [], problems: ['"SD.CFG" is not a text file of up to 65536 bytes'] });
  });

  it("keeps comments, order and line ends when it is saved, and the read-only marks", () => {
    const mounts = [
      { drive: 0, file: "NEW.DSK", overlay: true },
      { drive: 1, file: "WORK.DSK" },
      { drive: 2, file: "SAFE.DSK", readOnly: true },
    ];
    assert.equal(
      updateCardConfig("\uFEFF# Mine\r\n2r:safe.dsk\r\n3:GONE.DSK\r\n\r\n1R:OLD.DSK\r\n1:TWICE.DSK\r\n# End", mounts),
      "# Mine\r\n2R:SAFE.DSK\r\n\r\n1:WORK.DSK\r\n# End\r\n0R:NEW.DSK\r\n",
    );
  });

  it("reads back what was saved over any content", () => {
    const piece = fc.oneof(
      fc.constantFrom("0", "3", "9", "R", ":", "#", "\n", "\r", " ", "A.DSK"),
      fc.string({ unit: "binary" }),
    );
    fc.assert(
      fc.property(fc.array(piece, { size: "medium" }), (pieces) => {
        const saved = updateCardConfig(Buffer.from(pieces.join("")), [{ drive: 3, file: "B.DSK", readOnly: true }]);
        assert.deepEqual(brief(parseCardConfig(saved)), ["3 true B.DSK"]);
      }),
    );
  });
});
