// `npm run bench [-- name ...]` measures each figure beside its baseline. docs/reference/performance.md gives the method.
import { cpus, loadavg } from "node:os";

const BENCHES = [
  "latency",
  "signals",
  "placing",
  "sectors",
  "slow-disk",
  "delivery",
  "hub",
  "panel",
  "footprint",
  "sidebar",
  "club",
  "pi",
  "log-latency",
  "log-day",
  "rehearsal",
  "files",
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHES;
const unknown = chosen.filter((name) => !BENCHES.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is called ${unknown.join(", ")}: choose from ${BENCHES.join(", ")}`);
  process.exit(1);
}

const round = (value) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString("en-US");

function verdict({ unit, ours, baseline, atMost, atLeast, moreAtMost, under }) {
  const judge = (met) => (met ? "met" : "**short**");
  const [ratio, more] = [ours / baseline, ours - baseline];
  if (under) return ["", `under ${under} ${unit}`, judge(ours < under)];
  if (moreAtMost) return [`+${round(more)} ${unit}`, `at most +${moreAtMost} ${unit}`, judge(more <= moreAtMost)];
  if (atMost) return [`${round(ratio)}x`, `at most ${atMost}x`, judge(ratio <= atMost)];
  if (atLeast) return [`${round(ratio)}x`, `at least ${atLeast}x`, judge(ratio >= atLeast)];
  return [baseline === undefined ? "" : `${round(ratio)}x`, "", ""];
}

function row(result) {
  const { figure, unit, ours, baseline } = result;
  return `| ${[figure, `${round(ours)} ${unit}`, baseline === undefined ? "" : `${round(baseline)} ${unit}`, ...verdict(result)].join(" | ")} |`;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}\n`);
console.log("| Figure | Measured | Baseline | Result | Target | |\n|---|---|---|---|---|---|");
for (const name of chosen) {
  const { default: measure } = await import(`./${name}.mjs`);
  for (const figure of await measure()) console.log(row(figure));
}
