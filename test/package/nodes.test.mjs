import assert from "node:assert/strict";
import { RUNTIMES } from "#nodes/runtimes";
import { EXAMPLES, fieldsOf, isConfigType, NODE_TYPES, portsOf, readProjectFile } from "#support/catalogue";
import { example } from "#support/node-red";

const STRINGS = JSON.parse(readProjectFile("dist/nodes/locales/en-US/signalbox.json"));
/** Node-RED keeps these for itself, and a setting of the same name would be lost or would break the editor. */
const RESERVED =
  "id type z x y g d l w h wires inputs outputs icon info changed dirty valid status users credentials".split(" ");

describe("the examples and the demo, imported side by side", () => {
  const nodes = [...JSON.parse(readProjectFile("demo/flows.json")), ...EXAMPLES.flatMap((name) => example(name))];
  const ofType = (pattern) => nodes.filter(({ type }) => pattern.test(type));
  const repeated = (values) => values.filter((value, index) => values.indexOf(value) !== index);

  it("have dashboards that are alike, since the editor keeps only one, which learns when a page closes and so can stop that page's train", () => {
    const [base, ...others] = ofType(/^ui-base$/);
    for (const other of others) assert.deepEqual({ ...other, id: base.id }, base);
    assert.equal(base.includeClientData, true);
  });

  it('share no id, which would need "Import copy", and no page, port or LCC node id', () => {
    assert.deepEqual(repeated(nodes.map(({ id }) => id)), []);
    assert.deepEqual(repeated(ofType(/^ui-page$/).map(({ path }) => path)), []);
    assert.deepEqual(repeated(ofType(/^withrottle-server$/).map(({ port }) => port)), []);
    assert.deepEqual(
      nodes.filter(({ nodeId, sharePort }) => nodeId || sharePort),
      [],
    );
  });

  it("have layouts and connections that the sidebar can tell apart", () => {
    const names = ofType(/^layout$|-connection$/).map(({ name }) => name);
    assert.ok(names.every(Boolean));
    assert.deepEqual(repeated(names), []);
  });
});

describe("every node type", () => {
  const exampleTypes = new Set(EXAMPLES.flatMap((name) => example(name).map(({ type }) => type)));

  for (const type of NODE_TYPES) {
    it(`${type} has help, an example and words for its whole form`, async () => {
      const help = readProjectFile("nodes", type, "locales/en-US.html");
      const { inputs, outputs } = portsOf(type);
      assert.match(help, inputs + outputs === 0 ? /^<p>/ : /^<p>[^]*<h3>(Inputs|Outputs)<\/h3>/);
      assert.ok(exampleTypes.has(type), "it is in no example");
      for (const [name, field] of Object.entries(await fieldsOf(type))) {
        const groups = [type, field.strings, "common"].map((group) => STRINGS[group]?.fields?.[name]);
        assert.ok(!RESERVED.includes(name), `${name} is Node-RED's own`);
        assert.ok(field.label ?? groups.some((strings) => strings?.label), `${name} has no label`);
        for (const choice of field.widget.choices ?? []) {
          const worded = groups.some((strings) => strings?.choices?.[choice || "blank"]);
          assert.ok(worded || /^\d+$/.test(choice), `${name} has no words for "${choice}"`);
        }
      }
    });
  }

  it("is registered by a call that Node-RED's flow library can read and draw", () => {
    const page = readProjectFile("dist/nodes/signalbox.html");
    for (const type of NODE_TYPES) {
      const { inputs, outputs } = portsOf(type);
      const drawn = `color:"#[0-9a-f]{6}",icon:"${type}.svg",inputs:${inputs},outputs:${outputs}`;
      const call = `\\.registerType\\("${type}",\\{${isConfigType(type) ? 'category:"config"' : drawn},__proto__:`;
      assert.ok(new RegExp(call).test(page), call);
    }
    assert.equal(page.split(".registerType(").length - 1, NODE_TYPES.length);
  });

  it("has its runtime listed", () => {
    assert.deepEqual(Object.keys(RUNTIMES).sort(), [...NODE_TYPES].sort());
  });

  it("on the palette has an icon of its own", () => {
    const icons = NODE_TYPES.filter((type) => !isConfigType(type)).map((type) =>
      readProjectFile("icons", `${type}.svg`),
    );
    assert.equal(new Set(icons).size, icons.length);
  });
});
