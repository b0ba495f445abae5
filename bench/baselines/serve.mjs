import { createServer } from "node:net";

export function serve(accept) {
  const server = createServer({ noDelay: true }, (socket) => accept(socket.on("error", () => {})));
  server.listen(0, "127.0.0.1", () => process.send(server.address().port));
  process.on("disconnect", () => process.exit());
}
