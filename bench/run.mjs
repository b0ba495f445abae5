// `npm run bench [-- name ...]` measures each figure beside its baseline. docs/performance.md gives the method.
import { cpus, loadavg } from "node:os";

const BENCHES = ["latency", "sectors", "delivery", "hub", "footprint", "files"];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHES;
const unknown = chosen.filter((name) => !BENCHES.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is called ${unknown.join(", ")}: choose from ${BENCHES.join(", ")}`);
  process.exit(1);
}

const round = (value) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString("en-US");

function row({ figure, unit, ours, baseline, atMost, atLeast, moreAtMost }) {
  const ratio = ours / baseline;
  const result = moreAtMost ? `+${round(ours - baseline)} ${unit}` : `${round(ratio)}x`;
  const [target, met] = moreAtMost
    ? [`at most +${moreAtMost} ${unit}`, ours - baseline <= moreAtMost]
    : atMost
      ? [`at most ${atMost}x`, ratio <= atMost]
      : [`at least ${atLeast}x`, ratio >= atLeast];
  return `| ${[figure, `${round(ours)} ${unit}`, `${round(baseline)} ${unit}`, result, target, met ? "met" : "**short**"].join(" | ")} |`;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}\n`);
console.log("| Figure | Signalbox | Baseline | Result | Target | |\n|---|---|---|---|---|---|");
for (const name of chosen) {
  const { default: measure } = await import(`./${name}.mjs`);
  for (const figure of await measure()) console.log(row(figure));
}
