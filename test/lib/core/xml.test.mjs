import assert from "node:assert/strict";
import { runAtOnce } from "#lib/core/files/steps";
import { readXml } from "#lib/core/xml";

const read = (text, take) => runAtOnce(readXml("The file", text, 1e7, take));

describe("XML files", () => {
  it("give text and attributes with their escapes undone, after a blank first line", () => {
    const root = read('\n<?xml version="1.0"?><a b="&#x41;&lt;">x &amp; <c>y</c><![CDATA[ <z>]]></a>');
    assert.deepEqual([root.attributes.b, root.text], ["A<", "x & y <z>"]);
  });

  it("may hold a long comment, text or attribute", () => {
    const long = "x".repeat(200_000);
    const root = read(`<a b="${long}"><!--${long}-->${long}<![CDATA[${long}]]></a>`);
    assert.deepEqual([root.attributes.b.length, root.text.length], [200_000, 400_000]);
  });

  it("are refused for a comment or an attribute of over a million characters, but not for a text", () => {
    const long = "x".repeat(1_100_000);
    for (const text of [`<a b="${long}"/>`, `<a><!--${long}--></a>`])
      assert.throws(() => read(text), { code: "bad-file", message: /too long a comment.* 1048576 characters/ });
    assert.equal(read(`<a>${long}</a>`).text, long);
  });

  it("keep an attribute that is named like a part of JavaScript's objects as any other", () => {
    const { attributes } = read('<a hasOwnProperty="1" __proto__="2" b="3"/>');
    assert.deepEqual([attributes.hasOwnProperty, attributes.b], ["1", "3"]);
  });

  it("leave out of the tree what the reader takes, which it sees innermost first", () => {
    const seen = [];
    const root = read("<a><b><c>1</c><d>2</d></b><c>3</c></a>", ({ name, parent }) => {
      seen.push(`${parent.name}/${name}`);
      return name === "c";
    });
    assert.deepEqual(seen, ["b/c", "b/d", "a/b", "a/c"]);
    assert.deepEqual([root.children.length, root.children[0].children.length, root.text], [1, 1, "2"]);
  });

  it("may be 1,000 levels deep and no more", () => {
    const nested = (levels) => "<a>".repeat(levels) + "</a>".repeat(levels);
    assert.equal(read(nested(1000)).name, "a");
    assert.throws(() => read(nested(1001)), /nests its elements too deeply: the limit is 1000 levels/);
  });

  it("are refused when too large", () => {
    assert.throws(() => runAtOnce(readXml("The file", "<a/>", 3)), {
      code: "limit",
      message: /4 bytes: the limit is 3/,
    });
  });

  for (const [fault, text, reason] of [
    ["with an element left open", "<a>\n<b></a>", /The file is not well-formed XML: .*line 2/],
    ["cut off", "<a><b>x</b>", /not well-formed XML: Unclosed root/],
    ["with a second root", "<a/><b/>", /not well-formed XML: A second root/],
    ["with an entity of HTML", "<a>&nbsp;</a>", /not well-formed XML: Invalid character entity/],
    ["with no element", "<!-- -->", /The file is empty/],
    ["with a declared entity", '<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', /declares entities/],
    ["with a declared entity that is not used", '<!DOCTYPE a [<!ENTITY x "y">]><a/>', /declares entities/],
  ]) {
    it(`are refused ${fault}`, () => assert.throws(() => read(text), { code: "bad-file", message: reason }));
  }
});
