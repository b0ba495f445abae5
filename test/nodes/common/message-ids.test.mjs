import assert from "node:assert/strict";
import { nextMessageId } from "#nodes/common/message-ids";

describe("message ids", () => {
  it("look like Node-RED's own and do not repeat", () => {
    const ids = Array.from({ length: 2000 }, nextMessageId);
    for (const id of ids) assert.match(id, /^[0-9a-f]{16}$/);
    assert.equal(new Set(ids).size, ids.length);
  });
});
