/** Asks what a file of JMRI's does not tell. */
import { busOf } from "../../../lib/buses";
import { isRecord } from "../../../lib/core/values";
import { ROSTER, type ImportAnswers, type ImportQuestions, type Meanings } from "../../../lib/jmri/questions";
import type { SavedThing } from "../../../lib/layout/settings/thing-settings";
import { ASPECTS, type Aspect } from "../../../lib/layout/values";
import { element, fileButton } from "../../common/editor/elements";
import { connectionName } from "./common/thing-list";
import { valueName } from "./common/value-choices";
import { select, type Choice } from "./setting-rows";
import { words } from "./words";

export type Answers = Omit<ImportAnswers, "eventNames"> & { readonly eventNames?: File };

/** @param connections the layout's own, by the words that things give in `on`. */
export function questionRows(
  questions: ImportQuestions,
  answers: Answers,
  connections: readonly string[],
  answer: (changed: Answers) => void,
): JQuery[] {
  const line = (text: string, control: JQuery): JQuery =>
    element("label", "signalbox-question").append(element("span", "", text), control);

  const systems = questions.connections.map(({ system, hardware, count, on }) => {
    const numbered = [...new Set([...connections, "loconet", on])].filter((one) => busOf(one)?.addressing === "number");
    const choices: Choice[] = [
      ["", words("jmri.virtual")],
      ...numbered.map((one): Choice => [one, connectionName(one)]),
    ];
    const change = (chosen: string): void => answer({ connections: { ...answers.connections, [system]: chosen } });
    const text = words(system === ROSTER ? "jmri.roster" : "jmri.system", { hardware, system, number: count });
    return line(text, select(choices, on, change));
  });

  const aspects = questions.aspects.map(({ system, meanings, isNeeded }) => {
    const choices: Choice[] = [
      ["", words("jmri.neverShown")],
      ...ASPECTS.map((one): Choice => [one, valueName("signal", one)]),
    ];
    const own = answers.aspects?.[system];
    const change = (name: string, meaning: string): void =>
      answer({ aspects: { ...answers.aspects, [system]: { ...own, [name]: meaning as Aspect | "" } } });
    return element("details", "")
      .prop("open", isNeeded || own !== undefined)
      .append(
        element("summary", "", words("jmri.aspects", { system })),
        Object.entries(meanings).map(([name, meaning]) =>
          line(
            name,
            select(choices, meaning, (chosen) => change(name, chosen)),
          ),
        ),
      );
  });

  const twins = $("<input>", { type: "checkbox", checked: answers.twins !== false });
  twins.on("change", () => answer({ twins: twins.is(":checked") }));
  const names = fileButton(words("jmri.chooseEventNames"), ".xml", (eventNames) => answer({ eventNames }));
  return [
    ...systems,
    ...(questions.eventNames > 0
      ? [element("div", "signalbox-question").append(element("span", "", words("jmri.eventNames")), names)]
      : []),
    ...(questions.twins > 0 ? [line(words("jmri.twins", { number: questions.twins }), twins)] : []),
    ...aspects,
  ];
}

/** What the layout's things from an earlier import say, so that nothing is asked twice. It is nothing if they add nothing. */
export function earlierAnswers(questions: ImportQuestions, saved: readonly unknown[]): Answers | undefined {
  const things = saved.filter(isRecord);
  const aspects = earlierMeanings(questions, things);
  const connections = questions.connections.flatMap(({ system }) => {
    const on = things.find((thing) => /^jmri:\w+:([A-Z]\d*)[STL]/.exec(String(thing.id))?.[1] === system)?.on;
    return typeof on === "string" ? [[system, on] as const] : [];
  });
  const isNews = Object.keys(aspects).length + connections.length > 0;
  return isNews ? { aspects, connections: Object.fromEntries(connections) } : undefined;
}

function earlierMeanings({ aspects }: ImportQuestions, things: readonly SavedThing[]): Record<string, Meanings> {
  const earlier = aspects.map(({ system, meanings }) => {
    const masts = things.filter(({ id }) => String(id).includes(`:${system}:`));
    const named = masts.flatMap(({ aspectNames }) => Object.entries(isRecord(aspectNames) ? aspectNames : {}));
    // An aspect that stands in for a warning is listed twice, and means the better of the two.
    const known = ASPECTS.flatMap((aspect) =>
      named.filter(([one]) => one === aspect).map(([, name]) => [String(name), aspect] as const),
    );
    return [
      system,
      Object.fromEntries([...new Map(known)].filter(([name, aspect]) => name in meanings && meanings[name] !== aspect)),
    ] as const;
  });
  return Object.fromEntries(earlier.filter(([, meanings]) => Object.keys(meanings).length > 0));
}
