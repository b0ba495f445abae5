/** How each type of signal head and mast is wired. */
import { elementsOf, type XmlElement } from "../../core/xml";
import { MAX_HEAD_ADDRESSES, MAX_STEPS } from "../../layout/interlocking/turnout-head";
import { opposite, type Aspect, type Position } from "../../layout/values";
import { ADDRESS_RANGES } from "../../names/entry";
import { eventName } from "../../openlcb/events/well-known";
import { ownNames, type SignalSystems } from "./aspects";
import { withValues, type Beans, type ImportedThing } from "../beans";
import { asPosition, isYes, labelOf, numberOf, property, rowsOf } from "../file";
import { dccHardwareOf } from "../system-name";
import { provide } from "../tables";

/** A signal's `on`, `output` and what that needs. There is none if we cannot drive the signal. */
type Wiring = Record<string, unknown> | undefined;
/** The turnout commands that show one aspect. */
type Commands = readonly (readonly [turnout: ImportedThing | undefined, position: Position])[];

const LAST_ADDRESS = ADDRESS_RANGES.turnout.max;
/** JMRI counts DCC signals from the first address in the packet, and throttles from the fifth. */
const DCC_OFFSET = 4;
/** The colours of a DCC head in JMRI's order, with the numbers that they have unless the file gives others. */
const DCC_COLOURS = new Map(
  Object.entries({ Dark: 8, Red: 0, Yellow: 1, Green: 2, Lunar: 3, FlashingRed: 4, FlashingYellow: 5 }),
);
const NO_EVENT = "00.00.00.00.00.00.00.00";

/** Whether the signal has hardware of its own. In a mast that is made of heads, only the heads have. */
export function isWired(row: XmlElement): boolean {
  return typeOf(row) !== "Virtual" && !/^IF\$(?:shsm|vsm)/.test(property(row, "systemName"));
}

/** @param flashing what its logic shows by flashing: yellow is our `advance-approach`, and red our `restricting`. */
export function wireHead(beans: Beans, row: XmlElement, flashing: readonly Aspect[]): Wiring {
  const type = typeOf(row);
  if (type === "Dcc") return dccHead(beans, row, flashing);
  const colours = coloursOf(beans, row, type);
  if (!colours) return undefined;
  const [stop, approach, clear] = colours;
  const aspects = new Map<Aspect, Commands>([
    ["stop", stop],
    ["approach", approach],
    ["clear", clear],
  ]);
  // JMRI flashes a lamp by a stream of commands. Steady yellow is the next more restrictive aspect.
  const flashes = flashing.includes("advance-approach");
  if (flashes) aspects.set("advance-approach", approach);
  const wiring = byTurnouts(aspects);
  const [low, high] = [stop[0]?.[0], approach[0]?.[0]];
  const isPlainSe8c =
    type === "SE8c" && !flashes && high?.address === Number(low?.address) + 1 && !low?.inverted && !high.inverted;
  return wiring && isPlainSe8c ? { on: wiring.on, output: "se8c", address: low?.address } : wiring;
}

/** The name of a mast's signal system, such as `basic`. */
export function signalSystemOf(mast: XmlElement): string {
  return property(mast, "systemName").split(":")[1] ?? "";
}

export function disabledAspectsOf(mast: XmlElement): string[] {
  return rowsOf(mast, "disabledAspects").map(({ text }) => text.trim());
}

export function wireMast(beans: Beans, systems: SignalSystems, row: XmlElement): Wiring {
  const disabled = new Set(disabledAspectsOf(row));
  // A matrix mast lists its aspects in a form of its own.
  const listed = [...elementsOf(row, "aspect"), ...rowsOf(row, "bitStrings", "bitString")];
  let aspectNames = {};
  const wiring = mastWiring(beans, row, (outputOf) => {
    const outputs = listed.map((aspect) => {
      const name = property(aspect, "defines") || property(aspect, "aspect");
      return [name, disabled.has(name) ? undefined : outputOf(aspect)] as const;
    });
    const { aspects, names, unmatched } = systems.match(signalSystemOf(row), new Map(outputs));
    if (aspects.size > 0 && unmatched.length > 0) {
      beans.report.count(
        "Masts with aspects that have no counterpart, and are never shown",
        `${labelOf(row)}: ${unmatched.join(", ")}`,
      );
    }
    aspectNames = ownNames(names);
    return aspects;
  });
  return wiring && { ...wiring, ...withValues({ aspectNames }) };
}

/** Gives the output of each of our aspects, from a way to read the output of one of the mast's. */
type Match = <Output>(outputOf: (aspect: XmlElement) => Output | undefined) => Map<Aspect, Output>;

