import { listenLink } from "../../lib/link/listen";
import { memoryLink } from "../../lib/link/memory";
import { serialLink } from "../../lib/link/serial";
import { tcpLink } from "../../lib/link/tcp";
import { ADAPTERS } from "../../lib/openlcb/can/adapters";
import type { BusOptions } from "../../lib/openlcb/network/bus";
import { BoardConfiguration } from "../../lib/simulator/openlcb/board-configuration";
import { SimulatedIoBoard } from "../../lib/simulator/openlcb/io-board";
import { SimulatedTrains } from "../../lib/simulator/openlcb/trains";
import type { Settings } from "../common/fields";
import { replayOf } from "../common/bus/connection";
import type { OpenLcbConnection } from "../common/bus/services";
import type { Owner } from "../common/owner";
import type { busFields } from "./settings";

export type BusSettings = Settings<typeof busFields>;
type Links = Pick<BusOptions, "link" | "hub" | "dialect" | "baudRate" | "paced"> &
  Pick<OpenLcbConnection, "board" | "replay">;

function adapterLink({ timers }: Owner, settings: BusSettings): Links {
  if (settings.path === undefined) return {};
  const { path, baudRate } = settings;
  const adapter = ADAPTERS[settings.adapter];
  return { link: serialLink({ ...adapter, path, baudRate }, timers), dialect: adapter.dialect, baudRate };
}

/** The links that the settings ask for, not yet open. */
export function makeLinks(owner: Owner, settings: BusSettings): Links {
  const { timers } = owner;
  switch (settings.transport) {
    case "simulator": {
      const board = new SimulatedIoBoard({ timers });
      new BoardConfiguration(board);
      new SimulatedTrains(board.node);
      owner.onClose(() => board.close());
      return { board, paced: board.timing.paced, link: memoryLink((far) => board.attach(far), timers) };
    }
    case "serial":
      return adapterLink(owner, settings);
    case "tcp":
      return { link: tcpLink({ host: settings.host, port: settings.port }, timers) };
    case "replay":
      return replayOf("openlcb", owner, settings);
    case "listen": {
      const hub = listenLink({ host: settings.host, port: settings.port }, timers);
      const adapter = adapterLink(owner, settings);
      hub.dropped.on(warnOncePerMinute(owner));
      // With an adapter, the bus shows the adapter's state. Log the hub's too, or a port in use would go unnoticed.
      if (adapter.link) owner.logLink(hub);
      return { ...adapter, hub };
    }
  }
}

const WARNING_INTERVAL_MS = 60_000;

/** For trouble that a peer can cause as often as it likes. */
export function warnOncePerMinute(owner: Owner): (problem: Error) => void {
  let warnedAt = -Infinity;
  return ({ message }) => {
    if (owner.timers.now() - warnedAt < WARNING_INTERVAL_MS) return;
    warnedAt = owner.timers.now();
    owner.warn(message);
  };
}
