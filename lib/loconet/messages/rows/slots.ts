/** The command station's slots, each of which holds a locomotive: asking for, reading, writing and linking them. */
import { toHex } from "../../../core/hex";
import { bits, join, type Bits } from "../bits";
import {
  always,
  byteList,
  choice,
  derived,
  flag,
  integer,
  orElse,
  run,
  switches,
  type Field,
  type OptionalField,
} from "../fields";
import { row } from "../define-row";
import { direction, F0_TO_F4, pagedSlot, pair, sayFunctions, saySpeed, slotWrite, track } from "../shared-fields";

const LAST_LOCO_SLOT = 119;
const SLOTS_IN_A_PAGE = 128;
/** High bytes that no DCC address has, with which some throttles mark a short address. */
const SHORT_ADDRESS_MARKS: readonly unknown[] = [0x7d, 0x7f];

export type SlotUsage = "free" | "common" | "idle" | "inUse";
export type ConsistRole = "none" | "top" | "member" | "middle";
export type SpeedSteps = 14 | 28 | 128 | "trinary";

function statusFields(index: number): {
  usage: OptionalField<SlotUsage>;
  consist: OptionalField<ConsistRole>;
  speedSteps: OptionalField<SpeedSteps>;
  advancedConsist: OptionalField<boolean>;
} {
  const links: Bits = join(bits(index, 0x08), bits(index, 0x40));
  return {
    usage: orElse("inUse", choice(bits(index, 0x30), ["free", "common", "idle", "inUse"])),
    consist: orElse("none", choice(links, ["none", "top", "member", "middle"])),
    speedSteps: orElse(128, choice(bits(index, 0x03), [28, "trinary", 14, 128])),
    advancedConsist: orElse(false, flag(bits(index, 0x04))),
  };
}

function onlySystem(slot: Field<number>): Field<number> {
  return { ...slot, accepts: (frame) => slot.read(frame) % SLOTS_IN_A_PAGE > LAST_LOCO_SLOT };
}

const sayUsage = (usage: SlotUsage): string => (usage === "inUse" ? "in use" : usage);

function saySlot(slot: {
  write: boolean;
  slot: number;
  locoAddress: number;
  speed: number;
  direction: string;
  usage: SlotUsage;
  consist: ConsistRole;
  functions: Record<number, boolean>;
}): string {
  const follows = slot.consist === "member" || slot.consist === "middle";
  const motion = follows ? `follows slot ${slot.speed}` : saySpeed(slot.speed);
  const state = `${sayUsage(slot.usage)}, ${slot.direction}, ${motion}, functions ${sayFunctions(slot.functions)}`;
  return `${slot.write ? "Writing slot" : "Slot"} ${slot.slot}: locomotive ${slot.locoAddress}, ${state}`;
}

function sayMove(fromSlot: number, toSlot: number): string {
  if (fromSlot === 0) return "Asking for the dispatched locomotive";
  if (toSlot === 0) return `Dispatching slot ${fromSlot}`;
  return fromSlot === toSlot ? `Taking slot ${fromSlot} into use` : `Moving slot ${fromSlot} to slot ${toSlot}`;
}

const PAIRINGS = [
  {
    operation: "move",
    opcode: "BA",
    code: "00000...",
    about: "To itself takes a slot into use, to 0 dispatches it, and from 0 asks for the dispatched one.",
    say: sayMove,
  },
  {
    operation: "link",
    opcode: "B9",
    code: "01000...",
    about: "Makes `fromSlot` follow `toSlot` in a consist.",
    say: (fromSlot: number, toSlot: number) => `Linking slot ${fromSlot} to slot ${toSlot}`,
  },
  {
    operation: "unlink",
    opcode: "B8",
    code: "01010...",
    about: "Takes `fromSlot` out of the consist led by `toSlot`.",
    say: (fromSlot: number, toSlot: number) => `Unlinking slot ${fromSlot} from slot ${toSlot}`,
  },
] as const;