function mastWiring(beans: Beans, row: XmlElement, match: Match): Wiring {
  const [, system = "", type, address] =
    /^([A-Z]\d*)F\$(\w+):[^(]*(?:\((\d+)\))?/.exec(property(row, "systemName")) ?? [];
  switch (type) {
    case "olm": {
      const events = match((aspect) => {
        const event = beans.event(property(aspect, "event"));
        return event === NO_EVENT ? undefined : event;
      });
      const on = events.size > 0 && beans.connection("openlcb", system);
      return on ? { on, output: "events", aspects: Object.fromEntries(events) } : undefined;
    }
    case "dsm":
    case "lncpsm":
      return byDcc(beans, system, Number(address), isYes(row, "useAddressOffSet"), match(aspectNumber));
    case "tsm": {
      const aspects = match((aspect): Commands | undefined => {
        const [name, position] = [property(aspect, "turnout"), asPosition(property(aspect, "turnoutstate"))];
        return name === "" || !position ? undefined : [[provide(beans, "turnout", name), position]];
      });
      return byTurnouts(isYes(row, "resetPreviousStates") ? withOthersOff(aspects) : aspects);
    }
    case "xsm": {
      const outputs = rowsOf(row, "outputs", "output").map(({ text }) => provide(beans, "turnout", text.trim()));
      // Each digit of an aspect is one output: 1 is closed.
      const commandsOf = ({ text }: XmlElement): Commands | undefined =>
        /^[01]+$/.test(text.trim())
          ? outputs.map((turnout, index) => [turnout, text.trim()[index] === "1" ? "closed" : "thrown"])
          : undefined;
      return byTurnouts(match(commandsOf));
    }
    default:
      return undefined;
  }
}

/** `DoubleTurnout` for `jmri.implementation.configurexml.DoubleTurnoutSignalHeadXml`. */
function typeOf(row: XmlElement): string {
  return /(\w+)Signal(?:Head|Mast)Xml$/.exec(property(row, "class").slice(-100))?.[1] ?? "";
}

/** The commands for red, yellow and green. */
function coloursOf(beans: Beans, row: XmlElement, type: string): [Commands, Commands, Commands] | undefined {
  // The turnouts come in a fixed order. Newer files give their names as text.
  const named = row.children.filter(({ name }) => name === "turnoutname" || name === "turnout");
  const names = named.map((one) => property(one, "systemName") || property(one, "userName") || one.text.trim());
  const turnouts = names.map((name) => provide(beans, "turnout", name));
  /** One letter for each turnout: thrown, closed, or a dash for no command. */
  const set = (letters: string): Commands =>
    letters
      .split("")
      .flatMap((letter, index): Commands =>
        letter === "-" ? [] : [[turnouts[index], letter === "T" ? "thrown" : "closed"]],
      );
  switch (type) {
    case "DoubleTurnout":
      return [set("CT"), set("TT"), set("TC")];
    case "TripleTurnout":
    case "QuadOutput":
      return [set("CCT"), set("CTC"), set("TCC")];
    case "TripleOutput":
      return [set("CCT"), set("TCT"), set("TCC")];
    case "SE8c":
      // LocoNet's own type of head gives only the number of its first turnout.
      if (names.length === 1) turnouts.splice(0, 1, ...se8cTurnouts(beans, row, Number(names[0])));
      return [set("T-"), set("-T"), set("C-")];
    case "LsDec": {
      const command = (index: number): Commands => [
        [turnouts[index], asPosition(property(named[index], "state")) ?? "closed"],
      ];
      return [command(2), command(1), command(0)];
    }
    case "MergSD2":
      if (property(row, "home") === "no") return [set("C"), set("C"), set("T")];
      return [set("C"), set("TC".slice(0, names.length)), set("TTT".slice(0, names.length))];
    case "SingleTurnout": {
      const colour = (state: string): string =>
        elementsOf(row, "appearance")
          .find((one) => property(one, "defines") === state)
          ?.text.trim() ?? "";
      const rank = (state: string): number =>
        ["red", "dark", "lunar", "yellow", "green"].indexOf(colour(state).replace("flash", ""));
      const [worse, better] = rank("thrown") < rank("closed") ? ["T", "C"] : ["C", "T"];
      const hasRed = Math.min(rank("thrown"), rank("closed")) === 0;
      const hasGreen = [colour("thrown"), colour("closed")].includes("green");
      return [set(worse), set(hasRed && !hasGreen ? better : worse), set(better)];
    }
    default:
      return undefined;
  }
}

/** These are not in JMRI's table of turnouts, so they become no things. */
function se8cTurnouts(beans: Beans, head: XmlElement, first: number): ImportedThing[] {
  const on = beans.connection("loconet", /^([A-Z]\d*)H/.exec(property(head, "systemName"))?.[1] ?? "L");
  return [first, first + 1].map((address) => ({ id: String(address), kind: "turnout", name: "", on, address }));
}

function dccHead(beans: Beans, row: XmlElement, flashing: readonly Aspect[]): Wiring {
  const [, system = "", address] = /^([A-Z]\d*)H\$?(\d+)$/.exec(property(row, "systemName")) ?? [];
  // Newer files have "SignalHeadStateFlashingRed" for "Flashing Red".
  const colourOf = (aspect: XmlElement): string => property(aspect, "defines").replace(/^SignalHeadState| /g, "");
  const listed = new Map(elementsOf(row, "aspect").map((one) => [colourOf(one), aspectNumber(one)]));
  // Older files name a head's colours in the user's language, but always list them in the same order.
  const inOrder = listed.size === 0 ? [...DCC_COLOURS.values()] : listed.has("Red") ? [] : [...listed.values()];
  const numberFor = (colour: string): number | undefined =>
    listed.get(colour) ?? inOrder[[...DCC_COLOURS.keys()].indexOf(colour)];
  const numbers = new Map<Aspect, number | undefined>([
    ["stop", numberFor("Red")],
    ["approach", numberFor("Yellow")],
    ["clear", numberFor("Green")],
  ]);
  if (flashing.includes("advance-approach"))
    numbers.set("advance-approach", numberFor("FlashingYellow") ?? numberFor("Yellow"));
  if (flashing.includes("restricting")) numbers.set("restricting", numberFor("FlashingRed"));
  return byDcc(beans, system, Number(address), isYes(row, "useAddressOffSet"), numbers);
}

function aspectNumber(aspect: XmlElement): number | undefined {
  const number = numberOf(aspect, "number") ?? -1;
  return Number.isInteger(number) && number >= 0 && number <= 255 ? number : undefined;
}

function byDcc(
  beans: Beans,
  system: string,
  address: number,
  isOffset: boolean,
  numbers: ReadonlyMap<Aspect, number | undefined>,
): Wiring {
  if (!isAddress(address) || numbers.get("stop") === undefined) return undefined;
  const on = dccStationOf(beans, system);
  const ours = isOffset ? address : ((address - DCC_OFFSET - 1 + LAST_ADDRESS) % LAST_ADDRESS) + 1;
  return on === undefined ? undefined : { on, output: "dcc", address: ours, aspects: Object.fromEntries(numbers) };
}

/** An internal signal uses JMRI's default command station. */
function dccStationOf(beans: Beans, system: string): string | undefined {
  const stations = beans.connections.filter((one) => (system === "I" ? one.bus === "loconet" : one.system === system));
  const [other = ""] = system === "I" ? beans.dccSystems.keys() : [system];
  const hardware = stations.length === 0 ? dccHardwareOf(beans.managers.get(other) ?? "") : undefined;
  if (hardware !== undefined) return beans.dccConnection(other, hardware);
  const station = stations[0] ?? (system.startsWith("L") ? { bus: "loconet" as const, system } : undefined);
  return station && beans.connection(station.bus, station.system);
}

/** Such a mast has a turnout for each lamp, and JMRI switches the other lamps off. */
function withOthersOff(aspects: ReadonlyMap<Aspect, Commands>): Map<Aspect, Commands> {
  const allOff = [...aspects.values()].flat().map(([turnout, position]) => [turnout, opposite(position)] as const);
  return new Map([...aspects].map(([aspect, own]) => [aspect, [...new Map([...allOff, ...own])]]));
}

function byTurnouts(aspects: ReadonlyMap<Aspect, Commands>): Wiring {
  const turnouts = [...new Set([...aspects.values()].flat().map(([turnout]) => turnout))];
  const on = turnouts[0]?.on;
  if (on === undefined || on === "mqtt" || turnouts.some((turnout) => turnout?.on !== on)) return undefined;
  const onTheWire = ([turnout, position]: Commands[number]): Position =>
    turnout?.inverted ? opposite(position) : position;
  const describe = (output: (commands: Commands) => unknown): object =>
    Object.fromEntries([...aspects].map(([aspect, commands]) => [aspect, output(commands)]));
  const most = Math.max(...[...aspects.values()].map(({ length }) => length));
  const least = Math.min(...[...aspects.values()].map(({ length }) => length));
  const addresses = turnouts.map(dccAddress);
  if (least === 0) return undefined;
  if (addresses.every(isAddress)) {
    if (most > MAX_STEPS || addresses.length > MAX_HEAD_ADDRESSES || new Set(addresses).size < addresses.length)
      return undefined;
    const positions = (commands: Commands): string[] =>
      turnouts.map((turnout) => {
        const command = commands.findLast(([one]) => one === turnout);
        return command ? onTheWire(command) : "none";
      });
    return { on, output: "turnouts", addresses, aspects: describe(positions) };
  }
  if (most > 1 || turnouts.some((turnout) => turnout?.event === undefined)) return undefined;
  const event = ([command]: Commands): unknown =>
    command?.[0]?.[onTheWire(command) === "thrown" ? "event" : "offEvent"];
  return { on, output: "events", aspects: describe(event) };
}

/** On LCC, only a turnout with the standard events of a DCC accessory has one. */
function dccAddress(turnout: ImportedThing | undefined): number {
  if (typeof turnout?.event !== "string") return Number(turnout?.address);
  return Number(/^turnout (\d+) thrown$/.exec(eventName(turnout.event) ?? "")?.[1]);
}

function isAddress(address: number): boolean {
  return Number.isInteger(address) && address >= 1 && address <= LAST_ADDRESS;
}
