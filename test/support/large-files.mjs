// Files that are as large as their limits allow, in the shapes that cost a reader most. Run as a program, this reads
// each one the way the nodes do, and prints a line of JSON about it.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { checkCapture } from "#lib/capture/format";
import { StateFile } from "#lib/core/files/state-file";
import { runInBackground } from "#lib/core/files/steps";
import { parseCardConfig } from "#lib/corsham/card/config";
import { importLayoutInSteps } from "#lib/jmri/import-layout";
import { parseDmfInSteps } from "#lib/loconet/firmware/dmf";
import { importNamesInSteps } from "#lib/names/import";
import { readNames } from "#lib/names/names";
import { parseCdiInSteps } from "#lib/openlcb/cdi/read-cdi";
import { readBackup } from "#lib/openlcb/config/backup-format";
import { dmfLines, dmfRecord } from "./dmf.mjs";
import { anchor, bean as jmriBean, panelFile, segment as trackSegment, tag } from "./jmri-files.mjs";

const MIB = 1024 * 1024;
/** Of a heap of 256 MB, this leaves Node-RED and its flows the 64 that they need. */
const HEAP_MB = 192;

const numbered = (count, make, between = "") => Array.from({ length: count }, (_, n) => make(n + 1)).join(between);

/** A file of nearly `size` bytes, in which `filler` is repeated. It is made outside the heap. */
function filled(size, before, filler, after = "") {
  const [start, unit, end] = [before, filler, after].map((text) => Buffer.from(text, "latin1"));
  const room = size - start.length - end.length;
  return Buffer.concat([start, Buffer.alloc(room - (room % unit.length), unit), end]);
}

const HEADINGS = "Kind,Address,Name\n";
const csv = (...parts) => filled(16 * MIB, HEADINGS + "sensor,1,Yard\n", ...parts);
const bean = (before, filler, after) =>
  filled(
    16 * MIB,
    `<layout-config><sensors><sensor><systemName>LS1</systemName><userName>Yard</userName>${before}`,
    filler,
    `${after}</sensor></sensors></layout-config>`,
  );
const segment = (before, filler, after) =>
  filled(2 * MIB, `<cdi><segment space="253">${before}`, filler, `${after}</segment></cdi>`);
const repeated = (inside) => `<cdi><segment space="253"><group replication="100000">${inside}</group></segment></cdi>`;
const CAPTURE = "signalbox-capture 1 loconet\n";
const dmfHead = (changes) => `${dmfLines(Buffer.of(1), changes).slice(0, -1).join("\n")}\n`;
const DMF_END = "\n:0000000001FF\n";
const BACKUP =
  '{"format":"signalbox-openlcb-backup","version":1,"node":{"manufacturer":"A","model":"B"},"letters":"U+20AC","settings":{';
const STATE = '{"format":"test","version":1,"data":';

