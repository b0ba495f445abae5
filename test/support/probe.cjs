// Loaded into a real Node-RED, so that a test can watch and feed any flow without changing it.
const { existsSync, readdirSync } = require("node:fs");
const { monitorEventLoopDelay } = require("node:perf_hooks");

function tell(event) {
  try {
    process.send(event);
  } catch {
    // Some messages of other packages hold sockets or functions, which cannot cross to the test.
  }
}

function record(RED) {
  RED.hooks.add("onSend.probe", (events) => {
    const seen = new Set();
    for (const { source, msg } of events) {
      if (!seen.has(msg)) tell({ sent: { id: source.id, output: source.port, msg } });
      seen.add(msg);
    }
  });
  RED.events.on("node-status", ({ id, status }) => tell({ status: { id, status } }));
}

const listeners = (emitter) => emitter.eventNames().reduce((sum, name) => sum + emitter.listenerCount(name), 0);

module.exports = (RED) => {
  const counts = {};
  // Counts its messages, and tells the test each time it has had `every` more.
  RED.nodes.registerType("counter", function (saved) {
    RED.nodes.createNode(this, saved);
    counts[saved.id] ??= 0;
    this.on("input", () => ++counts[saved.id] % saved.every === 0 && tell({ counted: counts[saved.id] }));
  });

  // Every node that has ever run, to show whether those that a deploy has closed are let go.
  let nodes = [];
  const noted = new WeakSet();
  RED.events.on("flows:started", () =>
    RED.nodes.eachNode(({ id }) => {
      const node = RED.nodes.getNode(id);
      if (node && !noted.has(node)) nodes.push(new WeakRef(node));
      if (node) noted.add(node);
    }),
  );

  const stalls = monitorEventLoopDelay({ resolution: 20 });

  function measure(collect) {
    // Since the measurement before. It includes up to 20 ms of sleep, so that watching costs next to nothing.
    const longestStallMs = stalls.max / 1e6;
    stalls.reset();
    stalls.enable();
    if (collect) for (let pass = 0; pass < 2; pass++) globalThis.gc();
    const resources = {};
    for (const kind of process.getActiveResourcesInfo()) resources[kind] = (resources[kind] ?? 0) + 1;
    const files = existsSync("/proc/self/fd") ? readdirSync("/proc/self/fd").length : undefined;
    nodes = nodes.filter((node) => node.deref());
    return {
      nodes: nodes.length,
      counts,
      longestStallMs,
      resources,
      files,
      listeners: listeners(RED.events) + listeners(process),
      ...process.memoryUsage(),
    };
  }

  if (!RED.settings.probeQuiet) record(RED);
  RED.events.on("flows:started", () => tell({ started: process.uptime() * 1000 }));
  process.on("message", ({ id, msg, collect }) => {
    if (id) RED.nodes.getNode(id).receive(msg);
    else if (collect !== undefined) tell({ measured: measure(collect) });
  });
  process.on("disconnect", () => process.exit(1));
};
