import type { Timers } from "../core/timers";
import { decode } from "../dccex/messages/replies";
import type { Channel } from "../link/channel";
import { DccExStation } from "../simulator/dccex/station";
import type { CapturedMessage } from "./message";

/**
 * The command station of a DCC-EX replay. It takes what the flow sends, and has the sensors and turnouts that the
 * recording mentions. A recorded refusal or banner answered the recording computer, and would mislead this one.
 */
export function standInForDccEx(channel: Channel, timers: Timers): (message: CapturedMessage) => void {
  const station = new DccExStation({ timers });
  station.obey("1");
  station.attach(channel);
  return ({ wire, own }) => {
    if (own) return;
    const reply = decode(wire);
    if (reply.kind === "sensor") {
      station.setSensor(reply.id, reply.active);
    } else if (reply.kind === "turnout") {
      station.turnouts.set(reply.id, { name: "", isThrown: reply.position === "thrown" });
      station.broadcast(wire);
    } else if (reply.kind === "power" && /^[AB]$/.test(reply.track)) {
      station.obey(`${Number(reply.on)} ${reply.track}`);
    } else if (reply.kind !== "refused" && reply.kind !== "banner" && reply.kind !== "capacity") {
      station.broadcast(wire);
    }
  };
}
