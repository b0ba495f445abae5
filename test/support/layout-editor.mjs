import { createRequire } from "node:module";
import { listenLink } from "#lib/link/listen";
import { CommandStation } from "#lib/simulator/loconet/command-station";
import { BoardConfiguration } from "#lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { afterEveryTest } from "./cleanup.mjs";
import { openListener } from "./peers.mjs";

const cleanups = [];

/** A command station on a TCP port, closed after the test. `moves` lists its turnout commands, as `5 thrown`. */
export async function startStation() {
  const [station, link, moves] = [new CommandStation(), listenLink({ port: 0 }), []];
  link.opened.on((channel) => station.attach(channel));
  station.traffic.on(({ message: { kind, on, address, position } }) => {
    if (kind === "turnout" && on) moves.push(`${address} ${position}`);
  });
  cleanups.push(() => Promise.all([station.close(), link.close()]));
  return { station, link, moves, port: await openListener(link) };
}

/** An LCC board with its configuration, on a TCP port, closed after the test. */
export async function startBoard(name) {
  const [board, link] = [new SimulatedIoBoard(), listenLink({ port: 0 })];
  board.node.setSnip({ name });
  new BoardConfiguration(board);
  link.opened.on((channel) => board.attach(channel));
  cleanups.push(() => Promise.all([board.close(), link.close()]));
  return { board, port: await openListener(link) };
}

/** Calls an endpoint under `signalbox/`: a GET, or a POST of JSON or of a file's bytes. */
export async function callEndpoint(red, path, body, token) {
  const isFile = body instanceof Uint8Array;
  const response = await fetch(`${red.url}/signalbox/${path}`, {
    method: body === undefined ? "GET" : "POST",
    body: isFile ? body : JSON.stringify(body),
    headers: {
      "Content-Type": isFile ? "application/octet-stream" : "application/json",
      ...(token && { Authorization: `Bearer ${token}` }),
    },
  });
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json");
  return { status: response.status, body: isJson ? JSON.parse(text) : text };
}

export const PASSWORD = "test password";

/** Node-RED settings with two users: `admin` may do everything, and `visitor` may only read. */
export function loginSettings() {
  const require = createRequire(createRequire(import.meta.url).resolve("node-red"));
  const password = require("bcryptjs").hashSync(PASSWORD, 4);
  const users = Object.entries({ admin: "*", visitor: "read" }).map(([username, permissions]) => ({
    username,
    password,
    permissions,
  }));
  return { adminAuth: { type: "credentials", users } };
}

export async function logIn(red, username) {
  const scope = username === "admin" ? "*" : "read";
  const form = { client_id: "node-red-admin", grant_type: "password", scope, username, password: PASSWORD };
  const response = await fetch(`${red.url}/auth/token`, { method: "POST", body: new URLSearchParams(form) });
  return (await response.json()).access_token;
}

afterEveryTest(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));
