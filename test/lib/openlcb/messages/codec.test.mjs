import fc from "fast-check";
import assert from "node:assert/strict";
import { decodeMessage, describeMessage, encodeMessage } from "#lib/openlcb/messages/codec";
import { DIALECTS } from "#lib/openlcb/can/dialects";
import { Mti } from "#lib/openlcb/messages/mti";
import { BLANK_SNIP, decodeSnip, encodeSnip } from "#lib/openlcb/messages/snip";
import { bytes, hex } from "#support/bytes";
import { joinedBus, PEER_ID } from "#support/lcc";

const EVENT = "05.01.01.01.14.09.00.00";
const STOP = { header: 0x195b4aaa, data: Uint8Array.from(bytes("010000000000FFFD")) };

function read(dialect, ...chunks) {
  let malformed = 0;
  const reader = DIALECTS[dialect].reader(() => malformed++);
  const frames = chunks.flatMap((chunk) => reader.read(Buffer.from(chunk, "latin1")));
  return { frames, malformed };
}

describe("frames as text", () => {
  it("are written in each adapter's dialect", () => {
    const text = (dialect, frame) => DIALECTS[dialect].encode([frame]).toString();
    assert.equal(text("gridconnect", STOP), ":X195B4AAAN010000000000FFFD;\n");
    assert.equal(text("merg", STOP), ":XCACB4AAAN010000000000FFFD;");
    assert.equal(text("slcan", STOP), "T195B4AAA8010000000000FFFD\r");
    assert.equal(text("tch", { header: 0x19490aaa, data: bytes("") }), "!!XX1199449900AAAAAANN;;");
  });

  it("are read in lower case, with short headers, and with anything between them", () => {
    assert.deepEqual(read("gridconnect", "hello\r\n:x195b4aaan010000000000fffd; \0:X702255N;"), {
      frames: [STOP, { header: 0x702255, data: new Uint8Array() }],
      malformed: 0,
    });
  });

  it("are skipped without complaint when they are 11-bit or remote", () => {
    assert.deepEqual(read("gridconnect", ":S07FFN01;:X195B4AAAR;"), { frames: [], malformed: 0 });
    assert.deepEqual(read("slcan", "\r\x07Z\rt12310A\rR195B4AAA0\r"), { frames: [], malformed: 0 });
  });

  it("are counted and skipped when malformed", () => {
    const bad = [
      ":X195B4AAAN0;",
      ":X195B4AAAN010203040506070809;",
      ":XN;",
      ":X195B4AAA0N;",
      ":XFFFFFFFFN;",
      ":X19G;",
      ":X19",
    ];
    assert.deepEqual(read("gridconnect", ...bad, ":X195B4AAAN010000000000FFFD;"), { frames: [STOP], malformed: 7 });
    assert.deepEqual(read("slcan", "T195B4AAA201\rT195B4AAA9\rT19", "T195B4AAA8010000000000FFFD1A2B\r"), {
      frames: [STOP],
      malformed: 3,
    });
  });

  it("read the same whole as letter by letter", () => {
    const frame = fc.record({ header: fc.integer({ min: 0, max: 0x1fffffff }), data: fc.uint8Array({ maxLength: 9 }) });
    const slip = fc.record({ at: fc.nat(), cut: fc.nat(2), put: fc.constantFrom("", ...":;XxNRG0Fa\r\n\xff", "00") });
    fc.assert(
      fc.property(fc.array(frame, { minLength: 1, maxLength: 3 }), fc.array(slip, { maxLength: 2 }), (sent, slips) => {
        let text = DIALECTS.gridconnect.encode(sent).toString();
        for (const { at, cut, put } of slips) text = [...text].toSpliced(at % text.length, cut, put).join("");
        assert.deepEqual(read("gridconnect", text), read("gridconnect", ...text));
      }),
    );
  });

  for (const dialect of ["gridconnect", "merg", "slcan"]) {
    it(`survive any noise before them and any split, as ${dialect}`, () => {
      const frame = fc.record(
        { header: fc.integer({ min: 0, max: 0x1fffffff }), data: fc.uint8Array({ maxLength: 8 }) },
        { noNullPrototype: true },
      );
      const noise = fc.string({ unit: fc.constantFrom(..."::;XNTSR\r\n019AFaf\0\xff"), maxLength: 60 });
      fc.assert(
        fc.property(noise, fc.array(frame, { minLength: 1 }), fc.nat(), (before, frames, cut) => {
          const text = before + DIALECTS[dialect].encode(frames).toString();
          const at = cut % text.length;
          assert.deepEqual(read(dialect, text.slice(0, at), text.slice(at)).frames.slice(-frames.length), frames);
        }),
      );
    });
  }
});

