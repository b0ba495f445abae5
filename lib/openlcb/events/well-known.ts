/** Events that have a name in the standards. The editor runs this file too. */
import { badInput } from "../../core/errors";
import { hexByte } from "../../core/hex";
import { readInteger } from "../../core/values";
import { asEventId, eventOf, eventSuffix, type EventId } from "../ids";

export const WELL_KNOWN_EVENTS = {
  "emergency off": "01.00.00.00.00.00.FF.FF",
  "clear emergency off": "01.00.00.00.00.00.FF.FE",
  "emergency stop": "01.00.00.00.00.00.FF.FD",
  "clear emergency stop": "01.00.00.00.00.00.FF.FC",
  "new log entry": "01.00.00.00.00.00.FF.F8",
  "supply too low for node": "01.00.00.00.00.00.FF.F1",
  "supply below standard": "01.00.00.00.00.00.FF.F0",
  "ident button": "01.00.00.00.00.00.FE.00",
  "link error 1": "01.00.00.00.00.00.FD.01",
  "link error 2": "01.00.00.00.00.00.FD.02",
  "link error 3": "01.00.00.00.00.00.FD.03",
  "link error 4": "01.00.00.00.00.00.FD.04",
  "duplicate node id": "01.01.00.00.00.00.02.01",
  "is train": "01.01.00.00.00.00.03.03",
  "is train proxy": "01.01.00.00.00.00.03.04",
  "firmware corrupt": "01.01.00.00.00.00.06.01",
  "firmware upgrade requested": "01.01.00.00.00.00.06.02",
} as const;

const BY_NAME = new Map<string, EventId>(Object.entries(WELL_KNOWN_EVENTS));
const BY_ID = new Map([...BY_NAME].map(([name, id]) => [id, name]));

const ACCESSORIES = 2048;
/** DCC's first four accessory outputs come last in the numbers that throttles show. */
const ACCESSORY_SHIFT = 3;
const onWire = (number: number): number => (number + ACCESSORY_SHIFT) % ACCESSORIES;
const onThrottle = (wire: number): number => ((wire + ACCESSORIES - ACCESSORY_SHIFT - 1) % ACCESSORIES) + 1;
const accessory = (digits: string | undefined): number =>
  onWire(readInteger("DCC accessory", digits, { min: 1, max: ACCESSORIES }));

const DCC = "01.01.02.00.00";
const SIGNALS = "01.01.02.00.01";
const DCC_SENSORS = 4096;
/** What follows "turnout 5 thrown", by the sixth byte of the event. */
const TURNOUT_FORMS = new Map([
  ["FF", ""],
  ["FE", " off"],
  ["FD", " feedback active"],
  ["FC", " feedback inactive"],
]);
const SENSOR_FORMS = new Map([
  ["FB", "active"],
  ["FA", "inactive"],
]);

const formByte = (forms: Map<string, string>, words = ""): string | undefined =>
  [...forms].find(([, form]) => form === words)?.[0];

function dccEvent(name: string): EventId | undefined {
  const turnout = /^turnout (\d+) (thrown|closed)(.*)$/.exec(name);
  const turnoutByte = turnout && formByte(TURNOUT_FORMS, turnout[3]);
  if (turnoutByte) return eventOf(`${DCC}.${turnoutByte}`, accessory(turnout[1]) * 2 + Number(turnout[2] === "closed"));

  const sensor = /^sensor (\d+) (\w+)$/.exec(name);
  const sensorByte = sensor && formByte(SENSOR_FORMS, sensor[2]);
  if (sensorByte) {
    return eventOf(`${DCC}.${sensorByte}`, readInteger("DCC sensor", sensor[1], { min: 1, max: DCC_SENSORS }) - 1);
  }

  const signal = /^signal (\d+) aspect (\d+)$/.exec(name);
  if (!signal) return undefined;
  const aspect = readInteger("aspect", signal[2], { min: 0, max: 255 });
  return `${eventOf(SIGNALS, accessory(signal[1]))}.${hexByte(aspect)}`;
}

/** An event by its id, or by a name such as `emergency stop`, `turnout 5 thrown` or `sensor 12 active`. */
export function asEvent(value: unknown): EventId | undefined {
  const id = asEventId(value);
  if (id !== undefined || typeof value !== "string") return id;
  const name = value.trim().toLowerCase().replace(/\s+/g, " ");
  return BY_NAME.get(name) ?? dccEvent(name.replace(/^dcc /, ""));
}

export function readEvent(what: string, value: unknown): EventId {
  const id = asEvent(value);
  if (id !== undefined) return id;
  throw badInput(
    what,
    value,
    '8 bytes in hex, such as 05.01.01.01.22.00.00.01, or a name such as "emergency stop" or "turnout 5 thrown"',
  );
}

/** The name that {@link readEvent} takes for this event, if it has one. */
export function eventName(event: EventId): string | undefined {
  const suffix = eventSuffix(event);
  if (event.startsWith(SIGNALS)) {
    const address = eventSuffix(event.slice(0, -3));
    return address < ACCESSORIES ? `signal ${onThrottle(address)} aspect ${suffix & 0xff}` : undefined;
  }
  if (!event.startsWith(DCC) || suffix >= DCC_SENSORS) return BY_ID.get(event);
  const byte = event.slice(DCC.length + 1, DCC.length + 3);
  const turnoutForm = TURNOUT_FORMS.get(byte);
  if (turnoutForm !== undefined) {
    return `turnout ${onThrottle(suffix >> 1)} ${suffix % 2 === 1 ? "closed" : "thrown"}${turnoutForm}`;
  }
  const sensorForm = SENSOR_FORMS.get(byte);
  return sensorForm && `sensor ${suffix + 1} ${sensorForm}`;
}

/** Every gateway passes such an event on, so its producer need not announce it first. */
export function isRoutedAutomatically(event: EventId): boolean {
  return event.startsWith("01.00.");
}

/** For emergency off and emergency stop, the event that ends it. */
export function eventThatClears(event: EventId): EventId | undefined {
  if (event === WELL_KNOWN_EVENTS["emergency off"]) return WELL_KNOWN_EVENTS["clear emergency off"];
  return event === WELL_KNOWN_EVENTS["emergency stop"] ? WELL_KNOWN_EVENTS["clear emergency stop"] : undefined;
}

/** The two emergency events and the two that clear them. */
export function isEmergency(event: EventId): boolean {
  return event >= WELL_KNOWN_EVENTS["clear emergency stop"] && event <= WELL_KNOWN_EVENTS["emergency off"];
}
