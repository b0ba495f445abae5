/** Logic over several things, with three answers: true, false, and `null` where it cannot tell. */
import { watchWindows, type Window } from "../clock/windows";
import type { Listener, Unsubscribe } from "../core/emitter";
import { badInput, SignalboxError } from "../core/errors";
import { whichMissing } from "./settings/ids";
import { asWord } from "../core/values";
import { KINDS } from "./kinds";
import type { Layout } from "./layout";
import { isTrainState, type Cause, type ThingReport, type Value } from "./values";

export type Truth = boolean | null;

/** Holds while the thing with this id has this value. For a locomotive, `is` is the id of a block that its train is in. */
export interface Test {
  readonly thing: string;
  readonly is: unknown;
}

export interface Condition {
  readonly match: "all" | "any";
  readonly conditions: readonly Test[];
  /** One more test, which holds while the fast clock is within any of these. */
  readonly times?: readonly Window[] | undefined;
  /** Once true, the answer stays true until all of these hold. */
  readonly until?: readonly Test[] | undefined;
}

/** What a condition with `until` has seen. Give the same object to its successor, and it carries on through a deploy. */
export interface Latch {
  isSet?: boolean;
  /** The last known answer of each test, and of the `until` list. */
  held?: Truth[];
  ended?: Truth;
}

export interface Verdict {
  readonly value: Truth;
  readonly cause: Cause;
  /** The report that led to it. The first answer has none. */
  readonly trigger: ThingReport | undefined;
}

/** Gives the answer at once, and then each time that it differs. Throws if a test names no thing or a wrong value. */
export function watchCondition(
  layout: Layout,
  { match, conditions, times = [], until = [] }: Condition,
  listener: Listener<Verdict>,
  latch: Latch = {},
): Unsubscribe {
  const tests = conditions.map((test) => prepare(layout, test));
  const endTests = until.map((test) => prepare(layout, test));
  let last: Truth | undefined;
  let lastKnown: Truth = null;
  const check = (cause: Cause, trigger?: ThingReport): void => {
    const answers = tests.map((test) => test());
    const holds = match === "all" ? all(answers) : any(answers);
    const value = until.length === 0 ? holds : step(latch, answers, holds, all(endTests.map((test) => test())));
    if (value === last) return;
    // Coming back from an outage to the answer that it had before is no change.
    const isNews = cause === "changed" && (last !== null || value !== lastKnown);
    last = value;
    lastKnown = value ?? lastKnown;
    listener({ value, trigger, cause: value === null ? "lost" : isNews ? "changed" : "found" });
  };
  const ids = new Set([...conditions, ...until].map(({ thing }) => thing));
  const stops: Unsubscribe[] = [];
  if (times.length > 0) {
    const { clock } = layout;
    if (!clock) throw new SignalboxError("not-found", "It has times, but the layout has no clock: choose one there");
    let isInside: Truth = null;
    tests.push(() => isInside);
    stops.push(
      watchWindows(clock, times, { spread: 0, seed: "" }, (inside) => {
        const cause = isInside === null || clock.wasFound ? "found" : "changed";
        isInside = inside;
        check(cause);
      }),
    );
  }
  for (const id of ids) stops.push(layout.watch(id, (report) => check(report.cause, report)));
  for (const { thing, is } of [...conditions, ...until]) {
    if (layout.get(thing)?.kind !== "locomotive") continue;
    stops.push(layout.watchDetails(String(is), ({ cause }) => check(cause)));
  }
  check("found");
  return () => {
    for (const stop of stops) stop();
  };
}

/**
 * The latch is set when a test comes true and the conditions hold. It is let go when `until` comes true, or when the
 * conditions end while it is true. So at a crossing, a train that leaves over the far approach does not set it again.
 */
function step(latch: Latch, answers: readonly Truth[], holds: Truth, ended: Truth): Truth {
  const held = latch.held ?? [];
  const hasRisen = holds === true && answers.some((answer, index) => answer === true && held[index] !== true);
  const hasEnded = ended === true && (latch.ended === false || holds === false);
  if (hasRisen) latch.isSet = true;
  else if (hasEnded) latch.isSet = false;
  // While the outcome is in doubt, a test that has come true is still news when the doubt ends.
  if (holds !== null) latch.held = answers.map((answer, index) => answer ?? held[index] ?? null);
  latch.ended = ended ?? latch.ended ?? null;
  if (!latch.isSet) return holds === null ? null : false;
  return ended === false || holds === true ? true : null;
}

function prepare(layout: Layout, { thing: id, is }: Test): () => Truth {
  const thing = layout.get(id);
  if (!thing)
    throw new SignalboxError("not-found", `A condition refers to a thing that is not in the layout${whichMissing(id)}`);
  if (thing.kind === "locomotive") return prepareTrain(layout, thing, is);
  const isMoving = thing.kind === "turnout" && asWord(is) === "moving";
  const wanted: Value = isMoving ? "moving" : KINDS[thing.kind].readValue(`the value for ${thing.name}`, is);
  return () => {
    const value = layout.get(id)?.value ?? null;
    if (value === null) return null;
    // A dimmed light counts as on.
    return typeof value === "number" && typeof wanted === "boolean" ? value > 0 === wanted : value === wanted;
  };
}

/** Any part of the train counts. Where a train is cannot be told while it is lost, or while its block is unknown. */
function prepareTrain(layout: Layout, { id, name }: ThingReport, block: unknown): () => Truth {
  if (typeof block !== "string" || layout.get(block)?.kind !== "sensor")
    throw badInput(`the block for ${name}`, block, "the form to choose one");
  return () => {
    const value = layout.get(id)?.value ?? null;
    if (!isTrainState(value) || value.state === "lost" || layout.get(block)?.value === null) return null;
    return layout.trainOn(block) === id;
  };
}

function all(answers: readonly Truth[]): Truth {
  if (answers.includes(false)) return false;
  return answers.includes(null) ? null : true;
}

function any(answers: readonly Truth[]): Truth {
  if (answers.includes(true)) return true;
  return answers.includes(null) ? null : false;
}
