import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { RECENT_MS } from "#lib/flow/loops/recent-commands";
import { bytes } from "#support/bytes";
import { startNodeRed } from "#support/node-red";
import { dial, echo, freePort, serveOne } from "#support/peers";
import { savedFlowFolder } from "#support/saved-flow";
import { digits, eventFrame, LONG, seededRandom, sensorReport, tcpConnection, withChecksum } from "#support/traffic";

const MESSAGES = LONG ? 10_000_000 : 300_000;
const BATCH = { loconet: 4500, can: 4500, sectors: 1000 };
const ROUNDS = MESSAGES / (BATCH.loconet + BATCH.can + BATCH.sectors);
const FLAT_BYTES = 2 * 2 ** 20;

describe(`${MESSAGES.toLocaleString("en-US")} mixed messages`, () => {
  const random = seededRandom();
  const seven = () => random(128);
  const pick = (makers) => makers[random(makers.length)]();
  const many = (count, makers) => Array.from({ length: count }, () => pick(makers));
  const alias = () => digits(1 + random(0xffe), 3);
  const eightBytes = () => digits(random(2 ** 32), 8) + digits(random(2 ** 32), 8);

  const LOCONET = [
    () => sensorReport(1 + random(4096), random(2)),
    () => withChecksum(0xb0, seven(), random(64)),
    () => withChecksum(0xa0, seven(), seven()),
    () => withChecksum(0xd0, random(64), seven(), seven(), seven()),
    () => withChecksum(0xe7, 0x0e, ...Array.from({ length: 11 }, seven)),
    () => withChecksum(0xe5, 0x10, ...Array.from({ length: 13 }, seven)),
    () => Buffer.of(0xb2, seven()),
  ];
  const CAN = [
    () => eventFrame(random(2 ** 32)),
    () => `:X195B4${alias()}N${eightBytes()};`,
    () => `:X19544${alias()}N${eightBytes()};`,
    () => `:X10701${alias()}N${eightBytes().slice(4)};`,
    () => `:X19F16${alias()}N${eightBytes()};`,
    () => `:X1B${alias()}${alias()}N${eightBytes()};`,
    () => ":X195B4",
  ];
  // Of an image whose bytes are all A5, with the sum sent ahead.
  const sectorRead = () => bytes(`D2 00 ${digits(random(630), 6)} A500`);

  it("leave the heap flat", async function () {
    this.timeout(ROUNDS * 20_000);
    const [station, hub, port] = [await serveOne(echo), await serveOne(), await freePort()];
    const counted = (id, type, settings) => [
      { id, type, ...settings, wires: [[`${id} count`]] },
      { id: `${id} count`, type: "counter", wires: [] },
    ];
    const flow = [
      tcpConnection(station.port),
      { id: "lcc", type: "openlcb-connection", transport: "tcp", port: hub.port },
      ...counted("all", "loconet-in", { connection: "bus" }),
      ...counted("changes", "loconet-in", { connection: "bus", kind: "sensor", changesOnly: true, offDelay: 1 }),
      ...counted("events", "openlcb-event-in", { connection: "lcc" }),
      ...counted("loconet end", "loconet-in", { connection: "bus", kind: "notice" }),
      ...counted("lcc end", "openlcb-event-in", { connection: "lcc", event: "05.01.01.02.00.00.00.00" }),
      ...counted("disk", "drivewire-server", {
        transport: "listen",
        port,
        folder: "disks",
        drives: [{ drive: 0, file: "games.dsk" }],
      }),
    ];
    const red = await startNodeRed(flow, { userDir: savedFlowFolder(), quiet: true, execArgv: ["--expose-gc"] });
    const coco = await dial(port);
    await red.until(() => station.peer && hub.peer);

    async function round(number) {
      station.peer.write(Buffer.concat([...many(BATCH.loconet, LOCONET), withChecksum(0x8a)]));
      hub.peer.write(`${many(BATCH.can, CAN).join("")}:X195B4255N0501010200000000;`);
      coco.write(Buffer.concat(many(BATCH.sectors, [sectorRead])));
      await coco.read(BATCH.sectors * 257);
      await red.until(async () => {
        const { counts } = await red.measure();
        return counts["loconet end count"] === number && counts["lcc end count"] === number;
      });
    }
    const used = async () => {
      // The loop guard remembers the last two seconds, which is megabytes at this rate. Two lone messages replace that.
      for (let lone = 0; lone < 2; lone++) {
        await setTimeout(RECENT_MS + 200);
        const { counts: before } = await red.measure();
        station.peer.write(withChecksum(0xa0, 1, lone));
        await red.until(async () => (await red.measure()).counts["all count"] > before["all count"]);
      }
      const { heapUsed, arrayBuffers } = await red.measure({ collect: true });
      return heapUsed + arrayBuffers;
    };

    try {
      // The bounded tables of known states and nodes fill first.
      const FILLING = 40;
      // Each reading waits for the loop guard, so the short run takes only the two that are compared.
      const readings = LONG ? [1, 2, 3, 4, 5].map((fifth) => (fifth * ROUNDS) / 5) : [1, ROUNDS];
      const sizes = [];
      for (let number = 1; number <= FILLING + ROUNDS; number++) {
        await round(number);
        if (readings.includes(number - FILLING)) sizes.push(await used());
      }
      const [early, late] = [sizes[0], sizes.at(-1)];
      assert.ok(
        late - early < FLAT_BYTES,
        `Memory went ${sizes.map((size) => (size / 2 ** 20).toFixed(1)).join(", ")} MB`,
      );
      const { counts } = await red.measure();
      assert.ok(counts["disk count"] >= ROUNDS * BATCH.sectors && counts["all count"] >= ROUNDS * BATCH.loconet * 0.8);
    } finally {
      coco.close();
      await Promise.all([station.link.close(), hub.link.close()]);
    }
  });
});
