import type { CorshamServer } from "../../corsham/server";

/** Sends a flow message for each LED that the computer sets, and for each tick of its timer. */
export function watchPanel(server: CorshamServer, send: (msg: Record<string, unknown>) => void): void {
  server.ledChanged.on((change) => send({ topic: `led/${change.led}`, payload: change.on, corsham: change }));
  server.ticked.on((tick) => send({ topic: "tick", payload: tick.count, corsham: tick }));
}
