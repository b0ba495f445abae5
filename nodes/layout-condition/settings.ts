import { readWindows } from "../../lib/clock/windows";
import { badInput } from "../../lib/core/errors";
import { isBlank, isRecord } from "../../lib/core/values";
import type { Test } from "../../lib/layout/condition";
import { MAX_REFERENCES, readId } from "../../lib/layout/settings/ids";
import { choice, custom, parsed } from "../common/fields";
import { layoutField } from "../common/layout/fields";

/** While these stay the same, a condition with `until` remembers what it has seen through a deploy. */
export const logicFields = {
  match: choice(["all", "any"], "all"),
  conditions: custom((what, value, { times }) => readTests(what, value, isBlank(times) ? 1 : 0), []),
  times: parsed(readWindows),
  until: custom((what, value) => readTests(what, value, 0), []),
};

export const fields = { layout: layoutField, ...logicFields };

function readTests(what: string, value: unknown, least: number): Test[] {
  const list: unknown = isBlank(value) ? [] : value;
  if (!Array.isArray(list) || list.length < least || list.length > MAX_REFERENCES) {
    throw badInput(
      what,
      Array.isArray(list) && list.length === 0 ? undefined : value,
      `${least} to ${MAX_REFERENCES} things, each with a value`,
    );
  }
  return list.map((test: unknown) => {
    if (!isRecord(test)) throw badInput(what, test, "a thing and a value");
    return { thing: readId("thing", test.thing), is: test.is };
  });
}
