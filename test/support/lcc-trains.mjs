import { memoryLink } from "#lib/link/memory";
import { openLcbDriver } from "#lib/openlcb/driver/driver";
import { OpenLcbBus } from "#lib/openlcb/network/bus";
import { SimulatedIoBoard } from "#lib/simulator/openlcb/io-board";
import { SimulatedTrains } from "#lib/simulator/openlcb/trains";
import { ADDRESS } from "./cab-suite.mjs";
import { OUR_ID, PEER_ID } from "./lcc.mjs";
import { VirtualTimers } from "./virtual-timers.mjs";

/** Two buses and the simulated trains on a paced wire, as `cabSuite` wants them. */
export async function lccWithTrains() {
  const timers = new VirtualTimers();
  const board = new SimulatedIoBoard({ timers, paced: true, delayMs: 2 });
  const trains = new SimulatedTrains(board.node);
  const cable = { plugged: true };
  const link = memoryLink((far) => {
    if (!cable.plugged) throw new Error("unplugged");
    board.attach((cable.end = far));
  }, timers);
  const bus = new OpenLcbBus({ nodeId: OUR_ID, link, timers });
  const rivalBus = new OpenLcbBus({ nodeId: PEER_ID, link: memoryLink((far) => board.attach(far), timers), timers });
  bus.open();
  rivalBus.open();
  await timers.advance(2000);
  return {
    ...{ timers, board, bus, rivalBus },
    driver: openLcbDriver(bus),
    rival: openLcbDriver(rivalBus),
    train: () => trains.get(ADDRESS),
    motion: () => trains.get(ADDRESS).motion,
    halt: () => board.node.events.produce("01.00.00.00.00.00.FF.FD"),
    cut() {
      cable.plugged = false;
      return cable.end.close();
    },
    mend: () => void (cable.plugged = true),
  };
}
