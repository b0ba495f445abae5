import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { PACKAGE } from "#support/catalogue";
import { PROJECT, tempFolder } from "#support/folders";
import { startNodeRed } from "#support/node-red";
import { until } from "#support/until";

const INSTALL_LIMIT_MS = 900_000;
const SUBPATHS = Object.keys(PACKAGE.exports).filter((path) => path !== "./package.json");

// What `npm run` exports would point an inner npm back at this checkout.
const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local_prefix)/.test(name));
const env = { ...Object.fromEntries(inherited), npm_config_prefer_offline: "true", npm_config_audit: "false" };

async function run(cwd, command, ...words) {
  const options = { cwd, env, maxBuffer: 2 ** 24 };
  const { stdout } = await promisify(execFile)(command, words, options).catch((error) =>
    assert.fail(error.message + error.stdout),
  );
  return stdout;
}

/** The working tree as a fresh clone would have it, uncommitted changes included. */
async function freshClone() {
  const clone = tempFolder();
  const files = (await run(PROJECT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split("\0");
  for (const file of files) if (file && existsSync(join(PROJECT, file))) cpSync(join(PROJECT, file), join(clone, file));
  await run(clone, "git", "init", "-q");
  await run(clone, "git", "add", "-A");
  await run(clone, "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "Test");
  return clone;
}

async function install(source) {
  const userDir = tempFolder();
  writeFileSync(join(userDir, "package.json"), JSON.stringify({ name: "node-red-project", private: true }));
  await run(userDir, "npm", "install", source);
  return userDir;
}

async function runsTheFirstFlow(userDir) {
  const installed = join(userDir, "node_modules", PACKAGE.name);
  assert.ok(!lstatSync(installed).isSymbolicLink());
  const flow = JSON.parse(readFileSync(join(installed, "examples/A sensor throws a turnout.json"), "utf8"));
  const { connection, z } = flow.find(({ type }) => type === "loconet-out");
  const watcher = {
    id: "turnouts",
    type: "loconet-in",
    z,
    x: 0,
    y: 0,
    connection,
    kind: "turnout",
    wires: [["nowhere"]],
  };
  const red = await startNodeRed([...flow, watcher], { userDir });
  await red.until(() => red.sent("turnouts").some((msg) => msg.payload === "thrown" && msg.loconet.own), 60_000);
  assert.doesNotMatch(red.log, /\[error\]/);
}

describe("a fresh clone", function () {
  this.timeout(INSTALL_LIMIT_MS);
  let clone;
  before(async () => (clone = await freshClone()));

  /** `npm start` in a process group of its own, which Ctrl-C would reach as a whole. */
  async function withDemo(visit) {
    const demo = spawn("npm", ["start"], {
      cwd: clone,
      env: { ...env, PORT: "0" },
      detached: true,
    });
    const ended = once(demo, "close");
    let output = "";
    for (const stream of [demo.stdout, demo.stderr]) stream.on("data", (text) => (output += text));
    try {
      const printed = () => (
        assert.equal(demo.exitCode, null, output),
        /Editor: +(\S+)\s+Dashboard: +(\S+)\s/.exec(output)
      );
      const [, editor, dashboard] = await until(printed, () => output, INSTALL_LIMIT_MS / 2);
      await visit(editor, dashboard);
      assert.doesNotMatch(output, /\[error\]/);
    } finally {
      if (demo.exitCode === null) process.kill(-demo.pid, "SIGINT");
      await ended;
    }
  }

  it("installs, builds and runs the demo on loopback with npm start, and keeps an edit", async () => {
    const note = { id: "mine", type: "tab", label: "My own flow" };
    const flows = async (editor) => (await fetch(`${editor}flows`)).json();
    await withDemo(async (editor, dashboard) => {
      assert.match(editor, /^http:\/\/127\.0\.0\.1:\d+\/$/);
      assert.equal((await fetch(dashboard)).status, 200);
      const body = JSON.stringify([...(await flows(editor)), note]);
      await fetch(`${editor}flows`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    });
    await withDemo(async (editor) => assert.deepEqual((await flows(editor)).at(-1), note));
  });

  it("installs from its git URL into an empty user folder, and runs the first flow", async () => {
    await runsTheFirstFlow(await install(`git+${pathToFileURL(clone)}`));
  });

  describe("packed with npm pack", () => {
    let userDir;
    before(async () => {
      const folder = tempFolder();
      if (!existsSync(join(clone, "node_modules"))) await run(clone, "npm", "ci");
      await run(clone, "npm", "pack", "--pack-destination", folder);
      userDir = await install(join(folder, readdirSync(folder)[0]));
    });

    it("installs into an empty user folder, and runs the first flow", () => runsTheFirstFlow(userDir));

    it("ships only what it needs", () => {
      const shipped = (folder) =>
        readdirSync(join(userDir, "node_modules", PACKAGE.name, folder), { recursive: folder !== "" });
      assert.deepEqual(
        shipped("").filter((name) => name !== "node_modules"),
        ["LICENSE", "README.md", "dist", "examples", "package.json"],
      );
      assert.deepEqual(
        shipped("dist").filter((file) => /\.map$|tsbuildinfo/.test(file)),
        [],
      );
      const library = shipped("dist/lib");
      assert.ok(library.includes("layout/layout.js") && library.includes("layout/layout.d.ts"));
      const unreached = readFileSync(join(clone, "dist/lib/.npmignore"), "utf8").match(/(?<=^\/).*/gm);
      assert.deepEqual(
        unreached.filter((file) => library.includes(file)),
        [],
      );
      assert.deepEqual(
        shipped("dist/nodes").filter((file) => !file.includes("/")),
        ["icons", "locales", "pages", "signalbox.html", "signalbox.js"],
      );
    });

    it("has the licences of the code that is bundled into its pages", () => {
      const notices = readFileSync(join(userDir, "node_modules", PACKAGE.name, "dist/LICENSES.txt"), "utf8");
      for (const name of ["d3-zoom", "d3-ease", "vue"])
        assert.match(notices, new RegExp(`= ${name} =+\\n[^=]*Copyright`));
    });

    it("has subpath exports that work, with their types, from CommonJS and from ES modules", async () => {
      const imports = SUBPATHS.map((path, index) => `import * as part${index} from "${PACKAGE.name}${path.slice(1)}";`);
      const parts = SUBPATHS.map((_, index) => `part${index}`);
      const program = `${imports.join("\n")}
        import { decode } from "${PACKAGE.name}/loconet";
        const message = decode(Uint8Array.of(0xb2, 0x09, 0x50, 0x14));
        // @ts-expect-error Not every message has this field, so the types are real.
        message.active;
        const names = [${parts}].map((part) => Object.keys(part).filter((name) => !/^(default|__esModule|module.exports)$/.test(name)).sort());
        console.log(JSON.stringify({ address: message.kind === "sensor" && message.address, names }));`;
      for (const ending of ["cts", "mts"]) writeFileSync(join(userDir, `use.${ending}`), program);
      const options = `--strict --module node16 --target es2023 --types node --typeRoots`.split(" ");
      const tsc = join(PROJECT, "node_modules/typescript/bin/tsc");
      await run(userDir, process.execPath, tsc, ...options, join(PROJECT, "node_modules/@types"), "use.cts", "use.mts");
      const [common, modern] = await Promise.all(
        ["use.cjs", "use.mjs"].map((file) => run(userDir, process.execPath, file)),
      );
      assert.equal(JSON.parse(common).address, 19);
      assert.deepEqual(JSON.parse(modern), JSON.parse(common));
    });
  });
});
