/** What a programmer can be asked, and reading that from what a user gave. The editor runs this file too. */
import { LAST_LONG_ADDRESS } from "../../core/dcc/addresses";
import { badInput } from "../../core/errors";
import { isBlank, readChoice, readInteger, unlessBlank, type Range } from "../../core/values";
import { BOARD_TYPES, type BoardType } from "../messages/rows/boards";

export const TARGETS = ["track", "main", "station", "board", "sv1", "sv2", "lncv"] as const;
export const OPERATIONS = [
  "read",
  "write",
  "readAddress",
  "writeAddress",
  "readFour",
  "discover",
  "identify",
  "changeAddress",
  "restart",
] as const;
export const TRACK_MODES = ["direct", "paged", "register", "intellibox"] as const;

export type Target = (typeof TARGETS)[number];
export type Operation = (typeof OPERATIONS)[number];
export type TrackMode = (typeof TRACK_MODES)[number];
export type OptionState = "closed" | "thrown";

export const BYTE: Range = { min: 0, max: 0xff };
export const WORD: Range = { min: 0, max: 0xffff };
export const LOCO_ADDRESS: Range = { min: 1, max: LAST_LONG_ADDRESS };
/** LocoNet boards that are programmed on the main have the addresses above the locomotives'. */
const MAIN_ADDRESS: Range = { min: 1, max: 16383 };
export const SUB_ADDRESS: Range = { min: 0, max: 127 };
const DECODER_CV: Range = { min: 1, max: 1024 };
const REGISTER: Range = { min: 1, max: 8 };

interface TargetRules {
  readonly operations: readonly Operation[];
  /** What its numbered settings are called, and their numbers. */
  readonly cv: Range & { readonly name: string };
  readonly address?: Range & { readonly name: string };
}

export const TARGET_RULES: Readonly<Record<Target, TargetRules>> = {
  track: { operations: ["read", "write", "readAddress", "writeAddress"], cv: { name: "CV", ...DECODER_CV } },
  main: {
    operations: ["read", "write"],
    cv: { name: "CV", ...DECODER_CV },
    address: { name: "locomotive or board address", ...MAIN_ADDRESS },
  },
  station: { operations: ["read", "write"], cv: { name: "option", min: 1, max: 127 } },
  board: {
    operations: ["read", "write"],
    cv: { name: "option", min: 1, max: 64 },
    address: { name: "board number", min: 1, max: 256 },
  },
  sv1: {
    operations: ["read", "write"],
    cv: { name: "SV", ...BYTE },
    address: { name: "module address", min: 1, max: 127 },
  },
  sv2: {
    operations: ["read", "write", "readFour", "discover", "identify", "changeAddress", "restart"],
    cv: { name: "SV", ...WORD },
    address: { name: "module address", ...WORD },
  },
  lncv: {
    operations: ["read", "write", "discover"],
    cv: { name: "LNCV", ...WORD },
    address: { name: "module address", ...WORD },
  },
};

/** What picks out one SV module, whatever its address. */
export interface SvIdentity {
  readonly manufacturer: number;
  readonly developer: number;
  readonly product: number;
  readonly serial: number;
}

/** `cv` is the number of the CV, SV, LNCV or option switch. */
export type Access<V> = { cv: number } & ({ operation: "read" } | { operation: "write"; value: V });

export type TrackRequest = { target: "track"; mode?: TrackMode } & (
  Access<number> | { operation: "readAddress" } | { operation: "writeAddress"; value: number }
);
export type MainRequest = { target: "main"; address: number } & Access<number>;
export type StationRequest = { target: "station" } & Access<OptionState>;
export type BoardRequest = { target: "board"; boardType: BoardType; address: number } & Access<OptionState>;
export type Sv1Request = { target: "sv1"; address: number; subAddress?: number } & Access<number>;
export type Sv2Request = { target: "sv2" } & (
  | { operation: "discover" }
  | { operation: "identify" | "restart"; address: number }
  | { operation: "read" | "readFour"; address: number; cv: number }
  | { operation: "write"; address: number; cv: number; value: number | number[]; mask?: number }
  | ({ operation: "changeAddress"; value: number } & ({ address: number } | SvIdentity))
);
export type LncvRequest = { target: "lncv"; deviceClass: number } & (
  { operation: "discover" } | ({ address: number } & Access<number>)
);

