import { isMoving } from "../../core/dcc/speeds";
import { run, type Switches } from "../messages/fields";
import type { MessageInput, MessageOf } from "../messages/table";
import type { FunctionEncoding } from "./choices";
import type { LocoState } from "./loco-state";

const ID_LOW = 0x7f;
const WITH_DIRECTION = run(0, 4);
const SOUNDS = run(5, 8);
const HIGH_GROUPS = {
  packet: [run(9, 12), run(13, 20), run(21, 28)],
  uhlenbrock: [run(9, 12), run(13, 19), run(21, 27), [12, 20, 28]],
};
const EXPANDED_GROUPS = [run(0, 6), run(7, 13), run(14, 20), run(21, 28)];
/** Only a DCC packet carries these, whatever the slot and the encoding. */
const PACKET_ONLY_GROUPS = [run(29, 36), run(37, 44), run(45, 52), run(53, 60), run(61, 68)];

/** The parts of the state to send, whether or not they have changed. */
export interface Touched {
  readonly speed: boolean;
  readonly direction: boolean;
  readonly functions: readonly number[];
}

/** The messages that bring a slot to this state. Each sets a whole group, so it repeats the others in it. */
export function driveMessages(
  held: MessageOf<"slot">,
  state: LocoState,
  touched: Touched,
  encoding: FunctionEncoding,
): MessageInput[] {
  const { slot, locoAddress } = held;
  const { speed, direction } = state;
  const unsent = new Set(touched.functions);
  const pick = (group: readonly number[]): Switches =>
    Object.fromEntries(group.map((number) => [number, state.functions[number] ?? false]));
  const take = (group: readonly number[]): boolean => group.filter((number) => unsent.delete(number)).length > 0;
  const groups = (all: readonly number[][]): Switches[] => all.filter(take).map(pick);
  const packet = (functions: Switches): MessageInput => ({ kind: "packetFunctions", locoAddress, functions });
  const highest = groups(PACKET_ONLY_GROUPS).map(packet);

  if (held.expanded) {
    const common = { slot, encoding: "expanded", throttleIdLow: held.throttleId & ID_LOW } as const;
    return [
      ...(touched.speed || touched.direction ? [{ kind: "speed", speed, direction, ...common } as const] : []),
      ...groups(EXPANDED_GROUPS).map((functions) => ({ kind: "functions", functions, ...common }) as const),
      ...highest,
    ];
  }
  const messages: MessageInput[] = [];
  if (take(WITH_DIRECTION) || touched.direction) {
    messages.push({ kind: "directionFunctions", slot, direction, functions: pick(WITH_DIRECTION) });
  }
  // A train is turned before it sets off, and stopped before it is turned.
  if (touched.speed) messages.splice(isMoving(speed) ? 1 : 0, 0, { kind: "speed", slot, speed });
  for (const functions of groups([SOUNDS])) messages.push({ kind: "functions", slot, encoding: "standard", functions });
  for (const functions of groups(HIGH_GROUPS[encoding])) {
    messages.push(encoding === "packet" ? packet(functions) : { kind: "functions", slot, encoding, functions });
  }
  return [...messages, ...highest];
}
