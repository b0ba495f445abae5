import assert from "node:assert/strict";
import { channelPair } from "#lib/link/memory";
import { Mti } from "#lib/openlcb/messages/mti";
import { bytes, hex } from "#support/bytes";
import { TextPeer } from "#support/lcc";
import { lccWithTrains } from "#support/lcc-trains";

describe("the simulated LCC trains", () => {
  let rig;
  beforeEach(async () => (rig = await lccWithTrains()));

  /** Sends a message, and gives what `pick` makes of each that comes back with the MTI `answer`. */
  async function ask(mti, data, to, answer, pick) {
    const answers = [];
    const stop = rig.bus.node.on(answer, (message) => answers.push(pick(message)));
    await rig.timers.finish(rig.bus.node.send(mti, bytes(data), to));
    await rig.timers.advance(1000);
    stop();
    return answers;
  }
  async function search(query) {
    const event = `09 00 99 FF ${query}`;
    const answers = await ask(Mti.identifyProducer, event, undefined, Mti.producerValid, (message) => message);
    return answers.filter(({ data }) => hex(data) === event).map(({ source }) => source.slice(-5));
  }
  const tell = (data, to = "06.01.00.00.C4.D2") =>
    ask(Mti.trainCommand, data, to, Mti.trainReply, (one) => hex(one.data));

  it("are created and found by the standard's rules", async () => {
    const searches = [
      ["FF FF 53 60", []],
      ["FF F0 53 EC", ["C0.35"]],
      ["FF FF 53 E0", ["00.35"]],
      ["53 FF FF 60", ["C0.35", "00.35"]],
      ["FF F0 53 0C", ["C0.35"]],
      ["FF FF F5 20", ["C0.35", "00.35"]],
      ["FF FF F5 60", []],
      ["FF FF F3 00", []],
      // A reserved digit, a reserved protocol, Motorola, and an address that DCC does not have.
      ...["FF FF 5C E0", "FF FF 53 F0", "FF FF 53 E6", "10 24 0F E0"].map((query) => [query, []]),
    ];
    for (const [query, found] of searches) assert.deepEqual(await search(query), found, query);
  });

  it("keep their set speed through an emergency of the whole layout", async () => {
    await search("12 34 FF E0");
    await tell("00 CA B5");
    await rig.halt();
    assert.deepEqual([await tell("10"), rig.motion().speed], [["10 CA B5 00 80 00 FF FF"], 1]);
    await rig.board.node.events.produce("01.00.00.00.00.00.FF.FC");
    await tell("02");
    assert.deepEqual(await tell("10"), ["10 80 00 01 80 00 FF FF"]);
  });

  it("ask for a heartbeat from a controller that gave its id only in assigning itself", async () => {
    await search("12 34 FF E0");
    const alias = rig.bus.directory.get(rig.train().node.id).alias.toString(16).toUpperCase().padStart(3, "0");
    const [tool, [near, far]] = [new TextPeer(), channelPair()];
    tool.attach(near);
    rig.board.attach(far);
    tool.say(`:X195EBAAAN1${alias}200100030000;`, `:X195EBAAAN2${alias}000001;`, `:X195EBAAAN0${alias}004AB5;`);
    await rig.timers.advance(6000);
    assert.deepEqual(tool.take(), [`:X191E9${alias}N0AAA200100;`, `:X191E9${alias}N0AAA400303;`]);
  });

  it("run as a consist, by each listener's flags", async () => {
    await search("12 34 FF E0");
    await search("3F FF FF E0");
    const leader = "06.01.00.00.00.03";
    assert.deepEqual(await tell("30 01 06 06 01 00 00 C4 D2", leader), ["30 01 06 01 00 00 C4 D2 00 00"]);
    for (const data of ["00 4A B5", "01 00 00 00 00 01", "01 00 00 01 00 01"]) await tell(data, leader);
    const { speed, direction, functions } = rig.motion();
    assert.deepEqual([speed, direction, functions[0], functions[1]], [31, "reverse", true, false]);
  });
});
