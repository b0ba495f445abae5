import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { promisify } from "node:util";
import { PACKAGE, readProjectFile } from "#support/catalogue";
import { PROJECT, tempFolder } from "#support/folders";

const PAGES = [
  "README.md",
  ...readdirSync(join(PROJECT, "docs"), { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file.replaceAll(sep, "/")}`),
];

/** Every block of JavaScript that loads the package. The other blocks only show the shape of a value. */
const SAMPLES = PAGES.flatMap((page) =>
  [...readProjectFile(page).matchAll(/^```js\n([^]*?)^```/gm)].map(([, sample]) => ({ page, sample })),
).filter(({ sample }) => sample.includes(PACKAGE.name));

function anchors(page) {
  const headings = [...readProjectFile(page).matchAll(/^#+ (.*)/gm)];
  return headings.map(([, words]) =>
    words
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

describe("the manual", () => {
  it("has no link that leads nowhere", () => {
    const broken = PAGES.flatMap((page) =>
      [...readProjectFile(page).matchAll(/\]\((?!https?:)<?([^)#>]*)#?([^)>]*)>?\)/g)].flatMap(
        ([link, file, anchor]) => {
          const target = file ? join(dirname(page), decodeURI(file)) : page;
          return existsSync(join(PROJECT, target)) && (!anchor || anchors(target).includes(anchor))
            ? []
            : [`${page} ${link}`];
        },
      ),
    );
    assert.deepEqual(broken, []);
  });

  it("has a sample for each subpath of the library", () => {
    const unshown = Object.keys(PACKAGE.exports)
      .filter((path) => !path.endsWith(".json"))
      .filter((path) => !SAMPLES.some(({ sample }) => sample.includes(`"${PACKAGE.name}${path.slice(1)}"`)));
    assert.deepEqual(unshown, []);
  });

  it("names a script that checks recorded LocoNet messages, and finds the wrong one", async () => {
    const file = join(tempFolder(), "messages.jsonl");
    const lines = [19, 20].map((address) => JSON.stringify({ hex: "B2 09 50 14", kind: "sensor", facts: { address } }));
    writeFileSync(file, lines.join("\n"));
    const check = promisify(execFile)(process.execPath, ["scripts/check-loconet-vectors.mjs", file], { cwd: PROJECT });
    await assert.rejects(check, { code: 1, stdout: "1 passed, 1 failed\n", stderr: /^Line 2: /m });
  });

  for (const { page, sample } of SAMPLES) {
    it(`has a sample in ${page} that runs and prints what its comments say`, async () => {
      const cwd = tempFolder();
      const installed = join(cwd, "node_modules", PACKAGE.name);
      mkdirSync(dirname(installed), { recursive: true });
      symlinkSync(PROJECT, installed, "junction");
      const type = `--input-type=${/^import /m.test(sample) ? "module" : "commonjs"}`;
      const { stdout } = await promisify(execFile)(process.execPath, [type, "-e", sample], { cwd, timeout: 25_000 });
      assert.notEqual(stdout, "");
      for (const [, said] of sample.matchAll(/console\.log\(.* \/\/ (.*)/g))
        assert.ok(stdout.includes(said), `${said}\n${stdout}`);
    });
  }
});
