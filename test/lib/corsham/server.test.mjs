import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { CommandFramer } from "#lib/corsham/framer";
import { hex } from "#support/bytes";
import { BytePeer } from "#support/peers";
import { until } from "#support/until";
import { settle, VirtualTimers } from "#support/virtual-timers";
import { folderWith, sector, systemError, withStandIn } from "../disk/fixtures.mjs";
import { serverBench } from "./bench.mjs";
import { IMAGE, playExchanges, wire } from "./exchanges.mjs";

describe("the Corsham server", () => {
  const start = serverBench();

  it("answers every command", async () => {
    const { host, card } = start();
    await playExchanges(host, card);
  });

  it("answers every command when its bytes come one by one", async () => {
    const { host, card } = start();
    const write = (bytes) => bytes.forEach((byte) => host.write(Buffer.of(byte)));
    await playExchanges({ write, read: (count) => host.read(count) }, card);
  });

  it("answers in order when a host does not wait", async () => {
    await start().expect('12 02 01 "A.DSK" 00 14 02 13 02 14 02 05', "82 93 03 82 93 00 85");
  });

  it("records a sector with its drive, number, file and outcome", async () => {
    const { expect, activity } = start();
    await expect(wire("19 00 02 01 02 12", sector(1), "19 01 02 00 00 00", sector(1)), "82 83 0D");
    const error = '"B.DSK" is write-protected';
    assert.deepEqual(activity, [
      { op: "write", drive: 0, sector: 20, file: "A.DSK", status: "ok", ms: 0 },
      { op: "write", drive: 1, sector: 0, file: "B.DSK", status: "write-protected", ms: 0, error },
    ]);
  });

  for (const [what, half] of [
    ["half a sector", wire("19 00 02 00 00 00", sector(5, 100))],
    ["half an address", wire("1F 00")],
    ["an endless file name", wire("16", sector(0x41, 500_000))],
  ]) {
    it(`drops ${what} after silence, and answers the next ping`, async () => {
      const { host, timers, expect, activity, content } = start();
      host.write(half);
      await timers.advance(250);
      await expect("05", "85");
      assert.equal(activity[0].status, "timeout");
      assert.deepEqual(content("A.DSK"), IMAGE);
    });
  }

  it("waits for a slow host, and for bytes that arrived while the process was held up", async () => {
    const { host, timers, expect } = start();
    for (const byte of wire("1F 02 02 00 00 00")) {
      host.write(Buffer.of(byte));
      await timers.advance(230);
    }
    timers.stall(5000);
    await timers.advance(0);
    await expect("00", "83 0A");
  });

  it("finishes a write on the old disk when the flow mounts another under it", async () => {
    const { host, drives, expect, content } = start();
    host.write(wire("19 00 02 00 00 00", sector(9, 100)));
    await settle();
    const mounted = drives.mount({ drive: 0, file: "B.DSK" });
    await settle();
    await expect(sector(9, 156), "82");
    await mounted;
    assert.deepEqual([content("A.DSK")[255], content("B.DSK")], [9, IMAGE]);
  });

  it("keeps an overlay when the host mounts the image again, or writes a file over it", async () => {
    const { drives, expect, content } = start();
    await drives.mount({ drive: 0, file: "A.DSK", overlay: true });
    await expect(wire('12 00 00 "A.DSK" 00 19 00 02 00 00 00', sector(9)), "82 82");
    await expect('13 00 1B "A.DSK" 00', "82 83 0D");
    assert.ok(content("A.DSK").equals(IMAGE));
  });

  it("changes nothing when the rest of a dropped sector is taken for commands", async () => {
    const { host, timers, expect, content } = start();
    host.write(wire("19 00 02 01 00 12", sector(0x41, 20)));
    await timers.advance(250);
    // A space and then zeros read as a write to sector 0, which the host's next bytes complete.
    await expect(wire('"END" 20', sector(0, 232), sector(5, 30)), "83 14 83 14 83 14 83 12");
    await expect('1B "H.TXT" 00 15', "83 12");
    assert.ok(content("A.DSK").equals(IMAGE));
    await timers.advance(250);
    await expect(wire("19 00 02 00 00 00", sector(9)), "82");
    await expect(wire("40 41 05 19 00 02 00 00 00", sector(9)), "83 14 83 14 85 82");
  });

  it("acknowledges a write only once it is flushed, with sync", async () => {
    const { host, expect } = start({ sync: true });
    const flushes = [];
    const slowMedium = (_real, _fd, done) => flushes.push(done);
    await withStandIn(fs, "fdatasync", slowMedium, async () => {
      for (const [failure, reply] of [
        [null, "82 85"],
        [systemError("EIO"), "83 12 85"],
      ]) {
        host.write(wire("19 00 02 00 00 00", sector(9), "05"));
        await settle();
        assert.equal(host.received.length, 0);
        flushes.pop()(failure);
        await expect("", reply);
      }
    });
  });

  describe("files", () => {
    const drafts = (card) => fs.readdirSync(card).filter((name) => name.startsWith("."));

    it("lists only names that a host can hold", async () => {
      const names = ["_X.TXT", "NINELONG1.X", "a b.txt", "x.text", "low.bas", "h.txt", "é.txt", "EIGHT_CH.ARS"];
      const { expect, card } = start({ files: Object.fromEntries(names.map((name) => [name, ""])) });
      fs.mkdirSync(join(card, "DIR"));
      const listed = ["A.DSK", "B.DSK", "EIGHT_CH.ARS", "H.TXT", "LOW.BAS", "SD.CFG"];
      await expect("10", `${listed.map((name) => `90 "${name}" 00`).join(" ")} 91`);
      await expect('16 "DIR" 00 1B "DIR" 00', "83 0C 83 12");
    });

    it("cuts a directory that the bridge could not hold, and says so", async () => {
      const { expect, activity } = start({ maxListed: 1 });
      await expect("10", '90 "A.DSK" 00 91');
      assert.match(activity[0].error, /Only 1 of the card's 4 files/);
    });

    it("shows a long name that the flow mounted in 12 characters", async () => {
      const { expect, drives } = start({ files: { "Space Voyage.disk": IMAGE, "SD.CFG": "" } });
      await drives.mount({ drive: 0, file: "space voyage.disk" });
      await expect("11", '95 00 00 "SPACEV~1.DIS" 00 95 01 00 00');
    });

    it("replaces a file only when it is closed, or the next is opened", async () => {
      const { expect, content, card } = start({ files: { "low.txt": "OLD" } });
      await expect('1B "LOW.TXT" 00 1C 03 "NEW"', "82 82");
      assert.equal(content("low.txt").toString(), "OLD");
      await expect('16 "LOW.TXT" 00 17 09', '82 92 03 "NEW"');
      assert.equal(content("low.txt").toString(), "NEW");
      assert.deepEqual(drafts(card), []);
    });

    it("keeps the old file when the link drops", async () => {
      const { expect, content, card, host, connect, activity } = start();
      await expect('1B "H.TXT" 00 1C 03 "NEW"', "82 82");
      await host.close();
      const next = new BytePeer(connect());
      next.write(wire("15 05"));
      assert.equal(hex(await next.read(1)), "85");
      assert.deepEqual([content("H.TXT").toString(), drafts(card)], ["HELLO", []]);
      assert.ok(activity.some(({ error }) => /"H.TXT" was not saved/.test(error)));
    });

    it("keeps the old file when some of the new one was dropped after silence", async () => {
      const { expect, content, card, timers } = start();
      await expect('1B "H.TXT" 00 1C 03 "NEW" 1C 09 "CUT"', "82 82");
      await timers.advance(250);
      await expect('1C 03 "END" 15 05', "83 12 85");
      assert.deepEqual([content("H.TXT").toString(), drafts(card)], ["HELLO", []]);
    });

    it("saves a file whose host hangs up right after closing it", async () => {
      const { expect, content, host } = start();
      await expect('1B "H.TXT" 00 1C 03 "NEW"', "82 82");
      host.write(wire("15"));
      await host.close();
      await until(() => content("H.TXT").toString() === "NEW");
    });

    it("keeps the old file when the disk fills up on the way", async () => {
      const { expect, content, card, activity } = start();
      await expect('1B "H.TXT" 00', "82");
      const full = (...args) => args.at(-1)(systemError("ENOSPC"));
      await withStandIn(fs, "write", full, () => expect('1C 01 "A"', "83 12"));
      await expect('1C 01 "B" 15 05', "83 12 85");
      assert.deepEqual([content("H.TXT").toString(), drafts(card)], ["HELLO", []]);
      assert.match(activity.at(-2).error, /is full/);
    });

    it("replaces neither a read-only file nor an image that is mounted read-only", async () => {
      const { expect, card } = start();
      fs.chmodSync(join(card, "H.TXT"), 0o444);
      await expect('1B "H.TXT" 00 1B "B.DSK" 00', "83 0D 83 0D");
    });

    it("touches nothing behind a link that leads off the card", async () => {
      const { expect, card } = start();
      const outside = join(folderWith({ X: "SECRET" }), "X");
      for (const name of ["X", "SD.OLD"]) fs.symlinkSync(outside, join(card, name));
      await expect('16 "X" 00 12 02 00 "X" 00 1B "X" 00 1D', "83 0C 83 0C 83 12 83 12");
      assert.equal(fs.readFileSync(outside, "utf8"), "SECRET");
    });
  });

  describe("clock, LEDs and timer", () => {
    it("runs on from the time that was set, as an offset from its source", async () => {
      const { expect, time } = start();
      await expect("07", "87 0C 1F 14 63 17 3B 00 05");
      await expect("08 0C 15 01 1A 0E 1E 09 C7 07", "82 87 0C 15 14 1A 0E 1E 09 01");
      time.second += 55;
      await expect("07", "87 0C 15 14 1A 0E 1F 04 01");
    });

    it("refuses a time that does not exist, and keeps a field that the host leaves out", async () => {
      const { expect } = start();
      await expect("08 02 1E 14 1A 00 00 00 00 08 01 01 14 1A 18 00 00 00", "83 12 83 12");
      await expect("08 02 1D FF 1C FF FF FF FF 07", "82 87 02 1D 14 1C 17 3B 00 02");
    });

    it("lights only the LEDs that the host has taken over", async () => {
      const { expect, server } = start();
      const changes = [];
      server.ledChanged.on(({ led, on }) => changes.push(`${led} ${on}`));
      await expect("06 00 FF FF  06 05 07 06  06 05 01 FF  06 01 00 00  05", "85");
      assert.deepEqual([changes, server.leds], [["0 false", "2 true", "0 true", "2 false"], 1]);
    });

    it("ticks at each rate with no byte on the link, and leaves no timer behind", async () => {
      const { expect, server, timers, host, close } = start();
      const ticks = [];
      server.ticked.on((tick) => ticks.push(tick));
      for (const [index, periodMs] of [10, 20, 30, 40, 50, 100, 250, 500, 1000].entries()) {
        await expect(`1E 0${index + 1} 1E 0A`, "82 82");
        await timers.advance(periodMs * 3 - 1);
        assert.deepEqual(
          ticks.splice(0),
          [1, 2].map((count) => ({ count, periodMs })),
        );
      }
      await expect("1E 00", "82");
      await timers.advance(5000);
      assert.deepEqual([ticks, host.received.length], [[], 0]);
      await expect("1E 01 18", "82");
      await close();
      assert.equal(timers.pending, 0);
    });
  });

  const CODES = [...wire("01 05 06 07 08 10 11 12 13 14 15 16 17 18 19 1A 1B 1C 1E 1F 20 81 00 02 41")];
  const noise = fc.array(fc.oneof(fc.constantFrom(...CODES), fc.nat(255)), { maxLength: 400, size: "max" });

  it("cuts the same commands from a stream however it is split", () => {
    const commandsOf = (chunks) => {
      const framer = new CommandFramer(new VirtualTimers(), () => 250, assert.fail);
      const commands = [];
      for (const chunk of chunks) {
        framer.push(Buffer.from(chunk));
        for (let command; (command = framer.next());) commands.push(hex(command.subarray(0, 64)));
      }
      return commands;
    };
    fc.assert(
      fc.property(noise, fc.nat(400), (stream, cut) => {
        assert.deepEqual(commandsOf([stream.slice(0, cut), stream.slice(cut)]), commandsOf([stream]));
      }),
    );
  });

  it("answers a ping after any noise", async () => {
    const { host, timers, activity } = start();
    const pong = async () => {
      await timers.advance(250);
      host.write(wire("05"));
      await timers.advance(250);
      return activity.at(-1).op === "ping" && host.take().at(-1) === 0x85;
    };
    for (const stream of fc.sample(noise, 40)) {
      activity.length = 0;
      activity.push({});
      host.write(Buffer.from([...stream, 0x40]));
      await until(pong);
      assert.ok(host.end.isOpen);
    }
  });
});
