import assert from "node:assert/strict";
import { toFlow } from "#lib/flow/loconet/input";
import { fromFlow } from "#lib/flow/loconet/topics";
import { watchBus } from "#lib/loconet/states/watch";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";
import { settle } from "#support/virtual-timers";

const TEXT = "E5 10 7F 00 00 00 41 42 43 44 00 45 46 47 48";
const AS_TRANSFER = {
  kind: "peerTransfer",
  long: false,
  source: 127,
  destination: 0,
  addressType: 0,
  dataType: 0,
  data: [65, 66, 67, 68, 69, 70, 71, 72],
};

describe("a LocoNet message that has a general form", () => {
  it("is heard once under its name, and once by those who listen for peerTransfer or unknown", async () => {
    const { bus, station } = await simulatedBus();
    const [everything, transfers, unknowns] = [undefined, "peerTransfer", "unknown"].map((kind) => {
      const heard = [];
      watchBus(bus, { kind }, (each) => heard.push(toFlow(each)));
      return heard;
    });
    const svRead = "E5 10 01 02 02 10 01 00 02 00 10 00 00 00 00";
    for (const wire of [TEXT, "DF 00 00 00 00", svRead]) station.transmit(bytes(wire));
    await settle();
    const shown = (heard) => heard.map(({ topic, payload }) => [topic, payload]);
    assert.deepEqual(
      everything.map(({ topic }) => topic),
      ["throttleText", "receiver", "sv2/1"],
    );
    assert.deepEqual(shown(transfers), [["peerTransfer", AS_TRANSFER]]);
    assert.deepEqual(shown(unknowns), [["unknown", { kind: "unknown", bytes: [0xdf, 0, 0, 0, 0, 0x20] }]]);
  });

  it("stays in that form when a flow sends it so", () => {
    assert.deepEqual(fromFlow({ payload: AS_TRANSFER }), AS_TRANSFER);
    assert.equal(fromFlow({ payload: TEXT }).text, "ABCDEFGH");
  });
});
