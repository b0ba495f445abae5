// Checks the LocoNet codec against recorded messages: node scripts/check-loconet-vectors.mjs <file.jsonl>
// Each line is {"hex", "kind", "facts"}. It must decode to its facts, and encode from its fields to its bytes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { toHex } from "#lib/core/hex";
import { decodeText, splitLines } from "#lib/core/text";
import { decode, encode, readFrame } from "#lib/exports/loconet";
import { numbersOn } from "#lib/loconet/messages/shared-fields";

/** Our kinds, for those that such files name differently. */
const KINDS = {
  turnoutWithAck: ["turnout"],
  slotFunctions: ["functions"],
  expandedSlot: ["slot"],
  expandedControl: ["speed", "functions"],
  transponderLong: ["transponder"],
};

const SV2_COMMANDS = {
  write: 1,
  read: 2,
  writeMasked: 3,
  writeFour: 5,
  readFour: 6,
  discover: 7,
  identify: 8,
  changeAddress: 9,
  restart: 15,
};

/** The facts that are not simply one of our fields. */
const FACTS = {
  functions: ({ functions }) => Object.keys(functions).map(Number),
  functionsOn: ({ functions }) => numbersOn(functions),
  orientationBit: ({ facing }) => facing === "reverse",
  reversingDistricts: ({ reversing }) => numbersOn(reversing),
  trippedDistricts: ({ tripped }) => numbersOn(tripped),
  command: ({ operation, reply }) => SV2_COMMANDS[operation] + (reply ? 0x40 : 0),
  values: ({ values, value }) => values ?? [value],
};

function check({ hex, kind, facts }) {
  const message = JSON.parse(JSON.stringify(decode(readFrame(hex))));
  assert.ok((KINDS[kind] ?? [kind]).includes(message.kind), `the kind is ${message.kind}, not ${kind}`);
  const found = Object.keys(facts).map((name) => [name, FACTS[name] ? FACTS[name](message) : message[name]]);
  assert.deepEqual(Object.fromEntries(found), facts);
  assert.equal(toHex(encode(message)), hex);
}

const [path] = process.argv.slice(2);
if (!path) {
  console.error("Usage: node scripts/check-loconet-vectors.mjs <file.jsonl>");
  process.exit(2);
}
const counts = { passed: 0, failed: 0 };
for (const [index, line] of [...splitLines(decodeText(readFileSync(path)))].entries()) {
  if (line.trim() === "") continue;
  try {
    check(JSON.parse(line));
    counts.passed++;
  } catch (error) {
    console.error(`Line ${index + 1}: ${error.message}`);
    counts.failed++;
  }
}
console.log(`${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 || counts.passed === 0 ? 1 : 0;
