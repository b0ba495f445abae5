/** Which locomotive is where: Digitrax transponding, RailCom and LISSY. */
import { bits, join } from "../bits";
import { always, choice, flag, ifSmallEnough, integer, orElse, type Field, type OptionalField } from "../fields";
import { row } from "../define-row";
import { direction, pair } from "../shared-fields";

interface AddressForm {
  /** The pattern of the address's high byte. */
  readonly high: string;
  readonly loco: { locoAddress: Field<number>; longAddress: OptionalField<boolean> };
}

/** A short address has 7D where a long one has its high byte. */
function addressForms(high: number): AddressForm[] {
  return [
    { high: "7D", loco: { locoAddress: ifSmallEnough(integer(bits(high + 1))), longAddress: always(false) } },
    { high: "..", loco: { locoAddress: pair(high + 1, high), longAddress: always(true) } },
  ];
}

function zone(high: number): Field<number> {
  return integer(join(bits(high + 1), bits(high, 0x1f)), { from: 1 });
}

function sayPresence(report: { locoAddress: number; zone: number; present: boolean }): string {
  return `Locomotive ${report.locoAddress} ${report.present ? "is in" : "has left"} zone ${report.zone}`;
}

const lissyUnit = integer(join(bits(4), bits(3, 0x1f)));
const lissyCategory = orElse(1, integer(bits(2), { from: 1 }));

export const detectionRows = [
  ...addressForms(3).map(({ high, loco }) =>
    row({
      kind: "transponder",
      about: "A locomotive has entered or left a zone.",
      pattern: `D0 00...... .. ${high}`,
      address: "zone",
      fields: { zone: zone(1), ...loco, present: flag(bits(1, 0x20)), railcom: always(false) },
      describe: sayPresence,
    }),
  ),
  ...addressForms(4).flatMap(({ high, loco }) => [
    row({
      kind: "transponder",
      about: "The same from a RailCom detector, which also sees the way the locomotive faces.",
      pattern: `E0 09 00...... .. ${high}`,
      address: "zone",
      fields: {
        zone: zone(2),
        ...loco,
        present: flag(bits(2, 0x20)),
        facing: orElse("forward", direction(6, 0x40)),
        railcom: always(true),
      },
      describe: sayPresence,
    }),
    row({
      kind: "railcomValue",
      about: "A value that a decoder reports over RailCom, such as its real speed.",
      pattern: `E0 09 010..... .. ${high}`,
      address: "zone",
      fields: { zone: zone(2), ...loco, index: integer(bits(6, 0x3e)), value: integer(join(bits(7), bits(6, 0x01))) },
      describe: ({ locoAddress, zone, index, value }) =>
        `Locomotive ${locoAddress} in zone ${zone} reports RailCom value ${index} as ${value}`,
    }),
  ]),
  ...addressForms(3).flatMap(({ high, loco }) => [
    row({
      kind: "locoFind",
      about: "Asks the transponding detectors where a locomotive is.",
      pattern: `E5 09 40 ${high}`,
      address: "locoAddress",
      fields: loco,
      describe: ({ locoAddress }) => `Asking where locomotive ${locoAddress} is`,
    }),
    row({
      kind: "locoFound",
      about: "The answer to `locoFind`.",
      pattern: `E5 09 00 ${high}`,
      address: "locoAddress",
      fields: { ...loco, zone: zone(5) },
      describe: ({ locoAddress, zone }) => `Locomotive ${locoAddress} found in zone ${zone}`,
    }),
  ]),
  row({
    kind: "lissy",
    about: "A locomotive has passed a LISSY receiver.",
    pattern: "E4 08",
    address: "unit",
    fields: {
      unit: lissyUnit,
      locoAddress: pair(6, 5),
      category: lissyCategory,
      heading: orElse("unknown", choice(bits(3, 0x60), { 0: "unknown", 2: "north", 3: "south" })),
    },
    describe: ({ unit, locoAddress, heading }) =>
      `Locomotive ${locoAddress} passed LISSY ${unit}${heading === "unknown" ? "" : `, heading ${heading}`}`,
  }),
  row({
    kind: "lissySpeed",
    about: "The speed that a LISSY receiver measured.",
    pattern: "E4 08 .. 001.....",
    address: "unit",
    fields: { unit: lissyUnit, speed: pair(6, 5), category: lissyCategory },
    describe: ({ unit, speed }) => `LISSY ${unit} measured speed ${speed}`,
  }),
];
