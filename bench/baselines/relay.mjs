// Copies whatever one client sends to all the others, without looking at it.
import { serve } from "./serve.mjs";

const clients = new Set();
serve((socket) => {
  clients.add(socket);
  socket.on("close", () => clients.delete(socket));
  socket.on("data", (bytes) => {
    for (const other of clients) if (other !== socket) other.write(bytes);
  });
});
