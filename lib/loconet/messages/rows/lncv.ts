/** LocoNet configuration variables, the settings of Uhlenbrock and Digikeijs modules. */
import { bits, join, octet } from "../bits";
import { always, flag, integer, orElse, type Field } from "../fields";
import { row } from "../define-row";

const TOP_BITS = 6;

/** The three 16-bit values of a message, counted from 0. */
function word(order: number): Field<number> {
  const bit = 2 * order;
  return integer(join(octet(TOP_BITS + 1 + bit, TOP_BITS, bit), octet(TOP_BITS + 2 + bit, TOP_BITS, bit + 1)));
}

/** The command, then the flags byte, whose top bit travels with the others. */
function tail(command: string, topFlag: "0" | "1", flags: string): string {
  return `${command} 0${topFlag}...... .. .. .. .. .. .. ${flags}`;
}

const deviceClass = word(0);
const cv = word(1);
const value = word(2);
const moduleAddress = word(2);
const sayModule = (module: { deviceClass: number; moduleAddress: number }): string =>
  `module ${module.moduleAddress} of class ${module.deviceClass}`;

export const lncvRows = [
  row({
    kind: "lncv",
    about: "Reads an LNCV. `deviceClass` is the article number without its last digit.",
    pattern: `ED 0F 01 05 00 ${tail("21", "0", "00")}`,
    address: "deviceClass",
    fields: { operation: always("read"), deviceClass, cv, moduleAddress },
    describe: (message) => `Reading LNCV ${message.cv} of ${sayModule(message)}`,
  }),
  row({
    kind: "lncv",
    about: "Writes an LNCV of whichever module of the class has been started.",
    pattern: `ED 0F 01 05 00 ${tail("20", "0", "00")}`,
    address: "deviceClass",
    fields: { operation: always("write"), deviceClass, cv, value },
    describe: ({ deviceClass, cv, value }) => `Writing ${value} to LNCV ${cv} of class ${deviceClass}`,
  }),
  row({
    kind: "lncv",
    about: "Starts programming a module. Address 65535 reaches any.",
    pattern: `ED 0F 01 05 00 ${tail("21", "1", "00")}`,
    address: "deviceClass",
    fields: { operation: always("start"), deviceClass, moduleAddress },
    describe: (message) => `Starting to program ${sayModule(message)}`,
  }),
  row({
    kind: "lncv",
    about: "Stops programming a module.",
    pattern: `1110.101 0F 01 05 00 ${tail("21", "0", "40")}`,
    address: "deviceClass",
    fields: {
      operation: always("stop"),
      deviceClass,
      moduleAddress,
      asPeer: orElse(false, flag(bits(0, 0x08), "clear")),
    },
    describe: (message) => `Finished programming ${sayModule(message)}`,
  }),
  row({
    kind: "lncv",
    about: "A module's answer to `start` or `read`.",
    pattern: "E5 0F 05 .. .. 1F",
    usual: { 3: 0x49, 4: 0x4b },
    address: "deviceClass",
    fields: { operation: always("value"), deviceClass, cv, value },
    describe: ({ deviceClass, cv, value }) => `LNCV ${cv} of class ${deviceClass} is ${value}`,
  }),
];