export type ProgrammingRequest =
  TrackRequest | MainRequest | StationRequest | BoardRequest | Sv1Request | Sv2Request | LncvRequest;

type Given = Readonly<Record<string, unknown>>;

/** Checks a whole request, and keeps only what applies to its target and operation. */
export function readRequest(given: Given): ProgrammingRequest {
  const target = readChoice("target", given.target, TARGETS);
  const operation = readOperation(target, given.operation);
  const request: Record<string, unknown> = { target, operation };
  const byIdentity = operation === "changeAddress" && !isBlank(given.serial);
  if (target === "track") request.mode = readChoice("mode", unlessBlank(given.mode, "direct"), TRACK_MODES);
  if (target === "board") request.boardType = readChoice("board type", given.boardType, BOARD_TYPES);
  if (target === "lncv") request.deviceClass = readInteger("device class", given.deviceClass, WORD);
  if (TARGET_RULES[target].address && operation !== "discover" && !byIdentity) {
    request.address = readAddress(target, given.address);
  }
  if (target === "sv1") request.subAddress = readInteger("sub-address", unlessBlank(given.subAddress, 1), SUB_ADDRESS);
  if (byIdentity) Object.assign(request, readIdentity(given));
  if (usesCv(operation)) request.cv = readCv(target, request.mode, given.cv);
  if (usesValue(operation)) request.value = readValue(target, operation, given.value);
  if (target === "sv2" && typeof request.value === "number" && operation === "write" && !isBlank(given.mask)) {
    request.mask = readInteger("mask", given.mask, BYTE);
  }
  if (request.mode === "register" && !usesCv(operation))
    throw badInput("mode", "register", "direct or paged for an address");
  return request as ProgrammingRequest;
}

export function usesCv(operation: unknown): boolean {
  return operation === "read" || operation === "write" || operation === "readFour";
}

export function usesValue(operation: unknown): boolean {
  return operation === "write" || operation === "writeAddress" || operation === "changeAddress";
}

export function readOperation(target: Target, value: unknown): Operation {
  return readChoice("operation", value, TARGET_RULES[target].operations);
}

export function readAddress(target: Target, value: unknown): number {
  const range = TARGET_RULES[target].address ?? { name: "address", ...WORD };
  return readInteger(range.name, value, range);
}

export function readCv(target: Target, mode: unknown, value: unknown): number {
  if (target === "track" && mode === "register") return readInteger("register", value, REGISTER);
  const { cv } = TARGET_RULES[target];
  const number = readInteger(cv.name, value, cv);
  if (target === "station" && number % 8 === 0) {
    throw badInput(cv.name, value, "a throttle for every eighth option, which a computer cannot reach");
  }
  return number;
}

export function readValue(target: Target, operation: unknown, value: unknown): number | number[] | OptionState {
  // True and 1 are left out: they mean thrown to a turnout node, and closed to an option switch in JMRI.
  if (target === "station" || target === "board")
    return readChoice("option state", value, ["closed", "thrown"] as const);
  if (operation === "writeAddress") return readInteger("new address", value, LOCO_ADDRESS);
  if (operation === "changeAddress") return readInteger("new address", value, WORD);
  if (target === "sv2" && Array.isArray(value)) {
    if (value.length !== 4) throw badInput("value", value, "one number from 0 to 255, or a list of four");
    return value.map((byte) => readInteger("value", byte, BYTE));
  }
  return readInteger("value", value, target === "lncv" ? WORD : BYTE);
}

function readIdentity(given: Given): SvIdentity {
  return {
    manufacturer: readInteger("manufacturer", given.manufacturer, BYTE),
    developer: readInteger("developer", given.developer, BYTE),
    product: readInteger("product", given.product, WORD),
    serial: readInteger("serial", given.serial, WORD),
  };
}
