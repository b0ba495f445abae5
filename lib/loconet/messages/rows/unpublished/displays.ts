/** What a throttle is told to show, and what signalling boards report. */
import { toHex } from "../../../../core/hex";
import { bits, join, peerByte } from "../../bits";
import { byteList, choice, flag, integer, orElse, run, text, type OptionalField } from "../../fields";
import { row } from "../../define-row";
import { pair } from "../../shared-fields";

const lit = (mask: number): OptionalField<boolean> => orElse(false, flag(bits(8, mask)));
const ARMS = ["vertical", "diagonal", "horizontal"] as const;

export const displayRows = [
  row({
    kind: "throttleSemaphore",
    about: "Lights parts of the semaphore on the throttle that has a locomotive.",
    pattern: "E5 10 7F 00 00 0.....00 .. .. .. .. 0111....",
    alsoGeneral: true,
    address: "locoAddress",
    fields: {
      locoAddress: pair(7, 6),
      mast: lit(0x10),
      vertical: lit(0x08),
      diagonal: lit(0x04),
      horizontal: lit(0x02),
      blinking: lit(0x01),
    },
    describe(message) {
      const arms = ARMS.filter((arm) => message[arm]).join(", ") || "no arm";
      return `Semaphore of locomotive ${message.locoAddress}: ${arms}${message.blinking ? ", blinking" : ""}`;
    },
  }),
  row({
    kind: "throttleText",
    about: "Shows eight characters on a throttle. `throttleId` 0 is every throttle.",
    pattern: "E5 10 7F .. .. 0000....",
    alsoGeneral: true,
    fields: { throttleId: orElse(0, pair(3, 4)), text: text(run(1, 8).map((number) => peerByte(number))) },
    describe: ({ throttleId, text }) =>
      `Text for ${throttleId === 0 ? "every throttle" : `throttle ${throttleId}`}: ${JSON.stringify(text)}`,
  }),
  row({
    kind: "securityElement",
    about: "A stretch of signalled track. AX is the way from its A end, and XA the way towards it.",
    pattern: "E4 0A",
    alsoGeneral: true,
    address: "element",
    fields: {
      element: integer(join(bits(3), bits(2)), { from: 1 }),
      occupied: flag(bits(5, 0x01)),
      reservation: orElse("none", choice(bits(5, 0x30), ["none", "AX", "XA", "both"])),
      position: orElse("closed", choice(bits(6, 0x01), ["closed", "thrown"])),
      speedAX: orElse(0, integer(bits(7))),
      speedXA: orElse(0, integer(bits(8))),
    },
    describe: ({ element, occupied, reservation, position }) =>
      `Security element ${element} ${occupied ? "occupied" : "clear"}, turnout ${position}, reservation ${reservation}`,
  }),
  row({
    kind: "signalState",
    about: "A report from a CML SIGM10 or SIGM20. What its bytes mean is not published.",
    pattern: "E4 09 .. .. 00",
    alsoGeneral: true,
    fields: { data: byteList([2, 3, 5, 6, 7].map((index) => bits(index))) },
    describe: ({ data }) => `Signal state report ${toHex(data)}`,
  }),
];
