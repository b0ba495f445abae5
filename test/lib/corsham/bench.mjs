import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CARD_DRIVES, CardClock, CorshamServer, loadCardConfig } from "#lib/exports/corsham";
import { DriveSet, ServedFolder } from "#lib/exports/disk";
import { channelPair } from "#lib/link/memory";
import { hex } from "#support/bytes";
import { BytePeer } from "#support/peers";
import { VirtualTimers } from "#support/virtual-timers";
import { newCard, wire } from "./exchanges.mjs";

/** Call inside `describe`. The function it returns starts a server on a new card, which is closed after the test. */
export function serverBench() {
  const cleanups = [];
  afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));
  return ({ files, sync, ...options } = {}) => {
    const card = newCard(files);
    const timers = new VirtualTimers();
    const { mounts } = loadCardConfig(new ServedFolder(card));
    const drives = new DriveSet({ ...CARD_DRIVES, folder: card, drives: mounts, sync, timers });
    const time = { year: 1999, month: 12, day: 31, hour: 23, minute: 59, second: 0 };
    const server = new CorshamServer({ drives, timers, clock: new CardClock(() => time), ...options });
    const activity = [];
    server.log.recorded.on((record) => activity.push(record));
    const connect = () => {
      const [near, far] = channelPair();
      server.attach(near);
      return far;
    };
    const close = () => server.close().then(() => drives.close());
    cleanups.push(close);
    const host = new BytePeer(connect());
    const expect = async (command, reply) => {
      host.write(wire(command));
      assert.equal(hex(await host.read(wire(reply).length)), hex(wire(reply)));
    };
    const content = (name) => readFileSync(join(card, name));
    return { card, timers, drives, time, server, activity, connect, close, host, expect, content };
  };
}
