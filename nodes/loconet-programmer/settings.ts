import { isBlank } from "../../lib/core/values";
import { looksLikeName } from "../../lib/names/names";
import { BOARD_TYPES } from "../../lib/loconet/messages/rows/boards";
import {
  OPERATIONS,
  readAddress,
  readCv,
  readOperation,
  readValue,
  SUB_ADDRESS,
  TARGET_RULES,
  TARGETS,
  TRACK_MODES,
  usesCv,
  usesValue,
  WORD,
  type Target,
} from "../../lib/loconet/programming/request";
import { choice, integer, optional, parsed, type Field, type Reader, type Saved } from "../common/fields";
import { connection } from "../common/loconet/fields";

const targetOf = (saved: Saved): Target | undefined => TARGETS.find((target) => target === saved.target);
const isFor =
  (target: Target) =>
  (saved: Saved): boolean =>
    saved.target === target;

/** With the target left to the message, a value can be checked only when the message comes. */
function byTarget(read: (target: Target, value: unknown, saved: Saved) => unknown): Reader<unknown> {
  return (_what, value, saved) => {
    const target = targetOf(saved);
    return target === undefined || isBlank(value) ? value : read(target, value, saved);
  };
}

/** A locomotive's name is looked up when a request is made. */
function readAddressOrName(target: Target, value: unknown): unknown {
  return target === "main" && typeof value === "string" && looksLikeName(value) ? value : readAddress(target, value);
}

function takesAddress(saved: Saved): boolean {
  const target = targetOf(saved);
  return saved.operation !== "discover" && (target === undefined || TARGET_RULES[target].address !== undefined);
}

const operation: Field<unknown> = { ...choice(["", ...OPERATIONS], ""), read: byTarget(readOperation) };

export const fields = {
  connection,
  target: choice(["", ...TARGETS], ""),
  operation,
  mode: choice(["", ...TRACK_MODES], "", { when: isFor("track") }),
  boardType: choice(["", ...BOARD_TYPES], "", { when: isFor("board") }),
  deviceClass: optional(integer(WORD, "", { when: isFor("lncv") })),
  address: parsed(byTarget(readAddressOrName), "", { when: takesAddress }),
  subAddress: optional(integer(SUB_ADDRESS, "", { when: isFor("sv1") })),
  cv: parsed(
    byTarget((target, value, saved) => readCv(target, saved.mode, value)),
    "",
    { when: (saved) => saved.operation === "" || usesCv(saved.operation) },
  ),
  value: parsed(
    byTarget((target, value, saved) => readValue(target, saved.operation, value)),
    "",
    { when: (saved) => usesValue(saved.operation) },
  ),
};
