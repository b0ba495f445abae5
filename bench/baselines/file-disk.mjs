// Answers DriveWire reads and writes with one file call each, on another thread. Like memory-disk, it checks nothing.
import { openSync, read, write } from "node:fs";
import { serve } from "./serve.mjs";

const WRITE = 0x57;
const OK = Buffer.of(0);
const file = openSync(process.argv[2], "r+");

serve((socket) => {
  socket.on("data", (request) => {
    if (request.length === 2) return socket.write(OK);
    const offset = request.readUIntBE(2, 3) * 256;
    if (request[0] === WRITE) return write(file, request, 5, 256, offset, () => socket.write(OK));
    const sector = Buffer.allocUnsafe(256);
    return read(file, sector, 0, 256, offset, () => socket.write(sector));
  });
});
