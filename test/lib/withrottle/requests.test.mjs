import assert from "node:assert/strict";
import fc from "fast-check";
import { lineSplitter } from "#lib/link/protocols/lines";
import { listLine } from "#lib/withrottle/replies";
import { readRequest } from "#lib/withrottle/requests";

const drive = (throttle, key, action) => ({ kind: "drive", throttle, key, action });
const OTHER = { kind: "other" };

describe("a phone's requests", () => {
  // Worked out from what JMRI and Traintastic read, and what Engine Driver writes.
  const LINES = {
    "NJo's phone": { kind: "name", text: "Jo's phone" },
    HU5f3a: { kind: "device", text: "5f3a" },
    "MT+L757<;>L757": { kind: "acquire", throttle: "T", key: "L757", steal: false, name: undefined },
    "M0+S3<;>ESwitcher": { kind: "acquire", throttle: "0", key: "S3", steal: false, name: "Switcher" },
    "MTSL1234<;>L1234": { kind: "acquire", throttle: "T", key: "L1234", steal: true, name: undefined },
    "MT-L757<;>L757": { kind: "release", throttle: "T", key: "L757" },
    "M1-*<;>d": { kind: "dispatch", throttle: "1", key: "*" },
    "M1AS3<;>r": { kind: "release", throttle: "1", key: "S3" },
    "MTA*<;>V0": drive("T", "*", { kind: "speed", speed: 0 }),
    "MTA*<;>V1": drive("T", "*", { kind: "speed", speed: 2 }),
    "MTA*<;>V126": drive("T", "*", { kind: "speed", speed: 127 }),
    "MTA*<;>V-1": drive("T", "*", { kind: "speed", speed: 1 }),
    "MTA*<;>X": drive("T", "*", { kind: "speed", speed: 1 }),
    "MTA*<;>I": drive("T", "*", { kind: "speed", speed: 0 }),
    "MTAL757<;>R0": drive("T", "L757", { kind: "direction", direction: "reverse" }),
    "M0AS3<;>F112": drive("0", "S3", { kind: "button", number: 12, on: true }),
    "M0AS3<;>f00": drive("0", "S3", { kind: "function", number: 0, on: false }),
    "M0AS3<;>m13": drive("0", "S3", { kind: "momentary", number: 3, on: true }),
    "M0A*<;>qR": drive("0", "*", { kind: "ask", about: "direction" }),
    PPA0: { kind: "power", value: "off" },
    PTACLT12: { kind: "turnout", key: "LT12", value: "closed" },
    PTA25: { kind: "turnout", key: "5", value: "toggle" },
    "PRA2IO:AUTO:0001": { kind: "route", key: "IO:AUTO:0001" },
    Q: { kind: "quit" },
    "POST / HTTP/1.1": { kind: "quit" },
    "*+": { kind: "heartbeat", on: true },
    "*-": { kind: "heartbeat", on: false },
    "MTA*<;>V127": OTHER,
    "MTA*<;>V": OTHER,
    "MTA*<;>V4x": OTHER,
    "MTA*<;>qconstructor": OTHER,
    "MT+*<;>*": OTHER,
    PPA2: OTHER,
  };
  it("are read as JMRI reads them", () => {
    for (const [line, request] of Object.entries(LINES)) assert.deepEqual(readRequest(line), request, line);
  });

  it("never throw, or give a speed that DCC does not have, however a line is damaged", () => {
    const damage = [fc.constantFrom(...Object.keys(LINES)), fc.nat(16), fc.nat(3), fc.string({ maxLength: 4 })];
    fc.assert(
      fc.property(...damage, (line, at, cut, added) => {
        const { speed = 0 } = readRequest(line.slice(0, at) + added + line.slice(at + cut)).action ?? {};
        assert.ok(Number.isInteger(speed) && speed >= 0 && speed <= 127);
      }),
    );
  });

  it("are the same lines with any line end, wherever the bytes are split, and a long one is skipped whole", () => {
    fc.assert(
      fc.property(fc.constantFrom("\n", "\r", "\r\n"), fc.integer({ min: 1, max: 30 }), (end, size) => {
        const lines = [];
        const feed = lineSplitter(8, (line) => lines.push(line));
        const bytes = Buffer.from(["PPA0", "123456789PPA1", "", "12345678", ""].join(end));
        for (let at = 0; at < bytes.length; at += size) feed(bytes.subarray(at, at + size));
        assert.deepEqual(lines, ["PPA0", "12345678"]);
      }),
    );
  });
});

describe("a list for a phone", () => {
  it("keeps every name inside its field", () => {
    const piece = fc.constantFrom("]\\[", "}|{", "<;>", ..."]\\[}|{<;>\n\r\u2028\u0085a");
    const name = fc.array(piece).map((pieces) => pieces.join(""));
    fc.assert(
      fc.property(fc.array(fc.tuple(name, name)), (entries) => {
        const line = listLine("PTL", entries);
        assert.doesNotMatch(line, /[\n\r\u2028\u0085]|<;>/);
        const [, ...read] = line.split("]\\[").map((entry) => entry.split("}|{").map(({ length }) => length));
        assert.deepEqual(
          read,
          entries.map((fields) => fields.map(({ length }) => length)),
        );
      }),
    );
  });
});
