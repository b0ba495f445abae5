// Eight clients, each sending event frames and receiving those of the other seven.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { dial, freePort } from "#support/peers";
import { eventFrame } from "#support/traffic";
import { alternate, median, perSecond, startBaseline, startQuiet, within } from "./rig.mjs";

const CLIENTS = 8;

async function join(port) {
  const sockets = [];
  while (sockets.length < CLIENTS) sockets.push((await dial(port)).end);
  // The hub's own node greets the newcomers, and asks who is behind an alias that it has not met.
  for (const socket of sockets) socket.write(eventFrame(0));
  await setTimeout(1000);
  return sockets;
}

/** Each client sends a burst, and the next ones go when all have heard all. Counting bytes shows that none is lost. */
function trade(sockets, burst, bursts) {
  return new Promise((resolve) => {
    const expected = burst.length * (CLIENTS - 1);
    const heard = sockets.map(() => 0);
    let [sent, complete] = [0, 0];
    const next = () => {
      if (sent++ === bursts) return resolve();
      heard.fill((complete = 0));
      for (const socket of sockets) socket.write(burst);
    };
    sockets.forEach((socket, index) =>
      socket.removeAllListeners("data").on("data", (bytes) => {
        if ((heard[index] += bytes.length) > expected)
          assert.fail(`More arrived than was sent: ${bytes.subarray(-200)}`);
        if (heard[index] === expected && ++complete === CLIENTS) next();
      }),
    );
    next();
  });
}

export default async function hub() {
  const port = await freePort();
  const red = await startQuiet([{ id: "bus", type: "openlcb-connection", transport: "listen", port }]);
  const relay = await startBaseline("relay");
  const groups = [await join(port), await join(relay.port)];
  const figures = [];
  for (const [frames, bursts] of [
    [1, 500],
    [32, 250],
  ]) {
    const burst = Buffer.from(Array.from({ length: frames }, (_, index) => eventFrame(index)).join(""));
    const runs = groups.map(
      (sockets) => () => perSecond(CLIENTS * frames * bursts, () => trade(sockets, burst, bursts)),
    );
    const [ours, baseline] = (await within("hub", alternate(9, runs, 2))).map(median);
    figures.push({
      figure: `Hub frames, 8 clients, ${frames} to a write`,
      unit: "/s",
      ours,
      baseline,
      atLeast: 0.5,
    });
  }
  for (const socket of groups.flat()) socket.destroy();
  await Promise.all([red.stop(), relay.stop()]);
  return figures;
}
