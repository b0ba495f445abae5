import assert from "node:assert/strict";
import { boardWith, configurableBoard } from "#support/lcc-config";

const CDI = `<cdi>
  <segment space="253">
    <group replication="2"><name>Line</name><repname>Line</repname>
      <string size="16"><name>Text (1.5)</name></string>
      <int><name>Speed</name><map>
        <relation><property>0</property><value>1</value></relation>
        <relation><property>1</property><value>2</value></relation>
      </map></int>
      <group><eventid/><eventid/></group>
    </group>
    <int size="2"><name>Trim</name><min>-5</min><max>5</max></int>
  </segment>
</cdi>`;
const [ONE, TWO] = ["05.01.01.01.22.00.00.01", "05.01.01.01.22.00.00.02"];

async function restored(lines) {
  const { remote, finish } = await boardWith(CDI);
  const { written, unknown } = await finish(remote.restore(lines.join("\n")));
  const readings = (await finish(remote.readAll())).filter(({ setting }) => written.includes(setting.path));
  return { values: Object.fromEntries(readings.map(({ setting, value }) => [setting.path, value])), unknown };
}

describe("restoring a backup that JMRI saved", () => {
  for (const [how, file] of Object.entries({
    "as JMRI saves it": "Node.Name=Yard wést\n",
    "with a comment and Windows line ends": Buffer.from("\uFEFF# Saved in May\r\n\r\nnode.name=Yard wést\r\n"),
    "in UTF-16": Buffer.from("\uFEFFNode.Name=Yard wést", "utf16le"),
  })) {
    it(`names the board, ${how}`, async () => {
      const { remote, finish, board } = await configurableBoard();
      assert.deepEqual(await finish(remote.restore(file)), { written: ["Node/Name"], unchanged: 0, unknown: [] });
      assert.equal(board.node.snip.name, "Yard wést");
    });
  }

  it("counts repeats from 0, and reads escapes, stored numbers, and elements that have no name", async () => {
    const { values } = await restored([
      "seg1.Line(1).Text (1.5)=a\\x003db\\x000a\\x005c ",
      "seg1.Line(0).Speed=1",
      "seg1.Line(1).Speed=255",
      `seg1.Line(1).child7.child1=${TWO}`,
      `seg1.Line(1).child7.child0=${ONE}`,
      "seg1.Trim=65534",
    ]);
    assert.deepEqual(values, {
      "Line/Line1/Speed": "2",
      "Line/Line2/Text (1.5)": "a=b\n\\ ",
      "Line/Line2/Speed": 255,
      "Line/Line2/eventid": ONE,
      "Line/Line2/eventid #2": TWO,
      Trim: -2,
    });
  });

  it("does not guess which of two settings without names a single line is for", async () => {
    const key = "seg1.Line(0).child7.child1";
    assert.deepEqual(await restored([`${key}=${ONE}`, "seg1.Trim=1"]), { values: { Trim: 1 }, unknown: [key] });
  });

  it("refuses the backup of another kind of board, a broken line and a number that does not fit", async () => {
    await assert.rejects(restored(["seg1.Trim=1", "Mast.A=1", "Mast.B=1"]), /has only 1 of the backup's 3 settings/);
    await assert.rejects(restored(["seg1.Trim=1", "seg1.Li"]), /Line 2 of the backup is not a setting/);
    await assert.rejects(restored(["seg1.Trim=65536"]), /a whole number from -5 to 5/);
  });
});

describe("making a backup for JMRI", () => {
  it("numbers an element with no name by all that comes before it, and writes what the memory holds", async () => {
    const { remote, finish } = await boardWith(CDI.replace("<group><eventid/>", "<group><!-- on --><eventid/>"));
    await finish(remote.write("Line2/Text (1.5)", "a=b\n\\ é"));
    await finish(remote.write("Line1/Speed", "2"));
    await finish(remote.write("Line2/eventid", ONE));
    await finish(remote.write("Trim", -2));
    const text = await finish(remote.jmriBackup());
    assert.deepEqual(text.split("\n"), [
      "seg1.Line(0).Text (1.5)=",
      "seg1.Line(0).Speed=1",
      "seg1.Line(0).child7.child1=00.00.00.00.00.00.00.00",
      "seg1.Line(0).child7.child2=00.00.00.00.00.00.00.00",
      "seg1.Line(1).Text (1.5)=a\\x003db\\x000a\\x005c é",
      "seg1.Line(1).Speed=0",
      `seg1.Line(1).child7.child1=${ONE}`,
      "seg1.Line(1).child7.child2=00.00.00.00.00.00.00.00",
      "seg1.Trim=65534",
      "",
    ]);
    assert.deepEqual(await finish(remote.restore(text)), { written: [], unchanged: 9, unknown: [] });
  });

  it("keeps a name's own spacing, and leaves out floats, read-only settings and names that the CDI does not list", async () => {
    const { remote, finish } = await boardWith(`<cdi><acdi/><segment space="253"><name>Port  A </name>
      <int><name> Delay</name></int><float size="4"/><group><hints><readOnly/></hints><int/></group>
    </segment></cdi>`);
    assert.equal(await finish(remote.jmriBackup()), "Port  A . Delay=0\n");
  });

  it("refuses a CDI whose padded names would make a huge backup", async () => {
    const name = `<name>A${" ".repeat(2000)}</name>`;
    const cdi = `<cdi><segment space="253"><group replication="10000"><int>${name}</int></group></segment></cdi>`;
    const { remote, finish } = await boardWith(cdi);
    await assert.rejects(finish(remote.jmriBackup()), /paths are too long/);
  });
});
