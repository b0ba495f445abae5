import assert from "node:assert/strict";
import { readFrame } from "#lib/loconet/messages/frame";
import { decode, describe as say, encode } from "#lib/loconet/messages/codec";
import { hex } from "#support/bytes";

const on = (...numbers) => Object.fromEntries(numbers.map((number) => [number, true]));
const expanded = { slot: 260, encoding: "expanded", throttleIdLow: 9 };

/** Bytes worked out from the protocol documents, without their checksums; the least that says the same; the words. */
const MESSAGES = [
  ["B2 00 50", { kind: "sensor", address: 1, active: true }, "Sensor 1 active"],
  ["B2 7F 6F", { kind: "sensor", address: 4096, active: false }, "Sensor 4096 inactive"],
  ["B2 00 10", { kind: "sensor", address: 1, active: true, reserved: { 2: 0 } }, "Sensor 1 active"],
  ["B0 7F 3F", { kind: "turnout", address: 2048, position: "closed" }, "Turnout 2048 closed"],
  [
    "BD 04 00",
    { kind: "turnout", address: 5, position: "thrown", on: false, withAck: true },
    "Turnout 5 thrown, output off",
  ],
  ["B0 7A 07", { kind: "interrogate", group: 2 }, "Asking addresses 17-24 of every 64 to report"],
  ["B0 78 27", { kind: "interrogate", group: 4 }, "Asking addresses 33-40 of every 64 to report"],
  ["B1 04 10", { kind: "turnoutOutputs", address: 5, closedOutput: false, thrownOutput: true }, /thrown output on/],
  ["B1 04 50", { kind: "turnoutInput", address: 5, input: "aux", high: true }, /aux contact high/],
  ["BC 04 00", { kind: "turnoutQuery", address: 5 }, /position of turnout 5/],
  ["82", { kind: "power", state: "off" }, "Track power off"],
  ["8A", { kind: "notice", event: "locoReset" }, /Loco Reset/],
  ["B4 30 00", { kind: "ack", requestOpcode: 0xb0, code: 0 }, "Turnout command refused"],
  ["D3 10 03 00 00", { kind: "interfaceMode", mode: "terminatedInterface" }, /USB interface/],
  ["EF 0E 7B 04 6C 78 7E 07 7F 00 40 7F 70", { kind: "clock", hour: 23, minute: 59, rate: 4 }, /23:59, rate 4:1/],
  ["BF 09 52", { kind: "locoRequest", locoAddress: 1234 }, /slot of locomotive 1234/],
  ["BB 04 42", { kind: "slotRequest", slot: 260, expanded: true }, "Asking for slot 260"],
  [
    "E7 0E 03 7A 52 05 31 07 00 09 08 00 00",
    {
      kind: "slot",
      slot: 3,
      locoAddress: 1234,
      speed: 5,
      direction: "reverse",
      functions: on(0, 1, 8),
      consist: "middle",
      speedSteps: 14,
      write: false,
    },
    "Slot 3: locomotive 1234, in use, reverse, follows slot 5, functions F0, F1, F8 on",
  ],
  [
    "EE 15 02 04 33 52 09 07 28 50 10 40 01 02 00 00 00 00 01 01",
    {
      kind: "slot",
      slot: 260,
      locoAddress: 1234,
      speed: 40,
      functions: on(0, 11, 12, 13, 22, 28),
      throttleId: 129,
      expanded: true,
    },
    /F0, F11, F12, F13, F22, F28 on/,
  ],
  ["B5 03 1B", { kind: "slotStatus", slot: 3, usage: "common", consist: "top" }, "Marking slot 3 common"],
  ["D4 3A 04 60 13", { kind: "slotStatus", slot: 260, usage: "common", expanded: true }, /260 common/],
  ["BA 03 03", { kind: "slotPair", operation: "move", fromSlot: 3, toSlot: 3 }, "Taking slot 3 into use"],
  ["B8 03 04", { kind: "slotPair", operation: "unlink", fromSlot: 3, toSlot: 4 }, /Unlinking slot 3 from slot 4/],
  ["D4 3A 04 41 02", { kind: "slotPair", operation: "link", fromSlot: 260, toSlot: 130, expanded: true }, /Linking/],
  ["A0 03 01", { kind: "speed", slot: 3, speed: 1 }, "Slot 3 emergency stop"],
  ["D5 0A 04 09 28", { kind: "speed", ...expanded, speed: 40, direction: "reverse" }, "Slot 260 reverse, speed 40"],
  ["A1 03 00", { kind: "directionFunctions", slot: 3, direction: "forward" }, "Slot 3 forward, F0-F4: all off"],
  [
    "B6 03 28",
    { kind: "directionFunctions", slot: 3, direction: "reverse", functions: on(4), inConsist: true },
    /F4 on/,
  ],
  ["A2 03 09", { kind: "functions", slot: 3, functions: on(5, 8) }, "Slot 3 F5-F8: F5, F8 on"],
  ["A3 03 02", { kind: "functions", slot: 3, functions: on(10) }, "Slot 3 F9-F12: F10 on"],
  ["D4 20 03 05 60", { kind: "functions", slot: 3, functions: on(20, 28) }, /F20, F28 on/],
  ["D5 12 04 09 51", { kind: "functions", ...expanded, functions: on(0, 1, 6) }, /F0, F1, F6 on/],
  ["D5 2A 04 09 01", { kind: "functions", ...expanded, functions: on(21) }, /F21 on/],
  ["D5 32 04 09 01", { kind: "functions", ...expanded, functions: on(21, 28) }, /F21, F28 on/],
  ["D4 10 03 48 01", { kind: "singleFunction", slot: 3, function: 200 }, "Slot 3 F200 on"],
  [
    "ED 0B 7F 24 02 64 21 00 00 00",
    { kind: "packetFunctions", locoAddress: 100, functions: on(9) },
    /100 F9-F12: F9 on/,
  ],
  ["ED 0B 7F 44 0F 44 52 5E 00 00", { kind: "packetFunctions", locoAddress: 1234, functions: on(20) }, /F20 on/],
  [
    "ED 0B 7F 34 04 03 3F 28 00 00",
    { kind: "packetSpeed", locoAddress: 3, speed: 40, direction: "forward" },
    /forward/,
  ],
  ["ED 0B 7F 44 0A 03 6D 00 48 00", { kind: "packetCv", locoAddress: 3, cv: 257, value: 200 }, /200 to CV 257/],
  ["ED 0B 7F 34 01 01 71 05 00 00", { kind: "signalAspect", address: 1, aspect: 5 }, "Signal 1 aspect 5"],
  ["ED 0B 7F 34 05 00 63 7F 00 00", { kind: "signalAspect", address: 254, aspect: 255 }, /254 aspect 255/],
  ["ED 0B 7F 24 03 02 79 00 00 00", { kind: "packetAccessory", address: 5, position: "closed" }, "Accessory 5 closed"],
  ["ED 0B 7F 24 01 7F 00 00 00 00", { kind: "packet", bytes: [0xff, 0] }, "DCC packet FF 00"],
  ["D0 20 06 7D 03", { kind: "transponder", zone: 7, locoAddress: 3, present: true }, "Locomotive 3 is in zone 7"],
  [
    "E0 09 01 00 09 52 40 00",
    { kind: "transponder", zone: 129, locoAddress: 1234, present: false, facing: "reverse", railcom: true },
    /1234 has left zone 129/,
  ],
  ["E0 09 40 06 09 52 0F 02", { kind: "railcomValue", zone: 7, locoAddress: 1234, index: 7, value: 130 }, /7 as 130/],
  ["E5 09 40 09 52 00 00 00", { kind: "locoFind", locoAddress: 1234 }, /where locomotive 1234/],
  ["E5 09 00 7D 03 00 06 00", { kind: "locoFound", locoAddress: 3, zone: 7 }, /found in zone 7/],
  [
    "E4 08 01 60 05 09 52",
    { kind: "lissy", unit: 5, locoAddress: 1234, category: 2, heading: "south" },
    /heading south/,
  ],
  ["E4 08 00 20 05 00 50", { kind: "lissySpeed", unit: 5, speed: 80 }, /speed 80/],
  [
    "EF 0E 7C 23 00 00 00 07 31 7F 00 7F 7F",
    { kind: "programmer", onMain: false, mode: "paged", cv: 1024 },
    /Reading CV 1024/,
  ],
  [
    "EF 0E 7C 67 00 09 52 07 02 02 48 7F 7F",
    { kind: "programmer", onMain: true, locoAddress: 1234, write: true, cv: 3, value: 200 },
    "Writing 200 to CV 3 of locomotive 1234",
  ],
  ["EF 0E 7C 00 00 00 00 07 00 00 00 00 00", { kind: "programmerAbort" }, "Aborting programming"],
  ["EF 0E 7F 01 00 00 04 07 01 00 00 40 00", { kind: "stationOptions", options: on(1, 27, 33, 63) }, /1, 27, 33, 63/],
  ["EF 0E 7E 02 00 00 00 07 00 00 00 00 00", { kind: "stationOptions", options: on(66) }, /65-127, closed: 66/],
  [
    "D0 73 00 73 7F",
    { kind: "boardOption", boardType: "DS64", board: 129, option: 64, write: true, closed: true },
    "Closing option 64 of DS64 129",
  ],
  ["D0 62 02 31 16", { kind: "powerDistricts", board: 3, reversing: on(1), tripped: on(2, 3) }, /tripped: 2, 3/],
  ["D0 62 02 28 01", { kind: "shortCircuits", board: 3, shorted: on(1, 8) }, /shorted: 1, 8/],
  ["D0 62 02 02 07", { kind: "boardIdentity", boardType: "SE8C", board: 3, version: 7 }, "SE8C 3 has version 7"],
  [
    "E5 10 50 51 01 08 01 07 00 48 10 01 00 00 00",
    { kind: "sv1", write: true, address: 81, subAddress: 1, sv: 7, value: 200 },
    "Writing 200 to SV 7 of module 81/1",
  ],
  [
    "E5 10 51 50 01 00 02 07 00 00 12 01 48 00 00",
    { kind: "sv1", reply: true, address: 81, subAddress: 1, sv: 7, value: 200 },
    "SV 7 of module 81/1 is 200",
  ],
  [
    "E5 10 01 03 02 15 48 01 00 00 12 01 01 00 00",
    { kind: "sv2", operation: "writeMasked", address: 456, sv: 128, value: 1, mask: 129 },
    /under mask 129/,
  ],
  ["E5 10 01 07 02 10 00 00 00 00 10 00 00 00 00", { kind: "sv2", operation: "discover" }, /every SV module/],
  [
    "ED 0F 01 05 00 21 01 3C 18 05 00 02 00 00",
    { kind: "lncv", operation: "read", deviceClass: 6332, cv: 5, moduleAddress: 2 },
    "Reading LNCV 5 of module 2 of class 6332",
  ],
  [
    "E5 0F 05 49 4B 1F 11 3C 18 05 00 68 03 00",
    { kind: "lncv", operation: "value", deviceClass: 6332, cv: 5, value: 1000 },
    /is 1000/,
  ],
  ["E5 14 0F 08 00 00 00 00 00 00 00 01 00 00 00 00 00 00 00", { kind: "deviceDiscovery" }, /every device/],
  [
    "E5 14 0F 10 00 1C 00 00 0B 02 00 2B 0A 00 00 00 00 00 00",
    { kind: "deviceIdentity", product: 0x1c, serial: 0x0aab, softwareVersion: 0x0b },
    "Found DCS240, serial 2731, version 1.3",
  ],
  ["E5 10 7F 7F 7F 44 01 02 00 00 10 00 00 00 00", { kind: "firmware", step: "address", address: 0x010280 }, /66176/],
  ["E5 10 7F 7F 7F 40 00 00 00 00 40 00 00 00 00", { kind: "firmware", step: "end" }, /End of/],
  [
    "E5 10 05 02 01 01 00 02 03 04 08 05 06 07 7F",
    { kind: "peerTransfer", source: 5, destination: 130, data: [128, 2, 3, 4, 5, 6, 7, 255] },
    "Device 5 to device 130: 80 02 03 04 05 06 07 FF",
  ],
  ["BF 7D 01", { kind: "locoRequest", locoAddress: 16001, shortAddress: 1 }, /locomotive 1 \(sent as 16001\)/],
  ["E4 08 01 60 02 42 35", { kind: "lissy", unit: 2, locoAddress: 8501, category: 2, heading: "south" }, /LISSY 2/],
  [
    "E5 14 0F 10 00 5C 00 00 04 08 00 6A 01 40 00 00 00 00 00",
    {
      kind: "deviceIdentity",
      product: 0x5c,
      serial: 0x016a,
      longSerial: 0xc0016a,
      softwareVersion: 4,
      reserved: { 9: 8, 13: 0x40 },
    },
    "Found UR92, serial 12583274, version 0.4",
  ],
  ["D3 10 02 00 00", { kind: "interfaceMode", mode: "programmingTrack" }, /programmingTrack/],
  [
    "E5 10 52 50 01 02 00 33 00 00 18 00 00 00 01",
    { kind: "sv1", reply: true, noCommand: true, address: 82, sv: 179, value: 129 },
    /SV 179 .* is 129/,
  ],
  ["EE 10 00 02 05 00 00 00 00 00 00 00 00 00 00", { kind: "alias", operation: "read", block: 5 }, /block 5/],
  [
    "E6 10 00 02 01 00 0F 52 09 03 00 00 00 00 00",
    { kind: "alias", operation: "value", block: 1, first: { longAddress: 1234, shortAddress: 3 } },
    "Alias block 1: 1234 runs 3",
  ],
  ["E6 10 00 00 20 00 0B 00 00 00 00 00 00 00 00", { kind: "alias", operation: "capacity", capacity: 64 }, /64/],
  ["EE 10 01 02 7F 01 00 00 00 00 00 00 00 00 00", { kind: "stationRoute", operation: "read", block: 255 }, /255/],
  [
    "EE 10 02 03 04 00 00 01 02 03 04 05 06 07 08",
    { kind: "tableBlock", table: 2, task: 3, block: 4, data: [1, 2, 3, 4, 5, 6, 7, 8] },
    /table 2/,
  ],
  ["DF 00 00 00 00", { kind: "receiver", operation: "query" }, /every throttle receiver/],
  ["DF 40 1F 05 00", { kind: "receiver", operation: "set", loconetId: 5 }, /ID to 5/],
  [
    "D7 12 00 0B 00",
    { kind: "receiver", operation: "report", model: "UR92", loconetId: 3, duplex: true },
    "UR92 has LocoNet ID 3, duplex on",
  ],
  [
    "E5 14 02 00 00 1A 00 00 00 00 00 00 00 00 00 00 00 00 00",
    { kind: "duplexRadio", setting: "channel", operation: "set", value: 26 },
    /channel to 26/,
  ],
  [
    "E5 14 04 08 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
    { kind: "duplexRadio", setting: "id", operation: "query" },
    /Asking for the duplex id/,
  ],
  [
    "E5 14 07 10 00 31 32 33 34 00 00 00 00 00 00 00 00 00 00",
    { kind: "duplexRadio", setting: "password", operation: "report", value: "1234" },
    /1234/,
  ],
  [
    "E5 14 03 10 02 53 7C 64 62 00 61 68 6E 20 09 12 34 0B 05",
    {
      kind: "duplexRadio",
      setting: "name",
      operation: "report",
      value: "Südbahn ",
      password: "9234",
      channel: 11,
      id: 133,
    },
    /"Südbahn ", on channel 11/,
  ],
  [
    "E5 14 10 10 02 0C 01 00 00 00 00 00 00 00 00 00 00 00 00",
    { kind: "duplexNoise", reply: true, channel: 12, level: 129 },
    /129 of 255/,
  ],
  [
    "E5 14 08 08 09 01 02 03 04 00 00 00 00 00 00 00 00 00 00",
    { kind: "devicePing", serial: 0x84030281 },
    /2214789761/,
  ],
  [
    "E5 14 08 10 00 01 00 00 00 04 00 00 09 21 00 00 00 00 00",
    { kind: "devicePing", reply: true, serial: 1, localStrength: 0x89, remoteStrength: 0x21 },
    /137 here and 33 there/,
  ],
  [
    "E5 10 7F 05 01 00 53 54 4F 50 00 20 4E 4F 57",
    { kind: "throttleText", throttleId: 133, text: "STOP NOW" },
    /throttle 133: "STOP NOW"/,
  ],
  [
    "E5 10 7F 00 00 00 09 52 15 00 70 00 00 00 00",
    { kind: "throttleSemaphore", locoAddress: 1234, mast: true, diagonal: true, blinking: true },
    /1234: diagonal, blinking/,
  ],
  [
    "E4 0A 01 02 00 21 01 0A 14",
    {
      kind: "securityElement",
      element: 131,
      occupied: true,
      reservation: "XA",
      position: "thrown",
      speedAX: 10,
      speedXA: 20,
    },
    /131 occupied/,
  ],
  ["E4 09 01 02 00 03 04 05", { kind: "signalState", data: [1, 2, 3, 4, 5] }, /01 02 03 04 05/],
  ["A7 01 02", { kind: "unknown", bytes: [0xa7, 1, 2, 0x5b] }, "Unknown message A7 01 02 5B"],
];

