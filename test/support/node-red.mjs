import { fork } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { afterEveryTest } from "./cleanup.mjs";
import { PROJECT, tempFolder } from "./folders.mjs";
import { Recording } from "./recording.mjs";
import { until } from "./until.mjs";

/** NODE_RED runs the tests on another release's `red.js`. */
const RED_JS = process.env.NODE_RED ?? createRequire(import.meta.url).resolve("node-red/red.js");
const DASHBOARD = "@flowfuse/node-red-dashboard";
const START_LIMIT_MS = 90_000;
/** Node-RED's own nodes that no test uses. Their libraries take a quarter of its start. */
const UNUSED_NODES = ["21-httprequest.js", "22-websocket.js", "70-HTML.js", "70-XML.js", "70-YAML.js"];

const running = new Set();

/** A real Node-RED in a process of its own, on loopback. Only messages on wired outputs are recorded. */
class NodeRed extends Recording {
  log = "";
  /** Milliseconds from the start of the process to the first running flow. */
  startupMs;
  #starts = 0;
  #measuring = [];

  constructor(userDir, { env, execArgv }) {
    super();
    this.userDir = userDir;
    this.process = fork(RED_JS, ["--userDir", userDir, "--settings", join(userDir, "settings.js")], {
      execArgv,
      env: { ...process.env, ...env },
      serialization: "advanced",
      silent: true,
    });
    this.exited = once(this.process, "exit");
    for (const stream of [this.process.stdout, this.process.stderr]) stream.on("data", (text) => (this.log += text));
    this.process.on("message", ({ sent, status, started, measured }) => {
      if (sent) this.sent(sent.id, sent.output).push(sent.msg);
      if (status) this.statuses(status.id).push(status.status);
      if (started) this.#starts++;
      if (measured) this.#measuring.shift()(measured);
      this.startupMs ??= started;
    });
  }

  get url() {
    return /Server now running at (\S+?)\/?\s/.exec(this.log)?.[1];
  }

  /** `until`, with Node-RED's log in the failure. */
  until(check, limitMs) {
    const explain = () => `${check}\n${this.log}`;
    return until(
      () => {
        if (this.process.exitCode !== null) throw new Error(`Node-RED ended before ${explain()}`);
        return check();
      },
      explain,
      limitMs,
    );
  }

  started(count = 1) {
    return this.until(() => this.url && this.#starts >= count, START_LIMIT_MS);
  }

  /** Gives a node a message, as a wire would. An Inject node fires on an empty one. */
  send(id, msg = {}) {
    this.process.send({ id, msg });
  }

  /** The process's memory, open resources and listeners, and each `counter` node's count. `collect` needs --expose-gc. */
  measure({ collect = false } = {}) {
    this.process.send({ collect });
    return new Promise((resolve) => this.#measuring.push(resolve));
  }

  async deploy(flow, kind = "full") {
    const next = this.#starts + 1;
    const headers = { "Content-Type": "application/json", "Node-RED-Deployment-Type": kind, Connection: "close" };
    const response = await fetch(`${this.url}/flows`, { method: "POST", headers, body: JSON.stringify(onTab(flow)) });
    if (!response.ok) throw new Error(`The deploy failed: ${await response.text()}`);
    await this.started(next);
  }

  async stop(signal = "SIGINT") {
    running.delete(this);
    this.process.kill(signal);
    await this.exited;
  }
}

/** Gives a tab and a place to nodes that have `wires` and no tab, so that a test need not. */
export function onTab(flow) {
  const homeless = (node) => node.wires && !node.z;
  if (!flow.some(homeless)) return flow;
  const place = (index) => ({ z: "tab", x: 200 + 260 * (index % 3), y: 60 + 70 * Math.floor(index / 3) });
  const tab = flow.some(({ id }) => id === "tab") ? [] : [{ id: "tab", type: "tab", label: "Test" }];
  return [...tab, ...flow.map((node, index) => (homeless(node) ? { ...place(index), ...node } : node))];
}

/** An example flow by its file name without `.json`. `changes` maps a node type or id to properties to replace. */
export function example(name, changes = {}) {
  const flow = JSON.parse(readFileSync(join(PROJECT, "examples", `${name}.json`), "utf8"));
  return flow.map((node) => ({ ...node, ...changes[node.type], ...changes[node.id] }));
}

function link(userDir, name, target) {
  const path = join(userDir, "node_modules", name);
  mkdirSync(join(path, ".."), { recursive: true });
  if (!existsSync(path)) symlinkSync(target, path, "junction");
}

/**
 * Starts Node-RED with this checkout installed, unless `userDir` already has the package. It is stopped after the
 * test; one started with `keep` (in a `before` hook) is the caller's to stop. Dashboard 2.0 loads if the flow uses it.
 * `quiet` records no message or status, for heavy traffic. `alone` leaves this package out.
 */
export async function startNodeRed(flow, options = {}) {
  const {
    userDir = tempFolder(),
    settings = {},
    env = {},
    execArgv = [],
    keep = false,
    quiet = false,
    alone = false,
  } = options;
  const { dashboard = flow.some(({ type }) => type.startsWith("ui-")) } = options;
  if (!alone) link(userDir, "@signalbox/node-red-signalbox", PROJECT);
  if (dashboard) link(userDir, DASHBOARD, join(PROJECT, "node_modules", DASHBOARD));
  mkdirSync(join(userDir, "nodes"), { recursive: true });
  copyFileSync(join(PROJECT, "test/support/probe.cjs"), join(userDir, "nodes/probe.js"));
  writeFileSync(join(userDir, "nodes/probe.html"), '<script type="text/html" data-template-name="counter"></script>');
  writeFileSync(join(userDir, "flows.json"), JSON.stringify(onTab(flow)));
  const all = {
    uiHost: "127.0.0.1",
    uiPort: 0,
    flowFile: "flows.json",
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { palette: { allowInstall: false, denyList: dashboard ? [] : [DASHBOARD] } },
    nodesExcludes: UNUSED_NODES,
    // No form of ours has a code editor, but Node-RED makes one for each description, and Monaco starts a worker for it.
    editorTheme: { tours: false, palette: { catalogues: [] }, codeEditor: { lib: "ace" } },
    // Node-RED would wait 15 seconds before it tried a lost broker again.
    mqttReconnectTime: 500,
    probeQuiet: quiet,
    ...settings,
  };
  writeFileSync(join(userDir, "settings.js"), `module.exports = ${JSON.stringify(all)};`);
  const red = new NodeRed(userDir, { env, execArgv });
  if (!keep) running.add(red);
  await red.started();
  return red;
}

afterEveryTest(() => Promise.all([...running].map((red) => red.stop())));
