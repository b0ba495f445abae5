// Answers a sensor with a turnout straight from the socket, outside Node-RED: the least that the trip can take.
import { connect } from "node:net";

const [THROWN, CLOSED] = [Buffer.of(0xb0, 0x04, 0x10, 0x5b), Buffer.of(0xb0, 0x04, 0x30, 0x7b)];
const socket = connect({ host: "127.0.0.1", port: Number(process.argv[2]), noDelay: true });
socket.on("data", (bytes) => {
  if (bytes.at(-4) === 0xb2) socket.write(bytes.at(-2) & 0x10 ? THROWN : CLOSED);
});
process.send("ready");
process.on("disconnect", () => process.exit());
