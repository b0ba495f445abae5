// `npm start`: Node-RED on loopback with the demo flows. Edits are kept in .demo/ (or SIGNALBOX_DEMO) between runs.
import { randomUUID } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { PACKAGE, readJson, ROOT } from "./project.mjs";

const require = createRequire(import.meta.url);
const RED = require("node-red");
const express = createRequire(require.resolve("node-red"))("express");

const HOST = "127.0.0.1";
const USUAL_PORT = 1880;
const PORTS_TRIED = 20;
const userDir = resolve(process.env.SIGNALBOX_DEMO ?? join(ROOT, ".demo"));

function fail(text) {
  console.error(text);
  process.exit(1);
}

function prepareUserFolder() {
  // Made anew at each start, since the checkout may have moved.
  const link = join(userDir, "node_modules", PACKAGE.name);
  mkdirSync(dirname(link), { recursive: true });
  rmSync(link, { recursive: true, force: true });
  symlinkSync(ROOT, link, "junction");
  const flows = join(userDir, "flows.json");
  if (!existsSync(flows)) copyFileSync(join(ROOT, "demo", "flows.json"), flows);
}

/** Without a key of the user's own, Node-RED buries the addresses under a long warning. */
function credentialSecret() {
  const file = join(userDir, "credential-secret");
  if (!existsSync(file)) writeFileSync(file, randomUUID(), { mode: 0o600 });
  return readFileSync(file, "utf8");
}

/** The port in PORT, or else the first free one from 1880, since many users already run a Node-RED there. */
async function listen(server) {
  const wanted = process.env.PORT?.trim();
  if (wanted && !(/^\d+$/.test(wanted) && Number(wanted) <= 65535)) fail(`PORT=${wanted} is not a port number.`);
  const ports = wanted ? [Number(wanted)] : Array.from({ length: PORTS_TRIED }, (_, index) => USUAL_PORT + index);
  let problem;
  for (const port of ports) {
    problem = await new Promise((done) => server.once("error", done).listen(port, HOST, done));
    if (!problem) return server.address().port;
  }
  const cause = problem.code === "EADDRINUSE" ? "is in use by another program" : `cannot be used (${problem.code})`;
  fail(`Port ${ports.at(-1)} ${cause}. Choose another, as in: PORT=1900 npm start`);
}

prepareUserFolder();
const { category } = readJson(join(ROOT, "nodes/common/locales/en-US.json"));
const app = express();
const server = createServer(app).setMaxListeners(0);
const port = await listen(server);
RED.init(server, {
  userDir,
  uiHost: HOST,
  uiPort: port,
  flowFile: "flows.json",
  flowFilePretty: true,
  httpAdminRoot: "/",
  httpNodeRoot: "/",
  telemetry: { enabled: false, updateNotification: false },
  credentialSecret: credentialSecret(),
  editorTheme: {
    tours: false,
    page: { title: "Signalbox" },
    header: { title: "Signalbox" },
    palette: { categories: [...Object.values(category), "subflows", "common", "function", "network"] },
  },
  logging: { console: { level: "info" } },
});
app.use(RED.httpAdmin).use(RED.httpNode);

RED.events.once("flows:started", () => {
  console.log(`\n  Editor:     http://${HOST}:${port}/\n  Dashboard:  http://${HOST}:${port}/dashboard/\n`);
  console.log(`  Your edits are kept in ${userDir}; delete it to start afresh. Press Ctrl-C to stop.\n`);
});
let stopping;
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => (stopping ??= RED.stop().finally(() => process.exit(0))));
}
await RED.start();
