/** The settings that each kind of device is shown with. */
import { readInteger, type Range } from "../../../lib/core/values";
import { run } from "../../../lib/loconet/messages/fields";
import { BYTE, LOCO_ADDRESS, SUB_ADDRESS, TARGET_RULES, WORD } from "../../../lib/loconet/programming/request";
import { translateFirst } from "../../common/editor/strings";
import { choiceControl, numberControl, textControl } from "../../common/setup/editor/controls";
import type { RowOptions } from "../../common/setup/editor/row";
import { ERASING_OPTIONS, type Device } from "./device";
import { say } from "./strings";

export interface Setting extends RowOptions {
  /** The numbered settings that it is kept in. Rows that share one are read again when either is written. */
  readonly cvs: readonly number[];
  /** The setting is a whole CV, and so can be written without being read first. */
  readonly isWhole?: boolean;
}

export interface Group {
  readonly label: string;
  readonly description?: string;
  readonly settings: () => Setting[];
}

const CV = { version: 7, maker: 8, configuration: 29, address: [1, 17, 18, 29], driving: [2, 3, 4, 5, 6] };
/** The bits of CV 29 that a user sets. The one for a long address follows from the address. */
const CONFIGURATION_BITS = { direction: 0x01, steps: 0x02, analog: 0x04, railcom: 0x08, curve: 0x10 };
/** Closing this option puts a board back as it left the factory. */
const RESET_OPTIONS: Readonly<Record<string, number>> = { DS64: 7, SE8C: 20, BDL16: 40 };
const OPTIONS_IN_A_GROUP = 16;
/** By the NMRA's number, which a decoder keeps in CV 8. */
const MAKERS: Readonly<Record<string, string>> = {
  11: "NCE",
  13: "Home-made or public domain",
  38: "Broadway Limited",
  48: "Hornby",
  62: "Tams",
  85: "Uhlenbrock",
  97: "Doehler & Haass",
  99: "Lenz",
  101: "Bachmann",
  113: "QSI",
  129: "Digitrax",
  131: "Trix",
  141: "SoundTraxx",
  143: "MRC",
  145: "Zimo",
  151: "ESU",
  153: "TCS",
  157: "Kühn",
  161: "Roco",
};

/** The first group is opened, and so read, at once. */
export function groupsOf(device: Device): Group[] {
  const { target, address } = device.place;
  const group = (key: string, settings: () => Setting[]): Group => ({ label: say(`groups.${key}`), settings });
  const configuration = group("configuration", () => configurationBits(device));
  const driving = group("driving", () => CV.driving.map((cv) => named(device, cv, `cvs.${cv}`)));
  switch (target) {
    case "track":
      return [group("decoder", () => [decoderAddress(device), ...makerAndVersion(device)]), configuration, driving];
    case "main":
      return device.isLocoOnMain ? [driving, configuration] : [];
    case "station":
    case "board":
      return optionGroups(device);
    case "sv1":
      return [
        group("module", () => [
          named(device, 1, "address", TARGET_RULES.sv1.address),
          named(device, 2, "subAddress", SUB_ADDRESS),
        ]),
      ];
    case "sv2":
      return [
        group("module", () => [
          {
            ...numberRow(say("address"), WORD),
            cvs: [],
            read: () => Promise.resolve(String(address)),
            write: (value) => device.moveModule(value),
          },
        ]),
      ];
    case "lncv":
      return [group("module", () => [named(device, 0, "address", { min: 0, max: WORD.max - 1 })])];
  }
}

/** A CV, SV or LNCV under its number. */
export function numbered(device: Device, cv: number, range?: Range): Setting {
  const { target } = device.place;
  return {
    ...numberRow(`${TARGET_RULES[target].cv.name} ${cv}`, range ?? (target === "lncv" ? WORD : BYTE)),
    cvs: [cv],
    isWhole: true,
    warning: () => (cv === CV.maker && (target === "track" || device.isLocoOnMain) ? say("resetsDecoder") : undefined),
    read: () => device.read(cv),
    write: (value) => device.write(cv, value),
  };
}

function named(device: Device, cv: number, key: string, range?: Range): Setting {
  const setting = numbered(device, cv, range);
  return { ...setting, label: `${say(key)} (${setting.label})` };
}

function numberRow(label: string, range: Range): Omit<RowOptions, "read"> {
  return { label, control: numberControl(range.min, range.max), check: (value) => readInteger("value", value, range) };
}

function decoderAddress(device: Device): Setting {
  return {
    ...numberRow(say("address"), LOCO_ADDRESS),
    description: say("addressTip"),
    cvs: CV.address,
    read: () => device.readDecoderAddress(),
    write: (value) => device.writeDecoderAddress(value),
  };
}

function makerAndVersion(device: Device): Setting[] {
  const maker = async (): Promise<string> => {
    const number = await device.read(CV.maker);
    return MAKERS[number] ?? say("otherMaker", { number });
  };
  return [
    { label: say("maker"), control: textControl(), cvs: [], read: maker },
    { label: say("version"), control: textControl(), cvs: [], read: () => device.read(CV.version) },
  ];
}

function configurationBits(device: Device): Setting[] {
  return Object.entries(CONFIGURATION_BITS).map(([name, mask]) => ({
    label: say(`bits.${name}.label`),
    control: choiceControl(["0", "1"].map((value) => [value, say(`bits.${name}.${value}`)] as const)),
    cvs: [CV.configuration],
    read: () => device.readBit(CV.configuration, mask),
    write: (value) => device.writeBit(CV.configuration, mask, value),
  }));
}

function optionGroups(device: Device): Group[] {
  const { target } = device.place;
  const { max } = TARGET_RULES[target].cv;
  // A computer cannot reach every eighth option of a command station.
  const isReachable = (option: number): boolean => target !== "station" || option % 8 !== 0;
  const harmOf = (option: number): string | undefined => {
    if (target === "station") return ERASING_OPTIONS.includes(option) ? say(`stationOptions.${option}`) : undefined;
    return RESET_OPTIONS[device.place.boardType ?? ""] === option ? say("resetsBoard") : undefined;
  };
  const setting = (option: number): Setting => ({
    label: say("option", { option }),
    description: target === "station" ? translateFirst([`loconet-setup.stationOptions.${option}`]) : undefined,
    control: choiceControl(["thrown", "closed"].map((state) => [state, say(state)] as const)),
    warning: (value) => (value === "closed" ? harmOf(option) : undefined),
    cvs: [option],
    read: () => device.read(option),
    write: (value) => device.write(option, value),
  });
  return run(0, Math.ceil(max / OPTIONS_IN_A_GROUP) - 1).map((order) => {
    const first = order * OPTIONS_IN_A_GROUP + 1;
    const last = Math.min(first + OPTIONS_IN_A_GROUP - 1, max);
    return {
      label: say("groups.options", { first, last }),
      description: say(`optionTips.${target}`),
      settings: () => run(first, last).filter(isReachable).map(setting),
    };
  });
}