export const slotRows = [
  row({
    kind: "locoRequest",
    about: "Asks for the slot of a locomotive. The answer is a `slot`, or an `ack` when none is free.",
    pattern: "1011111.",
    address: "locoAddress",
    fields: {
      locoAddress: pair(2, 1),
      shortAddress: derived("the short address that a high byte of 7D or 7F stands for", (frame) =>
        SHORT_ADDRESS_MARKS.includes(frame[1]) ? frame[2] : undefined,
      ),
      expanded: orElse(false, flag(bits(0, 0x01), "clear")),
    },
    describe: ({ locoAddress, shortAddress }) =>
      `Asking for the slot of locomotive ${shortAddress === undefined ? locoAddress : `${shortAddress} (sent as ${locoAddress})`}`,
  }),
  row({
    kind: "slotRequest",
    about: "Asks for a slot's contents. Slot 0 gives the track status, 123 the clock, 126 and 127 the options.",
    pattern: "BB",
    address: "slot",
    fields: { slot: pagedSlot(1, 2), expanded: orElse(false, flag(bits(2, 0x40))) },
    describe: ({ slot }) => `Asking for slot ${slot}`,
  }),
  row({
    kind: "slot",
    about: "A slot's contents. In a consist's `member` or `middle`, `speed` is the slot that it follows.",
    pattern: "1110.111 0E",
    address: "slot",
    fields: {
      slot: integer(bits(2), { max: LAST_LOCO_SLOT }),
      locoAddress: pair(4, 9),
      speed: orElse(0, integer(bits(5))),
      direction: orElse("forward", direction(6)),
      functions: switches([...F0_TO_F4, ...run(5, 8)], join(bits(6, 0x1f), bits(10, 0x0f))),
      ...statusFields(3),
      status2: orElse(0, integer(bits(8))),
      throttleId: orElse(0, pair(11, 12)),
      track,
      write: slotWrite,
      expanded: always(false),
    },
    describe: saySlot,
  }),
  ...[
    {
      expanded: false,
      pattern: "1110.111 0E 01111...",
      slot: integer(bits(2, 0x07), { from: 120 }),
      first: 3,
      last: 12,
    },
    { expanded: true, pattern: "1110.110 15", slot: onlySystem(pagedSlot(3, 2)), first: 4, last: 19 },
  ].map(({ expanded, pattern, slot, first, last }) =>
    row({
      kind: "systemSlot",
      about: "A slot that the command station keeps for itself: the last eight of each 128.",
      pattern,
      address: "slot",
      fields: {
        slot,
        data: byteList(run(first, last).map((index) => bits(index))),
        write: slotWrite,
        expanded: always(expanded),
      },
      describe: ({ slot, data, write }) => `${write ? "Writing system" : "System"} slot ${slot}: ${toHex(data)}`,
    }),
  ),
  row({
    kind: "slot",
    about: "An expanded slot's contents.",
    pattern: "1110.110 15",
    address: "slot",
    fields: {
      slot: pagedSlot(3, 2),
      locoAddress: pair(5, 6),
      speed: orElse(0, integer(bits(8))),
      direction: orElse("forward", direction(10)),
      functions: switches(
        [12, 20, 28, ...F0_TO_F4, ...run(5, 11), ...run(13, 19), ...run(21, 27)],
        join(bits(9, 0x70), bits(10, 0x1f), bits(11), bits(12), bits(13)),
      ),
      ...statusFields(4),
      throttleId: orElse(0, pair(18, 19)),
      track,
      write: slotWrite,
      expanded: always(true),
    },
    describe: saySlot,
  }),
  ...[
    { expanded: false, pattern: "B5", slot: integer(bits(1)), status: 2 },
    { expanded: true, pattern: "D4 00111... .. 60", slot: pagedSlot(2, 1), status: 4 },
  ].map(({ expanded, pattern, slot, status }) =>
    row({
      kind: "slotStatus",
      about: "Sets a slot's status. `common` releases it.",
      pattern,
      address: "slot",
      fields: { slot, ...statusFields(status), expanded: always(expanded) },
      describe: ({ slot, usage }) => `Marking slot ${slot} ${sayUsage(usage)}`,
    }),
  ),
  ...PAIRINGS.flatMap(({ operation, opcode, code, about, say }) =>
    [
      { expanded: false, pattern: opcode, fromSlot: integer(bits(1)), toSlot: integer(bits(2)) },
      { expanded: true, pattern: `D4 00111... .. ${code}`, fromSlot: pagedSlot(2, 1), toSlot: pagedSlot(4, 3) },
    ].map(({ expanded, pattern, fromSlot, toSlot }) =>
      row({
        kind: "slotPair",
        about,
        pattern,
        address: "fromSlot",
        fields: { operation: always(operation), fromSlot, toSlot, expanded: always(expanded) },
        describe: ({ fromSlot, toSlot }) => say(fromSlot, toSlot),
      }),
    ),
  ),
];
