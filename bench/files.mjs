// Reading a file of ten times the usual size, and how long the largest files hold up the event loop.
// The readers are plain functions, so this one needs no Node-RED.
import assert from "node:assert/strict";
import { GCProfiler, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { importLayout, importNames } from "#lib/exports/layout";
import { parseCdi } from "#lib/openlcb/cdi/read-cdi";
import { anchor, segment } from "#support/jmri-files";
import { LARGE_FILES, readInSmallHeap } from "#support/large-files";
import { alternate, median } from "./rig.mjs";

const MAX_HOLD_UP_MS = 100;

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1)).join("\n");

const line = (number) => `<group replication="4"><name>Line ${number}</name><repname>Event</repname>
  <description>What line ${number} does, and the events that it sends and acts on.</description>
  <string size="32"><name>Description</name></string><eventid><name>Event on</name></eventid>
  <int size="1"><name>Action</name><map>${repeat(4, (n) => `<relation><property>${n}</property><value>Way ${n}</value></relation>`)}</map></int></group>`;

const thing = (tag, letter) => (number) =>
  `<${tag} inverted="false"><systemName>L${letter}${number}</systemName><userName>Yard ${tag} ${number}</userName><comment>By the tower</comment></${tag}>`;

const FILES = {
  CDI: {
    usual: 50,
    write: (count) =>
      `<?xml version="1.0"?><cdi><segment space="253"><name>Ports</name>${repeat(count, line)}</segment></cdi>`,
    read: (bytes) => parseCdi(bytes),
    size: ({ settings }) => settings.length,
  },
  "JMRI file": {
    usual: 200,
    write: (count) => `<?xml version="1.0"?><layout-config>
      <sensors class="jmri.jmrix.loconet.configurexml.LnSensorManagerXml">${repeat(count, thing("sensor", "S"))}</sensors>
      <turnouts class="jmri.jmrix.loconet.configurexml.LnTurnoutManagerXml">${repeat(count, thing("turnout", "T"))}</turnouts>
      <LayoutEditor>${repeat(count * 3, (n) => `<tracksegment ident="T${n}" connect1name="A${n}" type1="POS_POINT" connect2name="A${n + 1}" type2="POS_POINT" dashed="no" mainline="yes" />`)}</LayoutEditor>
      </layout-config>`,
    read: (bytes) => importNames(bytes),
    size: ({ groups }) => groups.flatMap(({ entries }) => entries).length,
  },
  "JMRI layout": {
    usual: 200,
    write: (count) => `<?xml version="1.0"?><layout-config>
      <turnouts class="jmri.jmrix.loconet.configurexml.LnTurnoutManagerXml">${repeat(count, thing("turnout", "T"))}</turnouts>
      <LayoutEditor>${repeat(count * 3, (n) => anchor(`A${n}`, n * 5, 0) + segment(`A${n}`, `A${n + 1}`))}</LayoutEditor>
      </layout-config>`,
    read: (bytes) => importLayout(bytes),
    size: ({ things }) => things.length,
  },
};

/** One read from a freshly collected heap: its time, and all that it allocated, kept or not. */
function measure(read, bytes) {
  collect();
  const profiler = new GCProfiler();
  profiler.start();
  const [heap, start] = [process.memoryUsage().heapUsed, performance.now()];
  read(bytes);
  const [ms, kept] = [performance.now() - start, process.memoryUsage().heapUsed - heap];
  const freed = profiler.stop().statistics.map(({ beforeGC, afterGC }) => used(beforeGC) - used(afterGC));
  return { ms, kilobytes: freed.reduce((sum, part) => sum + part, kept) / 1024 };
}

const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;

/** The mean time of reads that follow each other, which so pay for collecting each other's garbage. */
function warmMs(read, bytes, count) {
  const start = performance.now();
  for (let done = 0; done < count; done++) read(bytes);
  return (performance.now() - start) / count;
}

export default async function files() {
  const figures = [];
  for (const [name, { usual, write, read, size }] of Object.entries(FILES)) {
    const [large, small] = [usual * 10, usual].map((count) => Buffer.from(write(count)));
    assert.equal(size(read(large)) / size(read(small)), 10);
    const [ours, baseline] = await alternate(31, [() => measure(read, large), () => measure(read, small)], 10);
    const sizes = [large, small].map(({ length }) => `${Math.round(length / 1024)} kB`).join(" against ");
    for (const [what, key, unit] of [
      ["time", "ms", "ms"],
      ["memory", "kilobytes", "kB"],
    ]) {
      const of = (runs) => median(runs.map((run) => run[key]));
      figures.push({
        figure: `Reading a ${name}, ${sizes}: ${what}`,
        unit,
        ours: of(ours),
        baseline: of(baseline),
        atMost: 12,
      });
    }
    const [warmLarge, warmSmall] = await alternate(15, [() => warmMs(read, large, 5), () => warmMs(read, small, 50)]);
    figures.push({
      figure: `Reading a ${name}, ${sizes}: time when warm`,
      unit: "ms",
      ours: median(warmLarge),
      baseline: median(warmSmall),
      atMost: 12,
    });
  }
  for (const kind of Object.keys(LARGE_FILES)) {
    const [{ shape, longestMs }] = (await readInSmallHeap(kind)).sort((a, b) => b.longestMs - a.longestMs);
    const figure = `Longest hold-up by a ${kind} at its limit (${shape})`;
    figures.push({ figure, unit: "ms", ours: longestMs, baseline: MAX_HOLD_UP_MS, atMost: 1 });
  }
  return figures;
}
