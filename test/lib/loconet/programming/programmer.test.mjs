import assert from "node:assert/strict";
import { MAX_PROGRAMMING_REQUESTS } from "#lib/loconet/bus/shared-use";
import { program } from "#lib/loconet/programming/programmer";
import { serialTransport } from "#lib/loconet/transports/serial";
import {
  SimulatedBoard,
  SimulatedDecoder,
  SimulatedLncvModule,
  SimulatedProgrammer,
  SimulatedStationOptions,
  SimulatedSv1Module,
  SimulatedSv2Module,
} from "#lib/simulator/loconet/devices/index";
import { SimulatedMainBoard } from "#lib/simulator/loconet/devices/main-board";
import { bytes } from "#support/bytes";
import { simulatedBus } from "#support/loconet";

describe("LocoNet programming", () => {
  let layout;
  const run = (request) => layout.timers.finish(program(layout.bus, request));
  const runAll = (requests) =>
    layout.timers.finish(Promise.allSettled(requests.map((request) => program(layout.bus, request))));
  const plug = (device) => (layout.station.plug(device), device);
  const lastSent = () => layout.sent.at(-1).slice(0, -3);
  /** A device that answers the first message of a kind with these bytes. */
  const script = (kind, ...replies) =>
    plug({
      hear(message, _bytes, bus) {
        if (message.kind === kind) for (const reply of replies.splice(0)) bus.transmit(bytes(reply));
      },
    });

  beforeEach(async () => {
    layout = await simulatedBus();
    await layout.timers.finish(layout.bus.send({ kind: "power", state: "on" }));
    layout.sent.length = 0;
  });

  describe("a decoder", () => {
    const read = { target: "track", operation: "read", cv: 8 };
    const onMain = { target: "main", address: 3, operation: "write", cv: 2, value: 200 };
    let programmer;
    beforeEach(() => (programmer = plug(new SimulatedProgrammer())));

    it("is read and written in direct, paged and register mode", async () => {
      assert.equal(await run(read), 13);
      assert.equal(lastSent(), "EF 0E 7C 2B 00 00 00 07 00 07 00 7F 7F");
      assert.equal(await run({ target: "track", mode: "paged", operation: "write", cv: 1024, value: 255 }), 255);
      assert.equal(lastSent(), "EF 0E 7C 63 00 00 00 07 33 7F 7F 7F 7F");
      assert.equal(programmer.onTrack.cvs[1024], 255);
      assert.equal(await run({ ...read, mode: "register", cv: 5 }), 6);
      assert.equal(lastSent(), "EF 0E 7C 13 00 00 00 07 00 04 00 7F 7F");
    });

    it("gives its address, short or long, and takes a new one without losing its other settings", async () => {
      const address = { target: "track", operation: "readAddress" };
      assert.equal(await run(address), 3);
      await run({ target: "track", operation: "writeAddress", value: 4014 });
      assert.deepEqual(
        [17, 18, 29].map((cv) => programmer.onTrack.cvs[cv]),
        [207, 174, 38],
      );
      assert.equal(await run(address), 4014);
      await run({ target: "track", operation: "writeAddress", value: 127 });
      assert.deepEqual(
        [1, 29].map((cv) => programmer.onTrack.cvs[cv]),
        [127, 6],
      );
    });

    it("is not given a locomotive's address if it is an accessory decoder", async () => {
      programmer.onTrack.cvs[29] = 0xc0;
      const before = { ...programmer.onTrack.cvs };
      for (const operation of ["readAddress", "writeAddress"])
        await assert.rejects(run({ target: "track", operation, value: 4014 }), /is an accessory decoder/);
      assert.deepEqual(programmer.onTrack.cvs, before);
    });

    it("is said to have lost its old address when the link drops in the middle of a new one", async () => {
      await run({ target: "track", operation: "writeAddress", value: 4014 });
      layout.station.traffic.on(({ message }) => message.cv === 17 && message.reply && layout.unplug());
      await assert.rejects(run({ target: "track", operation: "writeAddress", value: 1234 }), {
        code: "link-down",
        message: /neither its old address nor the new one/,
      });
      assert.equal(programmer.onTrack.address, 1198);
    });

    it("is written and read on the main", async () => {
      programmer.onMain.push(new SimulatedDecoder({ 17: 196, 18: 210, 29: 38 }));
      await run({ ...onMain, address: 1234 });
      assert.equal(lastSent(), "EF 0E 7C 67 00 09 52 07 02 01 48 7F 7F");
      assert.equal(await run({ ...onMain, address: 1234, operation: "read" }), 200);
      assert.equal(lastSent(), "EF 0E 7C 2F 00 09 52 07 00 01 00 7F 7F");
    });

    it("takes 19 of 20 queued writes on the main when the fifth acknowledgement is missing", async () => {
      programmer.faults.ignoreTasks = [5];
      const times = [];
      layout.station.traffic.on(({ message }) => message.kind === "programmer" && times.push(layout.timers.now()));
      const cvs = Array.from({ length: 20 }, (_, index) => 101 + index);
      const outcomes = await runAll(cvs.map((cv) => ({ ...onMain, cv, value: cv })));
      assert.deepEqual(
        outcomes.map(({ value, reason }) => value ?? reason.code),
        cvs.with(4, "timeout"),
      );
      assert.match(
        outcomes[4].reason.message,
        /CV 105 of locomotive 3 was not written: timeout, with no acknowledgement/,
      );
      assert.deepEqual(
        cvs.map((cv) => programmer.onMain[0].cvs[cv]),
        cvs.with(4, undefined),
      );
      assert.equal(times.length, 20);
      assert.ok(times.slice(1).every((time, index) => time - times[index] >= 100));
    });

    it("fails with the cause, and the next request goes on", async () => {
      const failsWith = async (faults, request, expected) => {
        const sound = { ...programmer.faults };
        Object.assign(programmer.faults, faults);
        await assert.rejects(run(request), expected);
        Object.assign(programmer.faults, sound);
        assert.equal(await run(read), 13);
      };
      await failsWith({ dirtyWheels: true }, read, { reason: "no-acknowledgement", message: /no acknowledgement/ });
      await failsWith({ busy: 100 }, read, { reason: "busy", message: /is busy/ });
      await failsWith({ loseResults: true }, read, { code: "timeout", message: /gave no result/ });
      await failsWith({ noFeedback: true }, { ...onMain, operation: "read" }, { reason: "not-supported" });
      programmer.onTrack = undefined;
      await assert.rejects(run(read), { reason: "no-decoder", message: /^CV 8 on the programming track was not read/ });
    });

    it("waits for a programmer that is busy for a moment", async () => {
      programmer.faults.busy = 3;
      assert.equal(await run(read), 13);
    });

    it("leaves track power as it is", async () => {
      await layout.timers.finish(layout.bus.send({ kind: "power", state: "off" }));
      await run(read);
      assert.equal(bytes(lastSent())[7] & 1, 0);
    });

    it("fails everything that waits when the link stays down, and sends none of it later", async () => {
      await layout.unplug();
      const started = layout.timers.now();
      const outcomes = await runAll([onMain, onMain, onMain]);
      assert.deepEqual(
        outcomes.map(({ reason }) => reason.code),
        Array(3).fill("link-down"),
      );
      assert.equal(layout.timers.now() - started, 5000);
      layout.replug();
      await layout.timers.advance(60_000);
      assert.equal(programmer.onMain[0].cvs[2], undefined);
      assert.equal(await run(read), 13);
    });

    it("refuses requests past the limit, and drops those that are withdrawn", async () => {
      const cancel = new AbortController();
      const requests = Array.from({ length: MAX_PROGRAMMING_REQUESTS }, () => program(layout.bus, read, cancel.signal));
      const outcomes = Promise.allSettled(requests);
      await assert.rejects(program(layout.bus, read), { code: "limit" });
      await layout.timers.advance(0);
      cancel.abort();
      const done = (await layout.timers.finish(outcomes)).filter(({ status }) => status === "fulfilled");
      assert.deepEqual([done.length, layout.sent.length], [1, 1]);
    });
  });

  describe("a board on the main", () => {
    const read = { target: "main", address: 11001, operation: "read", cv: 2 };
    const ANSWER = "E7 0E 7C 2F 00 55 79 07 00 01 23 7F 7F";
    const stationSays = {
      nothing: [],
      "not supported": ["B4 6F 7F"],
      busy: ["B4 6F 00"],
      "that no decoder answered": ["B4 6F 01", "E7 0E 7C 2F 04 55 79 07 00 01 00 7F 7F"],
    };

    for (const [words, replies] of Object.entries(stationSays)) {
      it(`is read when the command station says ${words}`, async () => {
        script("programmer", ...replies, ANSWER);
        assert.equal(await run(read), 35);
        assert.deepEqual([layout.sent.length, lastSent()], [1, "EF 0E 7C 2F 00 55 79 07 00 01 00 7F 7F"]);
      });
    }

    for (const [words, replies] of Object.entries(stationSays)) {
      it(`is read at a locomotive's address too, when the command station says ${words}`, async () => {
        script(
          "programmer",
          ...replies.map((reply) => reply.replace("55 79", "46 28")),
          ANSWER.replace("55 79", "46 28"),
        );
        assert.equal(await run({ ...read, address: 9000 }), 35);
      });
    }

    it("has a write that nobody accepts read back", async () => {
      const board = plug(new SimulatedMainBoard());
      script("programmer", "B4 6F 00");
      assert.equal(await run({ ...read, operation: "write", value: 200 }), 200);
      assert.equal(board.cvs[2], 200);
      board.faults.silent = true;
      await assert.rejects(run({ ...read, operation: "write", value: 1 }), /CV 2 of board 11001 was not written/);
    });
  });

  describe("an Intellibox II or IB-COM", () => {
    const track = { target: "track", mode: "intellibox" };
    const [START, STOP] = ["E5 07 01 49 42 41", "E5 07 01 49 42 40"];
    const task = (middle) => `ED 1F 01 49 42 ${middle} 70 00 00 00 00 10${" 00".repeat(14)}`;
    const sent = async () => (await layout.timers.advance(10), layout.sent.splice(0).map((each) => each.slice(0, -3)));
    const answer = (...replies) =>
      plug({
        hear(_message, [opcode], bus) {
          if (opcode === 0xed) for (const reply of replies.splice(0)) bus.transmit(bytes(reply));
        },
      });

    it("is read and written with its own messages, between a start and a stop", async () => {
      answer("B4 6D 01", "E7 0E 7C 00 00 00 72 06 02 00 03 00 00");
      assert.equal(await run({ ...track, operation: "read", cv: 393 }), 131);
      assert.deepEqual(await sent(), [START, task("73 72 09 01 00"), STOP]);
      answer("B4 6D 01", "E7 0E 7C 00 00 00 71 06 02 00 7F 00 00");
      assert.equal(await run({ ...track, operation: "write", cv: 545, value: 255 }), 255);
      assert.deepEqual(await sent(), [START, task("79 71 21 02 7F"), STOP]);
    });

    it("is used without being asked for on its own USB port, with one start for a whole address", async () => {
      const { onTrack } = plug(new SimulatedProgrammer());
      layout.bus.transport.programmer = serialTransport({ path: "unopened", interface: "ib-com" }).programmer;
      await run({ target: "track", operation: "writeAddress", value: 4014 });
      assert.equal(onTrack.address, 4014);
      assert.deepEqual(
        (await sent()).map((each) => each.slice(0, 2)),
        ["E5", "ED", "ED", "ED", "ED", "E5"],
      );
    });

    it("has its track switched off after a failure, and after an outage", async () => {
      const programmer = plug(new SimulatedProgrammer());
      programmer.onTrack = undefined;
      await assert.rejects(run({ ...track, operation: "readAddress" }), { reason: "no-decoder" });
      assert.equal((await sent()).at(-1), STOP);
      layout.timers.after(250, () => layout.unplug());
      await assert.rejects(run({ ...track, operation: "readAddress" }), { code: "link-down" });
      await layout.timers.advance(20_000);
      assert.ok(!(await sent()).includes(STOP));
      layout.replug();
      await layout.timers.advance(60_000);
      assert.ok((await sent()).includes(STOP));
    });
  });

  describe("other command stations", () => {
    const read = { target: "track", operation: "read", cv: 95 };
    const RESULT = "E7 0E 7C 2B 00 00 02 47 02 5E 05 7F 7F";

    for (const ack of ["B4 6F 01", "B4 7F 01", "B4 6F 2B"]) {
      it(`acknowledge with ${ack} and send the result at once, with a stray address in it`, async () => {
        script("programmer", ack, "E7 0E 7C 2B 00 00 00 47 00 00 03 7F 7F", RESULT);
        assert.equal(await run(read), 133);
      });
    }

    it("take a task that a DT602 throttle has just called not supported", async () => {
      script("programmer", "B4 6F 7F", "B4 6F 01");
      layout.timers.after(20_000, () => layout.station.transmit(bytes(RESULT)));
      assert.equal(await run(read), 133);
      script("programmer", "B4 6F 7F", "B4 6F 40");
      assert.equal(await run({ target: "main", address: 3, operation: "write", cv: 2, value: 9 }), 9);
    });

    it("lose the acknowledgement and still give the result", async () => {
      script("programmer", RESULT);
      assert.equal(await run(read), 133);
    });

    it("deny a read on the main that a transponding detector then answers", async () => {
      script("programmer", "B4 6F 7F", "E7 0E 7C 2F 10 00 03 07 00 5E 09 7F 7F");
      assert.equal(await run({ ...read, target: "main", address: 3 }), 9);
    });
  });

  describe("option switches", () => {
    it("of the command station change one at a time, leaving the others", async () => {
      const station = plug(new SimulatedStationOptions());
      assert.equal(await run({ target: "station", operation: "read", cv: 21 }), "closed");
      await run({ target: "station", operation: "write", cv: 27, value: "Closed" });
      assert.equal(lastSent(), "EF 0E 7F 00 03 30 06 07 01 00 00 00 00");
      await run({ target: "station", operation: "write", cv: 66, value: "closed" });
      assert.equal(lastSent(), "EF 0E 7E 02 00 00 00 07 00 00 00 00 00");
      station.faults.silent = true;
      await assert.rejects(run({ target: "station", operation: "read", cv: 1 }), { code: "timeout" });
    });

    it("of a board are read and written", async () => {
      plug(new SimulatedBoard("DS64", 2));
      const option = { target: "board", boardType: "ds64", address: 2, cv: 13 };
      assert.equal(await run({ ...option, operation: "read" }), "thrown");
      await run({ ...option, operation: "write", value: "closed" });
      assert.equal(lastSent(), "D0 72 01 73 19");
      assert.equal(await run({ ...option, operation: "read" }), "closed");
      await assert.rejects(run({ ...option, address: 3, operation: "read" }), /no answer from DS64 3/);
    });

    it("of a board that answers under no opcode are read, and a write's answer is not taken for a reading", async () => {
      script("boardOption", "B4 50 7F", "B4 00 10");
      assert.equal(await run({ target: "board", boardType: "PM4", address: 1, cv: 1, operation: "read" }), "thrown");
    });
  });

  it("reads and writes a LocoIO board, and notices a write that did not take", async () => {
    const module = plug(new SimulatedSv1Module());
    const sv = { target: "sv1", address: 81, cv: 7 };
    assert.equal(await run({ ...sv, operation: "write", value: 200 }), 200);
    assert.equal(await run({ ...sv, operation: "read" }), 200);
    await assert.rejects(run({ ...sv, subAddress: 2, operation: "read" }), /module 81\/2 was not read: timeout/);
    module.faults.readOnly = true;
    await assert.rejects(run({ ...sv, operation: "write", value: 1 }), { reason: "not-stored", message: /holds 200/ });
  });

  describe("an SV format 2 module", () => {
    const sv = { target: "sv2", address: 1, cv: 10 };
    const identity = { address: 1, manufacturer: 13, developer: 1, product: 1, serial: 1001 };
    let module;
    beforeEach(() => (module = plug(new SimulatedSv2Module())));

    it("is read and written by one, by four and under a mask", async () => {
      assert.deepEqual(await run({ ...sv, operation: "write", value: [0xf0, 2, 3, 200] }), [0xf0, 2, 3, 200]);
      assert.equal(await run({ ...sv, operation: "write", value: 0x05, mask: 0x0f }), 0xf5);
      assert.equal(await run({ ...sv, cv: 11, operation: "write", value: 9 }), 9);
      assert.equal(await run({ ...sv, operation: "read" }), 0xf5);
      assert.deepEqual(await run({ ...sv, operation: "readFour" }), [0xf5, 9, 3, 200]);
    });

    it("says when it has no such SV, or did not store a value", async () => {
      await assert.rejects(run({ ...sv, cv: 300, operation: "read" }), { reason: "no-such-cv" });
      module.faults.readOnly = true;
      await assert.rejects(run({ ...sv, operation: "write", value: 1, mask: 1 }), { reason: "not-stored" });
    });

    it("is identified, moved to a new address and restarted", async () => {
      assert.deepEqual(await run({ ...sv, operation: "identify" }), identity);
      assert.equal(await run({ ...sv, operation: "changeAddress", value: 513 }), 513);
      assert.equal(lastSent(), "E5 10 01 09 02 10 01 02 0D 01 14 01 00 69 03");
      await run({ ...sv, address: 513, operation: "restart" });
      assert.equal(module.restarts, 1);
      await assert.rejects(run({ ...sv, operation: "identify" }), { code: "timeout" });
    });

    it("that shares its address is moved only when picked by what discovery found", async () => {
      const twin = plug(new SimulatedSv2Module({ serial: 1002 }));
      await assert.rejects(run({ ...sv, operation: "changeAddress", value: 2 }), { reason: "ambiguous" });
      const found = await run({ target: "sv2", operation: "discover" });
      assert.deepEqual(found, [identity, { ...identity, serial: 1002 }]);
      await run({ target: "sv2", operation: "changeAddress", ...found[1], value: 2 });
      assert.deepEqual([module.identity.address, twin.identity.address], [1, 2]);
    });
  });

  describe("an LNCV module", () => {
    const lncv = { target: "lncv", deviceClass: 6332, address: 1, cv: 5 };
    let module, neighbour;
    beforeEach(() => {
      module = plug(new SimulatedLncvModule());
      neighbour = plug(new SimulatedLncvModule(6332, 2));
    });

    it("is started, written and stopped, and its neighbour is left alone", async () => {
      assert.equal(await run({ ...lncv, operation: "write", value: 1000 }), 1000);
      assert.deepEqual(
        layout.sent.map((message) => message.slice(0, -3)),
        [
          "ED 0F 01 05 00 21 41 3C 18 00 00 01 00 00",
          "ED 0F 01 05 00 20 11 3C 18 05 00 68 03 00",
          "ED 0F 01 05 00 21 01 3C 18 00 00 01 00 40",
        ],
      );
      assert.equal(await run({ ...lncv, operation: "read" }), 1000);
      assert.equal(neighbour.lncvs[5], 0);
    });

    it("is stopped after a refusal, and after its address has changed", async () => {
      await assert.rejects(run({ ...lncv, cv: 500, operation: "write", value: 1 }), { reason: "no-such-cv" });
      await assert.rejects(run({ ...lncv, cv: 500, operation: "read" }), { reason: "no-such-cv" });
      assert.equal(module.started, false);
      await run({ ...lncv, cv: 0, operation: "write", value: 9 });
      assert.deepEqual([module.lncvs[0], module.started], [9, false]);
      neighbour.faults.readOnly = true;
      await assert.rejects(run({ ...lncv, address: 2, operation: "write", value: 1 }), { reason: "not-stored" });
    });

    it("is found with the others of its class, and an absent one is named", async () => {
      const found = await run({ target: "lncv", deviceClass: 6332, operation: "discover" });
      assert.deepEqual(
        found.map(({ address }) => address),
        [1, 2],
      );
      assert.deepEqual([module.started, neighbour.started], [false, false]);
      await assert.rejects(run({ ...lncv, address: 7, operation: "read" }), /no answer from module 7 of class 6332/);
    });
  });

  it("refuses a wrong request by name, and sends nothing", async () => {
    const refusals = [
      [{ target: "track", operation: "read", cv: 0 }, /^CV 0 is not allowed: .* 1 to 1024/],
      [{ target: "track", operation: "write", cv: 1, value: 256 }, /^Value 256/],
      [{ target: "track", operation: "read", mode: "register", cv: 29 }, /^Register 29 .* 1 to 8/],
      [{ target: "track", operation: "readAddress", mode: "register" }, /direct or paged/],
      [{ target: "main", operation: "write", cv: 1, value: 1 }, /^Locomotive or board address is missing/],
      [{ target: "main", operation: "write", address: 0, cv: 1, value: 1 }, /^Locomotive or board address 0/],
      [{ target: "station", operation: "read", cv: 40 }, /every eighth option/],
      [{ target: "station", operation: "write", cv: 39, value: true }, /one of closed, thrown/],
      [{ target: "lncv", operation: "restart" }, /one of read, write, discover/],
    ];
    for (const [request, message] of refusals) await assert.rejects(run(request), { code: "bad-input", message });
    assert.deepEqual(layout.sent, []);
  });
});
