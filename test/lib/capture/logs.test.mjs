import assert from "node:assert/strict";
import { readCapture } from "#lib/capture/format";

const read = (...lines) => {
  const { bus, messages } = readCapture(lines.join("\r\n"));
  return [bus, ...messages.map(({ ms, own, wire }) => `${ms} ${own ? "out" : "in"} ${wire}`)];
};

describe("a file of bare messages", () => {
  it("is a recording, however its bytes are written", () => {
    const lines = ["# Club night", "B2 09 50 14", "", "b0 04 10 5b  # thrown", "837C", "RECEIVE 82 7D", "0x85, 0x7A"];
    const expected = ["0 in B2 09 50 14", "100 in B0 04 10 5B", "200 in 83 7C", "300 in 82 7D", "400 in 85 7A"];
    assert.deepEqual(read(...lines), ["loconet", ...expected]);
    assert.deepEqual(read(":X195B4123N0501010122000001;"), ["openlcb", "0 in :X195B4123N0501010122000001;"]);
  });

  it("is refused at a line that is no message", () => {
    assert.throws(() => read("B2 09 50 14", "B2 O9 40 04", "83 7C"), /Line 2 of the recording/);
    assert.throws(() => read("12 34 56"), /This is not a recording/);
  });
});

describe("a log of JMRI's traffic monitor", () => {
  it("is a recording of LocoNet, whatever its descriptions say", () => {
    assert.deepEqual(
      read(
        "19:02:11.000: [B2 09 50 14]  a sensor",
        "\tthat runs on [83 7C]",
        "",
        "19:02:12.500: [B0 04 10 5B]  a turnout",
      ),
      ["loconet", "0 in B2 09 50 14", "1500 in B0 04 10 5B"],
    );
  });

  it("is a recording of LCC", () => {
    assert.deepEqual(
      read("9:00:00.000: [[195b4123] 05 01 01 01 22 00 00 01]  R: an event", "9:00:00.020: [[19490123]      ]  S: who"),
      ["openlcb", "0 in :X195B4123N0501010122000001;", "20 in :X19490123N;"],
    );
  });

  it("runs on past midnight, and never backwards", () => {
    const lines = ["23:59:59.900", "00:00:00.100", "00:00:00.050"].map((time) => `${time}: [83 7C]`);
    assert.deepEqual(read(...lines).slice(1), ["0 in 83 7C", "200 in 83 7C", "200 in 83 7C"]);
  });

  it("is spaced evenly if it has no times, and refused if it has no bytes", () => {
    assert.deepEqual(read("[83 7C]  on", "[82 7D]  off").slice(1), ["0 in 83 7C", "100 in 82 7D"]);
    assert.throws(() => read("19:02:11.000: Global Power ON."), /Show raw data/);
  });
});
