import { fork } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { startNodeRed } from "#support/node-red";

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
export const median = (values) => percentile(values, 0.5);

/** A real Node-RED that reports no message to the benchmark. */
export const startQuiet = (flow, options) =>
  // The tests leave some of Node-RED's own nodes out, but a benchmark measures what a user runs.
  startNodeRed(flow, { quiet: true, keep: true, ...options, settings: { nodesExcludes: [], ...options?.settings } });

function shuffled(items) {
  const left = [...items];
  return items.map(() => left.splice(randomInt(left.length), 1)[0]);
}

/**
 * Runs each contender in turn, round after round, so that a slow spell of the machine falls on all alike. The order
 * changes, since a turn is slowed by what the one before leaves running, such as a garbage collection.
 */
export async function alternate(rounds, contenders, warmUps = 1) {
  const results = contenders.map(() => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [index, run] of shuffled([...contenders.entries()])) {
      const result = await run();
      if (round >= 0) results[index].push(result);
    }
  }
  return results;
}

export async function perSecond(count, work) {
  const start = performance.now();
  await work();
  return (count * 1000) / (performance.now() - start);
}

/** Listens on loopback for the one connection that a flow will make. */
export async function awaitOneClient() {
  const server = createServer({ noDelay: true }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = once(server, "connection").then(([socket]) => (server.close(), socket.on("error", () => {})));
  return { port: server.address().port, client };
}

/** A program from baselines/ in a process of its own. One that listens reports its port. */
export async function startBaseline(name, ...words) {
  const child = fork(new URL(`baselines/${name}.mjs`, import.meta.url), words.map(String));
  const [port] = await once(child, "message");
  return { port, stop: () => (child.kill(), once(child, "exit")) };
}

/** Fails a run that has lost something, instead of waiting for ever. */
export function within(what, promise, ms = 120_000) {
  const late = once(AbortSignal.timeout(ms), "abort").then(() => Promise.reject(new Error(`Never finished: ${what}`)));
  return Promise.race([promise, late]);
}
