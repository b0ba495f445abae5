/** What a throttle sends to the slot that it holds. Each message sets its whole group of functions. */
import { asOnOff, isRecord } from "../../../core/values";
import { bits, join } from "../bits";
import { always, flag, integer, orElse, run, switches, type OptionalField, type Switches } from "../fields";
import { row } from "../define-row";
import { direction, F0_TO_F4, pagedSlot, sayFunctions, sayOnOff, saySpeed } from "../shared-fields";

const slot = integer(bits(1));
const wideSlot = pagedSlot(2, 1);
/** The low seven bits of the id in the slot. Others ignore a message that carries a different one. */
const throttleIdLow = integer(bits(3));

const STANDARD_GROUPS = [
  { encoding: "standard", group: "F5-F8", pattern: "A2", slot, numbers: run(5, 8), place: bits(2, 0x0f) },
  { encoding: "uhlenbrock", group: "F9-F12", pattern: "A3", slot, numbers: run(9, 12), place: bits(2, 0x0f) },
  ...[
    { group: "F5-F11", code: "07", numbers: run(5, 11), place: bits(4) },
    { group: "F13-F19", code: "08", numbers: run(13, 19), place: bits(4) },
    { group: "F21-F27", code: "09", numbers: run(21, 27), place: bits(4) },
    { group: "F12,F20,F28", code: "05", numbers: [12, 20, 28], place: bits(4, 0x70) },
  ].map(({ code, ...rest }) => ({
    ...rest,
    encoding: "uhlenbrock" as const,
    pattern: `D4 00100... .. ${code}`,
    slot: wideSlot,
  })),
] as const;

const EXPANDED_GROUPS = [
  { group: "F0-F6", code: "00010...", numbers: [...F0_TO_F4, 5, 6] },
  { group: "F7-F13", code: "00011...", numbers: run(7, 13) },
  { group: "F14-F20", code: "00100...", numbers: run(14, 20) },
] as const;

/** F28 has no bit of its own in an expanded message: one code means off and another on. */
function upToF28(f28: boolean): OptionalField<Switches> {
  const field = switches(run(21, 27), bits(4));
  return {
    ...field,
    allowed: `${field.allowed}, and ${String(f28)} under 28`,
    read: (frame) => ({ ...field.read(frame), 28: f28 }),
    fits(value) {
      const { 28: wanted = false, ...others } = isRecord(value) ? value : {};
      return asOnOff(wanted) === f28 && field.fits?.(others) === true;
    },
  };
}

function sayGroup(message: { slot: number; group: string; functions: Switches }): string {
  return `Slot ${message.slot} ${message.group}: ${sayFunctions(message.functions)}`;
}

export const throttleRows = [
  ...(
    [
      { encoding: "standard", pattern: "A0", slot, speed: bits(2) },
      { encoding: "uhlenbrock", pattern: "D4 00100... .. 04", slot: wideSlot, speed: bits(4) },
    ] as const
  ).map(({ encoding, pattern, slot, speed }) =>
    row({
      kind: "speed",
      about: "0 stops, 1 stops at once, and 2 to 127 move.",
      pattern,
      address: "slot",
      fields: { slot, speed: integer(speed), encoding: always(encoding) },
      describe: ({ slot, speed }) => `Slot ${slot} ${saySpeed(speed)}`,
    }),
  ),
  row({
    kind: "speed",
    about: "Speed and direction of an expanded slot.",
    pattern: "D5 0000....",
    address: "slot",
    fields: {
      slot: wideSlot,
      speed: integer(bits(4)),
      direction: direction(1, 0x08),
      throttleIdLow,
      encoding: always("expanded"),
    },
    describe: ({ slot, speed, direction }) => `Slot ${slot} ${direction}, ${saySpeed(speed)}`,
  }),
  ...(
    [
      { encoding: "standard", inConsist: false, pattern: "A1", slot, index: 2 },
      { encoding: "standard", inConsist: true, pattern: "B6", slot, index: 2 },
      { encoding: "uhlenbrock", inConsist: false, pattern: "D4 00100... .. 06", slot: wideSlot, index: 4 },
    ] as const
  ).map(({ encoding, inConsist, pattern, slot, index }) =>
    row({
      kind: "directionFunctions",
      about: `Direction and F0 to F4${inConsist ? " of a locomotive that follows another" : ""}.`,
      pattern,
      address: "slot",
      fields: {
        slot,
        direction: direction(index),
        functions: switches(F0_TO_F4, bits(index, 0x1f)),
        inConsist: always(inConsist),
        encoding: always(encoding),
      },
      describe: ({ slot, direction, functions }) => `Slot ${slot} ${direction}, F0-F4: ${sayFunctions(functions)}`,
    }),
  ),
  ...STANDARD_GROUPS.map(({ encoding, group, pattern, slot, numbers, place }) =>
    row({
      kind: "functions",
      about: `Functions ${group}.`,
      pattern,
      address: "slot",
      fields: { slot, encoding: always(encoding), group: always(group), functions: switches(numbers, place) },
      describe: sayGroup,
    }),
  ),
  ...[
    ...EXPANDED_GROUPS.map(({ group, code, numbers }) => ({ group, code, functions: switches(numbers, bits(4)) })),
    ...[false, true].map((f28) => ({
      group: "F21-F28",
      code: f28 ? "00110..." : "00101...",
      functions: upToF28(f28),
    })),
  ].map(({ group, code, functions }) =>
    row({
      kind: "functions",
      about: `Functions ${group} of an expanded slot.`,
      pattern: `D5 ${code}`,
      address: "slot",
      fields: { slot: wideSlot, encoding: always("expanded"), group: always(group), functions, throttleIdLow },
      describe: sayGroup,
    }),
  ),
  row({
    kind: "singleFunction",
    about: "One function of an expanded slot.",
    pattern: "D4 000.....",
    address: "slot",
    fields: {
      slot: wideSlot,
      function: integer(join(bits(3), bits(4), bits(1, 0x08))),
      on: orElse(true, flag(bits(1, 0x10))),
    },
    describe: (message) => `Slot ${message.slot} F${message.function} ${sayOnOff(message.on)}`,
  }),
];
