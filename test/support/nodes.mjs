import helper from "node-red-node-test-helper";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { afterEveryTest } from "./cleanup.mjs";
import { PROJECT, tempFolder } from "./folders.mjs";
import { Recording } from "./recording.mjs";
import { settle, VirtualTimers } from "./virtual-timers.mjs";

const require = createRequire(import.meta.url);
const register = require("#nodes/signalbox").default;
const STRINGS = JSON.parse(readFileSync(join(PROJECT, "dist/nodes/locales/en-US/signalbox.json"), "utf8"));
const STATUS_INTERVAL_MS = 250;

helper.init(require.resolve("node-red"));

function translate(key, values = {}) {
  const text = key.split(".").reduce((group, part) => group?.[part], STRINGS);
  if (typeof text !== "string") throw new Error(`No string for ${key}`);
  return text.replace(/__(\w+)__/g, (_, name) => values[name]);
}

function withoutId(msg) {
  const copy = { ...msg };
  delete copy._msgid;
  return copy;
}

let loaded;

/** A flow in node-red-node-test-helper, on virtual time. */
class TestFlow extends Recording {
  /** `{id, level: "log" | "warn" | "error", text}`, without the errors that went to `done`. */
  logs = [];
  cleanups = [];
  #completions = new WeakMap();

  constructor(timers, userDir) {
    super();
    this.timers = timers;
    this.userDir = userDir;
  }

  node(id) {
    return helper.getNode(id);
  }

  /** Gives a node a message. Resolves at `done()` and rejects at `done(error)`; it does not move time. */
  give(id, msg) {
    const done = new Promise((resolve, reject) =>
      this.#completions.set(msg, (error) => (error ? reject(error) : resolve(msg))),
    );
    done.catch(() => {});
    this.node(id).receive(msg);
    return done;
  }

  /** `give`, moving virtual time on until the node is done. */
  send(id, msg) {
    return this.timers.finish(this.give(id, msg));
  }

  /** The status once the throttle on updates has let it through. */
  async shown(id) {
    await this.timers.advance(STATUS_INTERVAL_MS);
    return this.status(id);
  }

  /** A deploy of the given kind: `full`, `flows` or `nodes`. */
  async deploy(flow, kind = "full") {
    await this.timers.finish(this.startDeploy(flow, kind));
    await settle();
  }

  /** A deploy that takes only the time that the old nodes need to close, however long Node-RED itself takes. */
  async deployInSteps(flow, kind) {
    const stopping = once(helper._events, "flows:stopping");
    let hasStopped = false;
    helper._events.once("flows:stopped", () => (hasStopped = true));
    const deployed = this.startDeploy(flow, kind);
    await stopping;
    while (!hasStopped) await this.timers.advance(2);
    await deployed;
    await settle();
  }

  /** `deploy` without moving time. */
  startDeploy(flow, kind = "full") {
    // Not the helper's `setFlows`, which gives up after 300 ms of real time.
    return Promise.all([once(helper._events, "flows:started"), helper._redNodes.setFlows(complete(flow), {}, kind)]);
  }

  watch(node) {
    const after = (method, record) => {
      const original = node[method];
      node[method] = (...values) => {
        record(...values);
        return original.apply(node, values);
      };
    };
    after("send", (messages) =>
      [messages].flat().forEach((msg, output) => msg && this.sent(node.id, output).push(withoutId(msg))),
    );
    after("status", (status) => this.statuses(node.id).push(status));
    let completing;
    after("_complete", (msg, error) => {
      completing = error?.message;
      this.#completions.get(msg)?.(error);
    });
    for (const level of ["log", "warn", "error"]) {
      after(level, (text) => String(text) !== completing && this.logs.push({ id: node.id, level, text: String(text) }));
    }
  }
}

/** Puts the nodes on a tab, and wires those with no `wires` to a sink so that they all have something to send to. */
function complete(flow) {
  const isConfig = ({ type }) => /-(connection|source|names)$|^(tab|subflow|layout)$/.test(type);
  const placed = (node) =>
    isConfig(node) ? node : { z: "tab", x: 0, y: 0, wires: [["sink"], ["sink"], ["sink"]], ...node };
  return [{ id: "tab", type: "tab" }, placed({ id: "sink", type: "helper", wires: [] }), ...flow.map(placed)];
}

/**
 * Loads a flow, which is unloaded after the test. Load again with the same `userDir` to play a restart.
 * `core` names Node-RED's own node files to load too, such as `common/25-catch`, and `nodes` are further
 * modules. `settings` are Node-RED's.
 */
export async function loadFlow(
  flow,
  { timers = new VirtualTimers(), userDir = tempFolder(), core = [], settings = {}, nodes = [] } = {},
) {
  await unloadFlow();
  const test = new TestFlow(timers, userDir);
  const signalbox = (RED) => {
    const createNode = (node, saved) => {
      RED.nodes.createNode(node, saved);
      test.watch(node);
    };
    // The helper's Node-RED lives on from test to test, so what the package listens to is taken back at the unload.
    const on = (name, listener) => {
      RED.events.on(name, listener);
      test.cleanups.push(() => RED.events.off(name, listener));
      return events;
    };
    const events = { on };
    const replace = {
      _: translate,
      settings: { userDir, ...settings },
      events,
      version: () => require("node-red/package.json").version,
      hooks: require("@node-red/util").hooks,
      nodes: { ...RED.nodes, createNode },
    };
    register(Object.create(RED, Object.getOwnPropertyDescriptors(replace)), timers);
  };
  loaded = test;
  await helper.load(
    [signalbox, ...nodes, ...core.map((file) => require(`@node-red/nodes/core/${file}.js`))],
    complete(flow),
  );
  await settle();
  return test;
}

export async function unloadFlow() {
  const test = loaded;
  loaded = undefined;
  if (!test) return;
  // A node may wait on virtual time, on a real socket, or on both in turn while it closes.
  let closed = false;
  const closing = helper.clearFlows().finally(() => (closed = true));
  while (!closed) await test.timers.advance(5);
  await closing;
  for (const cleanup of test.cleanups) cleanup();
  await helper.unload();
}

afterEveryTest(unloadFlow);
