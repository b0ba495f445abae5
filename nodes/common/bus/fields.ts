/** Settings that both buses' nodes share. This file runs in the browser too. */
import { badInput } from "../../../lib/core/errors";
import { readText } from "../../../lib/core/values";
import { readNames, type Names } from "../../../lib/names/names";
import { custom, decimal, flag, parsed, type Field, type Saved } from "../fields";

type When = (saved: Saved) => boolean;

const strings = "bus";
const DELAY_SECONDS = { min: 0, max: 3600 };
const isReplay: When = (saved) => saved.transport === "replay";

export const replayFields = {
  recording: parsed(readRecordingName, "", { strings, when: isReplay }),
  replaySpeed: decimal({ min: 0.1, max: 1000 }, 1, { strings, when: isReplay }),
  replayLoop: flag(false, { strings, when: isReplay }),
};

export const namesField: Field<Names> = custom((_what, value) => readNames(value), [], { strings });

/** In seconds. */
export function delayFields(when: When): { readonly onDelay: Field<number>; readonly offDelay: Field<number> } {
  return {
    onDelay: decimal(DELAY_SECONDS, 0, { strings, when }),
    offDelay: decimal(DELAY_SECONDS, 0, { strings, when }),
  };
}

export function sendAtStartField(fallback: boolean, when?: When): Field<boolean> {
  return flag(fallback, { strings, when });
}

function readRecordingName(what: string, value: unknown): string {
  const file = readText(what, value);
  if (file === "") throw badInput(what, file, "one made with Record in the layout sidebar");
  return file;
}
