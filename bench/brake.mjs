// Lets another process run for only a share of every 10 ms, until this one is ended or its parent has gone.
const PERIOD_MS = 10;
const [pid, share] = process.argv.slice(2).map(Number);
const parent = process.ppid;
const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

while (process.ppid === parent) {
  process.kill(pid, "SIGSTOP");
  sleep(PERIOD_MS * (1 - share));
  process.kill(pid, "SIGCONT");
  sleep(PERIOD_MS * share);
}
