// test/soak/large-files.test.mjs takes every reader to its limit. These check that the nodes use the readers that pause.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { loadLocoNetImage } from "#lib/flow/firmware";
import { RemoteConfiguration } from "#lib/openlcb/config/remote-configuration";
import { Services } from "#nodes/common/services";
import { SidebarEndpoints } from "#nodes/sidebar/endpoints";
import { dmfText, firmwareBytes } from "#support/dmf";
import { tempFolder } from "#support/folders";
import { watchEventLoop } from "#support/large-files";
import { VirtualTimers } from "#support/virtual-timers";

const endpoints = () =>
  new SidebarEndpoints({
    RED: { events: new EventEmitter() },
    timers: new VirtualTimers(),
    services: new Services(),
    userFolder: tempFolder(),
  });
const upload = (text) => Object.assign([Buffer.from(text)], { query: {} });
const MEGABYTE = 1_000_000;

describe("while a file of a megabyte is read, the layout is served", () => {
  const names = async (text) => (await endpoints().importNames(upload(text))).groups[0].entries[0].name;
  const sensor = '<sensor systemName="LS1" userName="Yard"/>';
  const firmware = dmfText(firmwareBytes(8));

  for (const [kind, read, expected] of [
    ["a names CSV", () => names(`sensor,1,Yard\n${",,,\n".repeat(MEGABYTE / 4)}`), "Yard"],
    ["a JMRI file", () => names(`<layout-config><sensors>${sensor.repeat(25_000)}</sensors></layout-config>`), "Yard"],
    [
      "an uploaded recording",
      () => endpoints().uploadRecording(upload(`signalbox-capture 1 loconet${"\r".repeat(MEGABYTE)}wrong\n`)),
      "bad-file",
    ],
    [
      "a DMF file",
      async () => (await loadLocoNetImage("", { payload: `${"\r".repeat(MEGABYTE)}#\n${firmware}` }, "")).product,
      0x74,
    ],
    [
      "a backup",
      () => new RemoteConfiguration().restore(Buffer.from(`[${'"0123456",'.repeat(MEGABYTE / 10)}0]`)),
      "bad-file",
    ],
  ]) {
    it(`between the steps of ${kind}`, async () => {
      const { outcome, turns } = await watchEventLoop(read);
      assert.equal(outcome, expected);
      assert.ok(turns > 25, `${turns} turns`);
    });
  }
});