/** For each kind of file: what reading gives, and then each file with the count or the error code that is expected. */
export const LARGE_FILES = {
  "names CSV": {
    read: async (file) => (await runInBackground(importNamesInSteps(file))).groups[0].entries.length,
    "1,000 rows of 16,384 cells": [
      1000,
      () => HEADINGS + numbered(1000, (n) => `sensor,${n},S${n}${",".repeat(16_381)}\n`),
    ],
    "99,000 rows of 160 cells": [1, () => HEADINGS + "sensor,1,A\n" + `x${",".repeat(159)}\n`.repeat(98_999)],
    "99,000 wrong rows": [1, () => HEADINGS + "sensor,1,A\n" + ",,x\n".repeat(98_999)],
    "one row of commas": [1, () => csv(",")],
    "one row of cells": ["limit", () => csv("x,")],
    "one cell of quotes": [1, () => filled(16 * MIB, HEADINGS + 'sensor,1,Yard\n,,"', '""', '"')],
    "one cell in a code page": [1, () => csv("\x80")],
    "one name of accents": [1, () => `${HEADINGS}sensor,1,A\nsensor,2,a${"\u0301\u0316".repeat(4_000_000)}`],
    "carriage returns": [1, () => csv("\r")],
  },
  "JMRI file": {
    read: async (file) => (await runInBackground(importNamesInSteps(file))).groups[0].entries.length,
    "one element of elements": [1, () => bean("", "<userName/>x<b/>", "")],
    "one text of escapes": [1, () => bean("<comment>", "&lt;", "</comment>")],
    "one element of long attributes": [
      1,
      () => bean(`<b ${numbered(15, (n) => `c${n}="${"x".repeat(1_000_000)}"`, " ")}/>`, " ", ""),
    ],
    "one attribute": ["bad-file", () => bean('<b c="', "x", '"/>')],
    "one comment": ["bad-file", () => bean("<!--", "-x", "-->")],
    "one CDATA section": [1, () => bean("<![CDATA[", "]x", "]]>")],
    "one element of attributes": ["bad-file", () => `<layout-config ${numbered(1_000_000, (n) => `a${n}=""`, " ")}/>`],
    "one element name": ["bad-file", () => bean("<", "x", "/>")],
  },
  "JMRI layout": {
    read: async (file) => (await runInBackground(importLayoutInSteps(file))).things.length,
    "50,000 sensors of one name": [
      50_000,
      () =>
        panelFile(
          tag(
            "sensors",
            {},
            numbered(50_000, (n) => jmriBean("sensor", `IS${n}`, "Yard")),
          ),
        ),
    ],
    "40,000 anchors on one spot": [
      0,
      () =>
        panelFile(
          tag(
            "LayoutEditor",
            {},
            numbered(40_000, (n) => anchor(`A${n}`, 0, 0) + trackSegment(`A${n}`, "A1")),
          ),
        ),
    ],
    "one element of elements": ["limit", () => bean("", "<b/>", "")],
  },
  CDI: {
    read: async (file) => (await runInBackground(parseCdiInSteps(file))).settings.length,
    "100,000 settings with long paths": [100_000, () => repeated(`<int><name>${"a ".repeat(70)}</name></int>`)],
    "100,000 settings 30 groups deep": [
      100_000,
      () => repeated(`${"<group><name>a</name>".repeat(30)}<int/>${"</group>".repeat(30)}`),
    ],
    "100,000 settings of one name": [
      100_000,
      () => `<cdi><segment space="253">${"<int/>".repeat(100_000)}</segment></cdi>`,
    ],
    "one setting of elements": [1, () => segment("<int>", "<a/>", "</int>")],
    "one group of names": [1, () => segment("<group><int/>", "<repname/>", "</group>")],
    "one list of choices": [
      1,
      () =>
        `<cdi><segment space="253"><int><map>${numbered(31_000, (n) => `<relation><property>${n}</property><value>${n}</value></relation>`)}</map></int></segment></cdi>`,
    ],
  },
  recording: {
    read: async (file) => (await runInBackground(checkCapture(file))).bus,
    "the shortest messages": ["loconet", () => filled(16 * MIB, CAPTURE, "0 in 817E\n")],
    "one line of words": ["bad-file", () => filled(16 * MIB, CAPTURE, "a ", "\n")],
    "carriage returns": ["loconet", () => filled(16 * MIB, CAPTURE, "\r")],
  },
  "DMF file": {
    read: async (file) => (await runInBackground(parseDmfInSteps(file))).chunks.length,
    "records of one byte, far apart": [
      520_001,
      () =>
        dmfHead({ "Last Address": 0xffffff }) +
        numbered(520_000, (n) => dmfRecord(0x8000 + 16 * n, [1]), "\n") +
        DMF_END,
    ],
    "one line of colons": [1, () => filled(8 * MIB, `${dmfHead()}!`, ":", DMF_END)],
    "one line of words": [1, () => filled(8 * MIB, `${dmfHead()}!`, "a ", DMF_END)],
    "carriage returns": [1, () => filled(8 * MIB, dmfHead(), "\r", `#${DMF_END}`)],
  },
  backup: {
    read: async (file) => (await runInBackground(readBackup(file))).settings.length,
    "100,000 settings": [
      100_000,
      () => `${BACKUP}${numbered(100_000, (n) => `"${"a".repeat(150)}${n}":{"bytes":"FF FF"}`, ",")}}}`,
    ],
    "empty objects": ["limit", () => filled(32 * MIB, `${BACKUP}"a":[`, "{},", "{}]}}")],
    "one text of escapes": ["bad-file", () => filled(32 * MIB, `${BACKUP}"a":"`, "\\n", '"}')],
    "one text in a code page": [1, () => filled(32 * MIB, `${BACKUP}"a":"`, "abc\x80", '"}}')],
  },
  "state file": {
    read(file, path) {
      return (
        new StateFile(path, { name: "test", version: 1, read: (data) => data.length }, () => {}).load() ?? "set aside"
      );
    },
    "empty objects": ["set aside", () => filled(8 * MIB, `${STATE}[`, "{},", "{}]}")],
    "49,000 values": [49_000, () => `${STATE}[${numbered(49_000, (n) => `"${"a".repeat(160)}${n}"`, ",")}]}`],
  },
  "SD.CFG": {
    read: (file) => parseCardConfig(file).problems.length,
    "wrong lines": [257, () => filled(64 * 1024, "", "x\n")],
    "one line of spaces": [1, () => filled(64 * 1024, "0", " ", "x")],
    "carriage returns": [0, () => filled(64 * 1024, "", "\r")],
  },
  "list of names in a flow": {
    prepare: (file) => JSON.parse(file),
    read: (names) => readNames(names).entries.length,
    "20,000 names of 200 letters": [
      20_000,
      () =>
        `[${numbered(20_000, (n) => `{"kind":"event","event":"05.01.01.01.22.0${n % 9}.00.01","offEvent":"05.01.01.01.22.00.00.02","name":"${"Süd ".repeat(48)}${n}"}`, ",")}]`,
    ],
  },
};