describe("LCC messages", () => {
  const none = bytes("");
  const samples = [
    [0x0101, "050101011409", { kind: "initialized", nodeId: PEER_ID, simple: true }],
    [0x0490, "", { kind: "verify-node", nodeId: undefined }],
    [0x0068, "10400048", { kind: "rejected", errorCode: 0x1040, rejectedMti: 0x48, data: none }],
    [
      0x0668,
      "545800000000",
      { kind: "protocol-reply", protocols: ["datagram", "memory", "events", "acdi", "snip", "cdi"] },
    ],
    [0x05b4, "0501010114090000", { kind: "event", eventId: EVENT, data: none }],
    [0x0f14, "0501010114090000 AB", { kind: "event", eventId: EVENT, data: bytes("AB") }],
    [0x04c5, "0501010114090000", { kind: "consumer-identified", eventId: EVENT, state: "invalid" }],
    [
      0x04a4,
      "0101000001008000",
      { kind: "consumer-range", range: { first: "01.01.00.00.01.00.80.00", last: "01.01.00.00.01.00.FF.FF" } },
    ],
    [0x0a28, "80", { kind: "datagram-ok", flags: 0x80 }],
    [0x0868, "004080000407", { kind: "stream-reply", window: 64, code: 0x8000, sourceStream: 4, destinationStream: 7 }],
    [0x0030, "01", { kind: "unknown", data: bytes("01") }],
    [0x05b4, "0501", { kind: "unknown", data: bytes("0501") }],
  ];
  for (const [mti, data, fields] of samples) {
    it(`read and write ${fields.kind} ${data}`, () => {
      assert.deepEqual(decodeMessage({ mti, data: bytes(data) }), { ...fields, mti });
      const destination = mti & 8 ? PEER_ID : undefined;
      assert.deepEqual(encodeMessage({ ...fields, mti, destination }), { mti, data: bytes(data), destination });
    });
  }

  it("are described in one line of plain words", () => {
    const say = (mti, data, more) => describeMessage({ mti, data: bytes(data), sourceAlias: 0x255, ...more });
    assert.equal(say(0x5b4, "0101020000FF0009"), "Event turnout 1 closed (01.01.02.00.00.FF.00.09) (from alias 255)");
    assert.equal(
      say(0xa48, "2020", { source: PEER_ID, destinationAlias: 0xaaa }),
      "Datagram rejected busy (2020) (from 05.01.01.01.14.09 to alias AAA)",
    );
    assert.equal(say(0xa08, "04 00 00 00 00 02 410A4200 00"), "Name and model A B (from alias 255)");
  });

  it("are decoded and described whatever their bytes", () => {
    fc.assert(
      fc.property(fc.constantFrom(...Object.values(Mti), 0x123), fc.uint8Array({ maxLength: 20 }), (mti, data) => {
        assert.equal(decodeMessage({ mti, data }).mti, mti);
        assert.doesNotMatch(describeMessage({ mti, data, sourceAlias: 1 }), /undefined|\n/);
      }),
    );
  });

  it("never stop a node, whatever frames arrive", async () => {
    const mti = fc.constantFrom(...Object.values(Mti), 0xf15, 0xf16).map((one) => 0x19000 | (one & 0xfff));
    const type = fc.oneof(
      mti,
      fc.constantFrom(0x10701, 0x10702, 0x10703, 0x17020, 0x1a343, 0x1b343, 0x1c343, 0x1d343, 0x1f343),
    );
    const start = fc.constantFrom("", "0343", "1343", "2343", "3343");
    const frame = fc
      .tuple(type, fc.constantFrom("255", "6A5", "000"), start, fc.uint8Array({ maxLength: 8 }))
      .map(
        ([head, alias, first, rest]) =>
          `:X${head.toString(16)}${alias}N${(first + hex(rest).replaceAll(" ", "")).slice(0, 16)};`,
      );
    const { exchange, problems } = await joinedBus();
    await fc.assert(
      fc.asyncProperty(fc.array(frame, { minLength: 1, maxLength: 40, size: "max" }), async (frames) => {
        await exchange(...frames);
        assert.deepEqual(await exchange(":X19490255N;"), [":X19170343N020112000271;"]);
        assert.deepEqual(problems, []);
      }),
    );
  });
});

describe("a node's description", () => {
  it("is cut to 253 bytes, between characters", () => {
    const long = (letter) => Object.fromEntries(Object.keys(BLANK_SNIP).map((key) => [key, letter.repeat(99)]));
    assert.equal(encodeSnip(long("x")).length, 253);
    assert.equal(decodeSnip(encodeSnip(long("é"))).description, "é".repeat(31));
  });

  it("skips the extra texts of a later version", () => {
    const snip = decodeSnip(bytes("05 4100 4200 4300 4400 5800 03 4500 4600 5900"));
    assert.deepEqual(Object.values(snip), ["A", "B", "C", "D", "E", "F"]);
  });
});
