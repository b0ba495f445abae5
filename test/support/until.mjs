import { setTimeout } from "node:timers/promises";

/** Waits on something outside virtual time (a socket, a file, a process) and returns the first truthy result. */
export async function until(check, what = String(check), limitMs = 25_000) {
  const end = performance.now() + limitMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (performance.now() > end) throw new Error(`Gave up waiting for ${typeof what === "function" ? what() : what}`);
    await setTimeout(5);
  }
}
