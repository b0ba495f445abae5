/** Commands and replies in words, for the traffic view. */
import { formatTime, toHourAndMinute } from "../../clock/time-of-day";
import { EMERGENCY_STOP } from "../../core/dcc/speeds";
import { wordFor } from "../../core/values";
import type { PointKind } from "../points";
import { decodeCommand } from "./commands";
import type { Reply } from "./replies";

/** Gives "Yard throat (turnout T5)", or "Turnout T5". */
export type Namer = (kind: PointKind | "locomotive" | "signalAspect", id: number) => string;

/** A command with no words of its own is given as it is. */
export function describeCommand(text: string, name: Namer): string {
  const command = decodeCommand(text);
  switch (command.kind) {
    case "speed":
      return `${name("locomotive", command.address)}: ${motionInWords(command)}`;
    case "function":
      return `${name("locomotive", command.address)}: F${command.number} ${wordFor("light", command.on)}`;
    case "locoQuery":
      return `${name("locomotive", command.address)}: asked for its speed`;
    case "accessory":
      return `${name("accessory", command.address)} ${wordFor("turnout", command.on)}`;
    case "turnout":
      return `${name("turnout", command.id)} ${wordFor("turnout", command.on)}`;
    case "aspect":
      return `${name("signalAspect", command.address)} aspect ${command.aspect}`;
    case "power":
      return powerInWords(command);
    case "stopAll":
      return "Stop all trains";
    case "status":
      return "Asked how everything stands";
    default:
      return text;
  }
}

export function describeReply(text: string, reply: Reply, name: Namer): string {
  switch (reply.kind) {
    case "sensor":
      return `${name("sensor", reply.id)} ${wordFor("sensor", reply.active)}`;
    case "turnout":
      return `${name("turnout", reply.id)} is ${reply.position}`;
    case "locomotive":
      return `${name("locomotive", reply.address)} has ${motionInWords(reply)}`;
    case "power":
      return powerInWords(reply);
    case "trackMode":
      return `Track ${reply.track} is set up as ${reply.mode}`;
    case "overload":
      return `Short circuit on track ${reply.track}`;
    case "currents":
      return `Track currents: ${reply.milliamps.map((each) => (each < 0 ? "short circuit" : `${each} mA`)).join(", ")}`;
    case "paused":
      return reply.paused ? "All trains are paused" : "Trains are not paused";
    case "clock":
      return `Fast clock ${formatTime(toHourAndMinute(reply.minutes))}`;
    case "banner":
      return `DCC-EX ${reply.version}`;
    case "refused":
      return "The command was refused";
    default:
      return text;
  }
}

function motionInWords({ speed, direction }: { speed: number; direction: string }): string {
  return `${speed === EMERGENCY_STOP ? "emergency stop" : `speed ${speed}`}, ${direction}`;
}

function powerInWords({ track, on }: { track: string; on: boolean }): string {
  return `Power ${wordFor("power", on)}${track && `, track ${track}`}`;
}
