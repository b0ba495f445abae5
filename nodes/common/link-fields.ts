/** The settings of every node that owns a link. This file runs in the browser too. */
import { badInput } from "../../lib/core/errors";
import { isBlank, readInteger, readText, type Range } from "../../lib/core/values";
import { choice, parsed, type Field, type FieldOptions, type Saved } from "./fields";

export const PORTS: Range = { min: 1, max: 65535 };
const BAUD_RATES: Range = { min: 300, max: 4_000_000 };
const LOOPBACK = "127.0.0.1";

export interface LinkChoices<T extends string> {
  /** The first is the default. */
  readonly transports: readonly [T, ...T[]];
  /** The usual port of each network transport. These are the transports that show `host` and `port`. */
  readonly ports: Partial<Record<NoInfer<T>, number>>;
  /** The rate to use when `baudRate` is blank. */
  readonly baudRate: (saved: Saved) => number;
  /** When to show `path` and `baudRate`, if not just for the `serial` transport. */
  readonly usesSerial?: (saved: Saved) => boolean;
}

export type LinkFields<T extends string> = {
  readonly transport: Field<T>;
  readonly host: Field<string>;
  readonly port: Field<number>;
  readonly path: Field<string>;
  readonly baudRate: Field<number>;
};

export function linkFields<const T extends string>(choices: LinkChoices<T>): LinkFields<T> {
  const usualPort = (saved: Saved): number | undefined => choices.ports[saved.transport as T];
  const onNetwork = (saved: Saved): boolean => usualPort(saved) !== undefined;
  const onSerial = choices.usesSerial ?? ((saved: Saved): boolean => saved.transport === "serial");
  return {
    transport: choice(choices.transports, choices.transports[0]),
    host: hostField({ when: onNetwork }),
    port: usually(usualPort, PORTS, onNetwork),
    path: { ...parsed(readPath, "", { when: onSerial, what: "serial port" }), widget: { kind: "serial-port" } },
    baudRate: usually(choices.baudRate, BAUD_RATES, onSerial),
  };
}

/** A host name or address; loopback when blank. */
export function hostField(options: FieldOptions): Field<string> {
  return parsed(readHost, "", { placeholder: () => LOOPBACK, ...options });
}

/** A whole number that, left blank, takes the usual value for the chosen transport or interface. */
function usually(
  usual: (saved: Saved) => number | undefined,
  range: Range,
  when: (saved: Saved) => boolean,
): Field<number> {
  return parsed((what, value, saved) => readInteger(what, isBlank(value) ? usual(saved) : value, range), "", {
    when,
    placeholder: (saved) => String(usual(saved) ?? ""),
  });
}

function readHost(what: string, value: unknown): string {
  const host = readText(what, value).replace(/^\[(.*)\]$/, "$1");
  const hasPort = host.split(":").length === 2;
  if (hasPort || !/^[\p{L}\p{N}_.:%-]{0,253}$/u.test(host)) {
    throw badInput(what, value, "a name or an address alone, such as 192.168.1.20, with the port in its own field");
  }
  return host || LOOPBACK;
}

function readPath(what: string, value: unknown): string {
  const path = readText(what, value);
  if (path === "") throw badInput(what, path, "its name, such as /dev/ttyACM0 or COM3");
  return path;
}
