import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { practiceDisk } from "#lib/simulator/corsham/flex-disk";
import { hex } from "#support/bytes";
import { startNodeRed } from "#support/node-red";
import { BytePeer } from "#support/peers";
import { serialCable } from "#support/pty";
import { IMAGE, newCard, playExchanges, wire } from "../lib/corsham/exchanges.mjs";
import { sector } from "../lib/disk/fixtures.mjs";
import { compileBridge, ParallelHost } from "./parallel-host.mjs";

describe("corsham-drive on a serial port", () => {
  let red;
  before(async () => {
    red = await startNodeRed([], { keep: true });
  });
  after(() => red.stop());

  /** Deploys the node on a new pty and a new card. `connect` makes the host at the cable's other end. */
  async function plugIn(connect, settings = {}) {
    const bench = { card: newCard() };
    bench.cable = await serialCable((channel) => (bench.host = connect(channel)));
    const { path } = bench.cable;
    await red.deploy([
      { id: "drive", type: "corsham-drive", transport: "serial", path, folder: bench.card, wires: [], ...settings },
    ]);
    await red.until(() => red.status("drive")?.text === `connected to ${path}`);
    return bench;
  }

  it("answers every command, and again after the cable was pulled in mid-command", async () => {
    const bench = await plugIn((channel) => new BytePeer(channel), { silenceMs: 60_000 });
    await playExchanges(bench.host, bench.card);
    bench.host.write(wire("19 00 02"));
    await bench.cable.unplug();
    await red.until(() => red.showsLinkDown("drive"));
    await bench.cable.plug();
    await red.until(() => red.showsGreen("drive"));
    bench.host.write(wire("05"));
    assert.equal(hex(await bench.host.read(1)), "85");
  });

  describe("behind the Arduino bridge", () => {
    let firmware, host, card;
    before(() => (firmware = compileBridge()));
    beforeEach(async () => {
      // The simulated Mega runs slower than the clock on the wall, which the node's silence is timed by.
      ({ host, card } = await plugIn((channel) => new ParallelHost(firmware, channel), { silenceMs: 60_000 }));
      await host.idle(5);
    });
    const expect = async (command, reply) => {
      await host.write(wire(command));
      assert.equal(hex(await host.read(wire(reply).length)), hex(wire(reply)));
    };

    it("answers every command, at the node's usual baud rate", async () => {
      await playExchanges(host, card);
      assert.ok(Math.abs(host.baudRate / 115_200 - 1) < 0.025);
    });

    it("copies a FLEX disk from one drive to another, byte for byte", async () => {
      const flex = practiceDisk();
      IMAGE.copy(flex, 2560, 2560);
      writeFileSync(join(card, "FLEX.DSK"), flex);
      writeFileSync(join(card, "COPY.DSK"), Buffer.alloc(flex.length, 0xe5));
      await expect('12 02 01 "FLEX.DSK" 00', "82");
      await expect('12 03 00 "COPY.DSK" 00', "82");
      await expect("18 02 02 00 02 00", "94");
      const [lastTrack, perTrack] = (await host.read(256)).subarray(0x26);
      for (let track = 0; track <= lastTrack; track++) {
        for (let number = 0; number < perTrack; number++) {
          const place = Buffer.of(track, number, perTrack);
          await expect(wire("18 02 02", place), "94");
          await expect(wire("19 03 02", place, await host.read(256)), "82");
        }
      }
      assert.deepEqual(readFileSync(join(card, "COPY.DSK")), flex);
    });

    it("discards what the host left unread, whether it has arrived or is still on its way", async () => {
      for (const [usbGapMs, thinkMs] of [
        [0, 2],
        [3, 0],
      ]) {
        host.usbGapMs = usbGapMs;
        for (const [command, start] of [
          ["1F 00 02 00 00 02 D0", "83"],
          ["11", "95 00"],
          ["10", '90 "A"'],
          ["18 00 01 00 00 00", "94"],
          ["01", "81"],
          ["07", ""],
        ]) {
          await expect(command, start);
          await host.idle(thinkMs);
          await expect("14 01", "93 03");
        }
      }
    });

    it("holds the longest directory for a host that is slow to read it", async () => {
      const names = Array.from({ length: 501 }, (_, number) => `${String(number).padStart(8, "0")}.BAS`);
      for (const name of names) writeFileSync(join(card, name), "");
      await expect("10", "90");
      await host.idle(700);
      const entries = names.slice(0, 500).map((name) => `"${name}" 00`);
      await expect("", `${entries.join(" 90 ")} 91`);
      await expect("05", "85");
    });

    it("passes on nothing of a write that a reset or a silence cut short", async () => {
      for (const interrupt of [() => host.reset(), () => host.idle(520)]) {
        await host.write(wire("19 00 02 00 00 00", sector(0xaa, 255)));
        await interrupt();
        await expect("05", "85");
      }
      assert.equal(hex(host.sent), "05 05");
    });

    it("pulses the timer wire at 50 Hz while sectors move, until it is stopped", async () => {
      await host.idle(30);
      assert.deepEqual(host.pulses, []);
      await expect("1E 02", "82");
      while (host.pulses.length < 6) await expect("1F 00 02 00 00 00 01", wire("94", IMAGE.subarray(256, 512)));
      await expect("1E 00", "82");
      const gaps = host.pulses.slice(1).map((at, index) => at - host.pulses[index]);
      assert.ok(
        gaps.every((ms) => Math.abs(ms - 20) < 0.05),
        String(gaps),
      );
      const count = host.pulses.length;
      await host.idle(60);
      assert.equal(host.pulses.length, count);
    });
  });
});
