import fc from "fast-check";
import assert from "node:assert/strict";
import { EventIndex } from "#lib/openlcb/events/event-index";
import { blockMask, blocksOf, eventFromNumber, rangeOfMask, readEventOrRange } from "#lib/openlcb/events/event-range";
import { idOwner } from "#lib/openlcb/id-owners";
import { eventIdAt, idBytes, readEventId, readNodeId } from "#lib/openlcb/ids";
import { eventName, readEvent } from "#lib/openlcb/events/well-known";
import { hex } from "#support/bytes";

const LAST = 2n ** 64n - 1n;

describe("LCC ids", () => {
  it("are read as people and other tools write them", () => {
    for (const text of [
      "05.01.01.01.2a.00.00.01",
      " 05 01 01 01 2A 00 00 01\n",
      "05:01:01:01:2A:00:00:01",
      "050101012a000001",
      "5.1.1.1.2A.0.0.1",
      "050101012A00.0001",
    ]) {
      assert.equal(readEventId("event", text), "05.01.01.01.2A.00.00.01");
    }
  });

  it("are refused by name when short, long, unclear or not text", () => {
    for (const value of ["05.01.01.01.22", "05.01.01.01.22.00.00", "5.1.1.1.220", "05..01.01.01.22.00", 5, {}, null]) {
      assert.throws(() => readNodeId("node id", value), { code: "bad-input", message: /^Node id .*6 bytes in hex/ });
    }
  });

  it("turn into bytes and back", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 8, maxLength: 8 }), (bytes) => {
        assert.equal(eventIdAt(bytes), hex(bytes).replaceAll(" ", "."));
        assert.deepEqual(idBytes(eventIdAt(bytes)), bytes);
      }),
    );
  });

  it("name the owner of their range", () => {
    const owners = {
      "02.01.0D.12.34.56": "Do-it-yourself (shared)",
      "02.01.12.00.00.01": "JMRI",
      "02.01.57.00.00.01": "DCC manufacturer 87",
      "03.00.01.E2.40.01": "NMRA member 123456",
      "01.81.B2.01.50.1C.FF.FF": "LocoNet translation",
      "05.01.01.01.22.00": "Range of 256 assigned on request",
      "06.01.00.00.C4.D2": "DCC train",
      "09.01.02.00.00.01": "DCC manufacturer 258",
      "0A.00.00.00.00.01": "Allocated locally on one layout",
      "7F.00.00.00.00.01": "Reserved for future use",
    };
    for (const [id, owner] of Object.entries(owners)) assert.equal(idOwner(id), owner);
  });
});

describe("events with names", () => {
  it("have the ids that the standard gives them", () => {
    const events = {
      "emergency stop": "01.00.00.00.00.00.FF.FD",
      "turnout 1 thrown": "01.01.02.00.00.FF.00.08",
      "turnout 1 closed": "01.01.02.00.00.FF.00.09",
      "turnout 2044 closed": "01.01.02.00.00.FF.0F.FF",
      "turnout 2045 thrown": "01.01.02.00.00.FF.00.00",
      "turnout 2048 closed off": "01.01.02.00.00.FE.00.07",
      "turnout 1 closed feedback active": "01.01.02.00.00.FD.00.09",
      "sensor 1 active": "01.01.02.00.00.FB.00.00",
      "sensor 4096 inactive": "01.01.02.00.00.FA.0F.FF",
      "signal 1 aspect 17": "01.01.02.00.01.00.04.11",
    };
    for (const [name, id] of Object.entries(events)) {
      assert.equal(readEvent("event", ` ${name.toUpperCase()}`), id);
      assert.equal(eventName(id), name);
    }
    assert.equal(eventName("01.01.02.00.00.FF.10.00"), undefined);
  });

  it("are refused when the number does not exist", () => {
    assert.throws(
      () => readEvent("event", "turnout 0 thrown"),
      /"0" is not allowed: use a whole number from 1 to 2048/,
    );
    assert.throws(() => readEvent("event", "constructor"), { code: "bad-input" });
  });
});

describe("ranges of events", () => {
  const number = fc.oneof(fc.bigInt(0n, 300n), fc.bigInt(0n, LAST), fc.bigInt(LAST - 300n, LAST));
  const ends = fc.tuple(number, number).map(([a, b]) => (a < b ? [a, b] : [b, a]));
  const rangeOf = ([first, last]) => ({ first: eventFromNumber(first), last: eventFromNumber(last) });

  it("must run upwards", () => {
    assert.throws(() => readEventOrRange("event", "0501010122000002-0501010122000001"), /the lower id first/);
  });

  it("are masked by the opposite of the prefix's lowest bit", () => {
    const maskOf = (clock) => blocksOf({ first: `${clock}.00.00`, last: `${clock}.FF.FF` }).map(blockMask);
    assert.deepEqual(maskOf("01.01.00.00.01.00"), ["01.01.00.00.01.00.FF.FF"]);
    assert.deepEqual(maskOf("01.01.00.00.01.01"), ["01.01.00.00.01.01.00.00"]);
  });

  it("are announced as masks that cover them exactly", () => {
    fc.assert(
      fc.property(ends, ([first, last]) => {
        let next = first;
        for (const block of blocksOf(rangeOf([first, last]))) {
          const end = next + 2n ** BigInt(block.bits) - 1n;
          assert.equal(block.start, next);
          if (block.bits > 0) assert.deepEqual(rangeOfMask(blockMask(block)), rangeOf([next, end]));
          next = end + 1n;
        }
        assert.equal(next, last + 1n);
      }),
    );
  });

  it("match the events inside them once, and no others", () => {
    fc.assert(
      fc.property(ends, number, ([first, last], other) => {
        const index = new EventIndex();
        const remove = index.add(rangeOf([first, last]), "range");
        for (const probe of [first - 1n, first, other, last, last + 1n].filter((n) => n >= 0n && n <= LAST)) {
          assert.deepEqual(index.find(eventFromNumber(probe)), probe >= first && probe <= last ? ["range"] : []);
        }
        remove();
        assert.deepEqual(index.find(eventFromNumber(first)), []);
      }),
    );
  });
});
