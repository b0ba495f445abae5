import assert from "node:assert/strict";
import { saveDiary } from "#lib/simulator/diary";
import { practiceDisk } from "#lib/simulator/corsham/flex-disk";
import { basicDisk, directoryOf, put, readerOf } from "../disk/filesystems/images.mjs";

describe("A simulated computer's diary", () => {
  for (const [system, makeDisk] of Object.entries({ "Disk BASIC": basicDisk, FLEX: practiceDisk })) {
    it(`gets a new file at each save, and keeps the last three, on ${system}`, async () => {
      const image = makeDisk();
      const disk = { ...readerOf(image), write: async (sector, data) => put(image, sector, 0, data) };
      for (let day = 0; day < 5; day++) await saveDiary(disk);
      const names = (await directoryOf(image)).files.map(({ name }) => name).filter((name) => name.startsWith("DIARY"));
      assert.deepEqual(names.sort(), ["DIARY3.TXT", "DIARY4.TXT", "DIARY5.TXT"]);
    });
  }
});
