// Answers DriveWire reads and writes from memory. It checks nothing, and takes each request to arrive whole.
import { serve } from "./serve.mjs";

const WRITE = 0x57;
const OK = Buffer.of(0);
const disk = Buffer.alloc(630 * 256);

serve((socket) => {
  socket.on("data", (request) => {
    if (request.length === 2) return socket.write(OK);
    const offset = request.readUIntBE(2, 3) * 256;
    if (request[0] !== WRITE) return socket.write(disk.subarray(offset, offset + 256));
    request.copy(disk, offset, 5, 261);
    return socket.write(OK);
  });
});