const read = (text) => decode(readFrame(text));

describe("LocoNet messages", () => {
  for (const [wire, fields, words] of MESSAGES) {
    it(`${wire} is ${fields.kind}`, () => {
      assert.equal(hex(encode(fields)), hex(readFrame(wire)));
      const message = read(wire);
      for (const [name, value] of Object.entries(fields)) {
        const isSwitches = Object.values(value).includes(true);
        const found = isSwitches
          ? on(...Object.keys(message[name]).filter((key) => message[name][key]))
          : message[name];
        assert.deepEqual(found, value, name);
      }
      assert.deepEqual(message.reserved, fields.reserved);
      (words instanceof RegExp ? assert.match : assert.equal)(say(message), words);
    });
  }

  it("reads a route's entries, and sends those that are left out as unused", () => {
    const wire = "EE 10 01 03 02 00 0F 0C 30 00 11 7F 7F 7F 7F";
    const entries = { first: { address: 13, position: "closed" }, second: { address: 129, position: "thrown" } };
    assert.equal(hex(encode({ kind: "stationRoute", operation: "write", block: 2, ...entries })), hex(readFrame(wire)));
    assert.equal(say(read(wire)), "Writing route block 2: turnout 13 closed, turnout 129 thrown");
  });

  it("pads short text for a throttle, and refuses what does not fit", () => {
    assert.equal(decode(encode({ kind: "throttleText", text: "Go" })).text, "Go      ");
    for (const text of ["Nine long", "→", undefined]) {
      assert.throws(() => encode({ kind: "throttleText", text }), /up to 8 characters/);
    }
  });

  it("sends forward on slot 3 with no functions as A1 03 00 5D", () => {
    assert.equal(hex(encode({ kind: "directionFunctions", slot: 3, direction: "forward" })), "A1 03 00 5D");
  });

  it("does not take the interrogation for turnouts 1017 to 1020, with the output bit set or clear", () => {
    assert.deepEqual(
      ["B0 78 17", "B0 7B 27", "B0 77 27", "B0 7C 27"].map((wire) => read(wire).kind),
      ["interrogate", "interrogate", "turnout", "turnout"],
    );
  });

  it("reads a packet whether or not the sender sets the documented spare bit", () => {
    assert.equal(say(read("ED 0B 7F 24 22 64 21 00 00 00")), "Locomotive 100 F9-F12: F9 on");
  });

  describe("from a command station's clock", () => {
    const clock = (rate, minute, hour) => read(`E7 0E 7B ${rate} 00 00 ${minute} 07 ${hour} 00 00 00 00`);

    it("take minute 60 as the next hour while it runs", () => {
      assert.match(say(clock("04", "7F", "6E")), /07:00/);
      assert.match(say(clock("04", "7F", "7F")), /00:00/);
      assert.match(say(clock("00", "7F", "6E")), /06:00, stopped/);
    });

    it("never give a time that does not exist", () => {
      for (let byte = 0; byte < 0x80; byte++) {
        const { hour, minute } = clock("04", hex([byte]), hex([byte]));
        assert.ok(hour >= 0 && hour < 24 && minute >= 0 && minute < 60, `byte ${byte}`);
      }
    });

    it("forget an odd spelling of the time once the time is changed", () => {
      const changed = encode({ ...clock("04", "7F", "6E"), hour: 9 });
      assert.deepEqual([changed[8], changed[6]], [0x71, 0x43]);
    });
  });

  it("refuses a wrong field by name, with what is allowed", () => {
    const refused = (message, pattern) => assert.throws(() => encode(message), { code: "bad-input", message: pattern });
    refused({ kind: "sensor", address: 0, active: true }, /^Sensor address 0 is not allowed: .* 1 to 4096/);
    refused({ kind: "speed", slot: 3, speed: 128 }, /^Speed 128 .* 0 to 127/);
    refused({ kind: "speed", slot: 3, speed: 1, encoding: "new" }, /standard; or uhlenbrock; or expanded/);
    refused({ kind: "slot", slot: 123, locoAddress: 3 }, /0 to 119/);
    refused({ kind: "clock", hour: 24, minute: 0 }, /^Clock hour 24/);
    refused({ kind: "functions", slot: 3, functions: on(5, 13) }, /^Functions .* each of 5-8/);
    refused({ kind: "packet", bytes: [1, 2, 3, 4, 5, 6] }, /^Packet bytes/);
    refused({ kind: "programmer", locoAddress: 3, cv: 1, write: true }, /^Programmer onMain is missing/);
    refused("B2", /an object with a kind/);
  });
});
