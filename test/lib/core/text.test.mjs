import assert from "node:assert/strict";
import { decodeText, splitLines } from "#lib/core/text";
import { bytes } from "#support/bytes";

describe("text files as people save them", () => {
  it("reads the same words from every encoding", () => {
    const saved = [
      "53 C3BC E28099",
      "EFBBBF 53 C3BC E28099",
      "FFFE 5300 FC00 1920",
      "FEFF 0053 00FC 2019",
      "5300 FC00 1920",
      "53 FC 92",
    ];
    for (const file of saved) assert.equal(decodeText(bytes(file)), "Sü’", file);
  });

  it("loses only the damaged byte of a UTF-8 file", () => {
    assert.equal(decodeText(bytes("C3BC 20 C39F 20 FF")), "ü ß \uFFFD");
  });

  it("keeps a letter whose bytes lie on both sides of a step", () => {
    const text = "a\u{1F682}€".repeat(30_000);
    for (const encoding of ["utf8", "utf16le"]) assert.equal(decodeText(Buffer.from(text, encoding)), text);
  });

  it("splits at any line end", () => {
    assert.deepEqual([...splitLines("a\r\r\nb\r\r\rc\r")], ["a", "b", "", "", "c"]);
    assert.deepEqual([...splitLines("a\r\nb\rc\n\nd")], ["a", "b", "c", "", "d"]);
    assert.deepEqual([...splitLines("a\r\n\x1A")], ["a"]);
  });
});
