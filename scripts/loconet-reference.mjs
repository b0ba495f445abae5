// Writes docs/reference/loconet-messages.md from the message table of the current build. With --check it only compares.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { FAMILIES } from "#lib/loconet/messages/table";
import { ROOT } from "./project.mjs";

const PAGE = join(ROOT, "docs/reference/loconet-messages.md");

const INTRODUCTION = `# LocoNet messages

Every message that Signalbox reads and sends. \`node scripts/loconet-reference.mjs\` makes this page from the table
in \`lib/loconet/messages/rows/\`.

A message is an object with a \`kind\` and the fields below. \`loconet-in\` puts it in \`msg.loconet\`, and
\`loconet-out\` sends one given as the payload: \`{"kind": "signalAspect", "address": 12, "aspect": 3}\`.

- A field with a default, shown after \`=\`, may be left out when sending. So may a set of numbered switches, such as
  \`functions\`; any number that you leave out is off. A connection fills in \`track\` with the present state.
- Where a kind has several forms, the first that agrees with the fields given is sent.
- \`reserved\` holds the bits that no field names, by byte number, and appears only when they are not the usual ones.
  With it, every message encodes back to the bytes that it came from.
- Any other well-formed message has the kind \`unknown\`, and its \`bytes\`.
- A form that is marked "also general" is heard twice: under its own kind, and by a node that is set to
  \`peerTransfer\` (if it starts with \`E5 10\` or \`E5 14\`) or else to \`unknown\`, in that kind's shape. A node that
  listens to everything gets it once, under its own kind.
- Bytes are hex. \`..\` is any byte, and a group of eight characters shows one byte's bits, with a dot for each bit
  that varies.

| Unconfirmed point | What Signalbox follows |
|---|---|
| \`D4\` codes \`04\`, \`06\` and \`07\`, and \`singleFunction\` | The Network Notes |
| \`7D\` for a short address in a RailCom report | The rule for Digitrax transponding |
| \`lissySpeed\` | Traintastic's notes |
| Hours of a clock that was never set | The mrrwa library: the byte modulo 24 |
| The numbers of \`signalAspect\` and \`packetAccessory\` | JMRI: address 1 is decoder 1, output 0. Some decoders count 4 higher. |
| Aliases, routes, receivers, duplex radio, pings, throttle displays, security elements and the Intellibox | JMRI's reading. No document describes them. |

| Where sources disagree | What Signalbox does |
|---|---|
| A device's serial number has 16 bits in the Network Notes, and 24 in JMRI | \`serial\` is the low 16. A device that uses more also has \`longSerial\`, which tells it from the others and is the one shown. |
| \`BF 7D 01\` asks for address 16001 by the documents. JMRI shows short address 1, or 16001 | No decoder can have 16001, so it is shown as 1. \`shortAddress\` is 1, and \`locoAddress\` stays as sent. |
| \`E4 08 01\` is a wheel count in JMRI | It is a \`lissy\` report of category 2: Traintastic's recordings of a LISSY receiver have the category in that byte. From a wheel counter, \`locoAddress\` is the count. |
`;

const code = (text) => `\`${text}\``;

function showFields(row) {
  const fields = row.fields.map(({ name, field: { allowed, fallback } }) => {
    const values = name === "track" ? "" : ` (${allowed})`;
    return `${code(name)}${values}${fallback === undefined || typeof fallback === "object" ? "" : ` = ${fallback}`}`;
  });
  return fields.join("; ");
}

function showKind(kind, rows) {
  const { address } = rows[0].layout;
  const forms = rows.map(
    (row) =>
      `- ${code(row.layout.pattern)}${row.layout.alsoGeneral ? ", also general" : ""}: ${row.layout.about}\\\n  ${showFields(row)}`,
  );
  return `### ${kind}\n\nTopic: ${code(address ? `${kind}/<${address}>` : kind)}\n\n${forms.join("\n")}\n`;
}

function showFamily([title, rows]) {
  const kinds = [...new Set(rows.map(({ layout }) => layout.kind))];
  const sections = kinds.map((kind) =>
    showKind(
      kind,
      rows.filter(({ layout }) => layout.kind === kind),
    ),
  );
  return `## ${title}\n\n${sections.join("\n")}`;
}

const trackField = FAMILIES["Fast clock"][0].layout.fields.track;
const draft = [
  INTRODUCTION,
  `${code("track")} is ${trackField.allowed}.\n`,
  ...Object.entries(FAMILIES).map(showFamily),
];
const page = await format(draft.join("\n"), { ...(await resolveConfig(PAGE)), filepath: PAGE });

if (!process.argv.includes("--check")) {
  writeFileSync(PAGE, page);
} else if (readFileSync(PAGE, "utf8").replaceAll("\r\n", "\n") === page) {
  console.log("docs/reference/loconet-messages.md is current");
} else {
  console.error("docs/reference/loconet-messages.md is out of date: run node scripts/loconet-reference.mjs");
  process.exitCode = 1;
}
