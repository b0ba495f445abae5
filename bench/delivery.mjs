// Messages poured in as fast as TCP takes them, and counted by the node after the input node.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { alternate, awaitOneClient, median, perSecond, startQuiet, within } from "./rig.mjs";
import { eventFrame, sensorReport, tcpConnection } from "#support/traffic";

const COUNT = 200_000;
const ROUNDS = 5;

async function deliver(makeFlow, load, answer) {
  const { port, client } = await awaitOneClient();
  const red = await startQuiet([...makeFlow(port), { id: "count", type: "counter", every: COUNT, wires: [] }]);
  const socket = (await client).on("data", (bytes) => answer(socket, bytes));
  await setTimeout(1000);
  const pour = () =>
    new Promise((resolve) => {
      red.process.on("message", ({ counted }) => counted && resolve());
      socket.write(load);
    });
  const [rates] = await within("delivery", alternate(ROUNDS, [() => perSecond(COUNT, pour)]));
  assert.equal((await red.measure()).counts.count, COUNT * (ROUNDS + 1));
  await red.stop();
  return median(rates);
}

export default async function delivery() {
  const many = (make) => Array.from({ length: COUNT }, (_, index) => make(index));
  const input = (type, rest) => ({ id: "in", type, connection: "bus", wires: [["count"]], ...rest });
  const loconet = await deliver(
    (port) => [tcpConnection(port), input("loconet-in", { kind: "sensor" })],
    Buffer.concat(many((index) => sensorReport((index % 4096) + 1, (index >> 12) % 2 === 0))),
    (socket, bytes) => socket.write(bytes),
  );
  const can = await deliver(
    (port) => [{ id: "bus", type: "openlcb-connection", transport: "tcp", port }, input("openlcb-event-in")],
    Buffer.from(many((index) => eventFrame(index % 4096)).join("")),
    () => {},
  );
  return [
    { figure: "LocoNet messages delivered to a flow", unit: "/s", ours: loconet, baseline: 400, atLeast: 100 },
    { figure: "CAN frames delivered to a flow", unit: "/s", ours: can, baseline: 1000, atLeast: 100 },
  ];
}
