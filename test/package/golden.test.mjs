// Compares every message that the nodes send in a scene with the transcript in golden/<node type>.txt.
// After adding a property on purpose, run `npm run golden` and read the diff: nothing may leave a message or change in it.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { NODE_TYPES, portsOf, readProjectFile } from "#support/catalogue";
import { PROJECT } from "#support/folders";
import { Transcript } from "#support/transcript";
import { SCENES } from "./golden/scenes.mjs";

describe("golden messages", () => {
  for (const type of NODE_TYPES.filter((type) => portsOf(type).outputs > 0)) {
    it(`${type} sends the recorded messages, on each of its outputs`, async () => {
      assert.ok(SCENES[type], `Add a scene for ${type} to test/package/golden/scenes.mjs, then run npm run golden`);
      const transcript = new Transcript(type);
      await SCENES[type](transcript);
      for (let output = 1; output <= portsOf(type).outputs; output++) {
        assert.ok(transcript.outputsHeard.has(output), `The scene has no message on output ${output}`);
      }
      const file = `test/package/golden/${type}.txt`;
      if (process.env.npm_lifecycle_event === "golden") writeFileSync(join(PROJECT, file), transcript.text);
      assert.equal(transcript.text, readProjectFile(file));
    });
  }

  it("has no scene for a node type without outputs", () => {
    for (const type of Object.keys(SCENES)) assert.ok(portsOf(type).outputs > 0, type);
  });
});