export const shapesOf = (kind) => Object.entries(LARGE_FILES[kind]).filter(([, value]) => Array.isArray(value));

/** Reads every file of one kind in a process with a small heap. Rejects if that runs out of memory or time. */
export async function readInSmallHeap(kind) {
  const words = [`--max-old-space-size=${HEAP_MB}`, fileURLToPath(import.meta.url), kind];
  const { stdout } = await promisify(execFile)(process.execPath, words, { timeout: 600_000 });
  return stdout.trim().split("\n").map(JSON.parse);
}

/** Counts the turns of the event loop during `work`, and finds the longest, leaving out time given to other programs. */
export async function watchEventLoop(work) {
  const now = () => [performance.now(), (({ user, system }) => (user + system) / 1000)(process.cpuUsage())];
  let [turns, longestMs, last, running] = [0, 0, now(), true];
  const turn = () => {
    const at = now();
    longestMs = Math.max(longestMs, Math.min(at[0] - last[0], at[1] - last[1]));
    last = at;
    turns++;
  };
  const again = () => running && (turn(), setImmediate(again));
  setImmediate(again);
  const outcome = await (async () => work())().catch((error) => error.code ?? error.stack);
  running = false;
  turn();
  return { outcome, turns, longestMs: Math.round(longestMs) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const kind = process.argv[2];
  const { read, prepare = (file) => file } = LARGE_FILES[kind];
  const folder = mkdtempSync(join(tmpdir(), "signalbox-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  for (const [shape, [, make]] of shapesOf(kind)) {
    const [file, path] = [Buffer.from(make()), join(folder, "file")];
    writeFileSync(path, file);
    const input = prepare(file);
    console.log(JSON.stringify({ shape, bytes: file.length, ...(await watchEventLoop(() => read(input, path))) }));
  }
}
