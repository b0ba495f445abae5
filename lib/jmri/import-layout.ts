import { checkFileSize, SignalboxError } from "../core/errors";
import { GUESSED_ENCODING, refuseWorkbook } from "../core/files/csv-rows";
import { each, runAtOnce, type Steps } from "../core/files/steps";
import { decodeTextInSteps, isEncodingInDoubt } from "../core/text";
import type { XmlElement } from "../core/xml";
import type { Plan } from "../layout/plans/plan";
import { readThing } from "../layout/settings/thing-settings";
import { readNamesCsv } from "../names/csv";
import { Beans, type ImportedThing } from "./beans";
import { readPlans } from "./drawing/plans";
import { isXml, MAX_JMRI_FILE_BYTES, readJmriFile, rowsOf } from "./file";
import { countLeftOut } from "./left-out";
import { addEventPairs, addLocomotives, addNames, learnEventNames } from "./name-lists";
import type { ImportAnswers, ImportQuestions } from "./questions";
import { readRoute } from "./routes";
import { Signals } from "./signals/signals";
import { readTables } from "./tables";

export interface ImportedLayout {
  /** As a layout saves them. The same file always gives the same ids. */
  readonly things: ImportedThing[];
  readonly plans: Plan[];
  /** What was left out or changed, counted by kind, for the user to read. */
  readonly notes: string[];
  /** What the file does not tell. Import it again with the answers. */
  readonly questions: ImportQuestions;
}

/** Reads a JMRI panel file, roster, list of LCC event names, or table saved as CSV. The content tells which it is. */
export function importLayout(file: Uint8Array | string, answers: ImportAnswers = {}): ImportedLayout {
  return runAtOnce(importLayoutInSteps(file, answers));
}

export function* importLayoutInSteps(file: Uint8Array | string, answers: ImportAnswers = {}): Steps<ImportedLayout> {
  checkFileSize("The file", file.length, MAX_JMRI_FILE_BYTES);
  refuseWorkbook(file);
  const text = yield* decodeTextInSteps(file);
  const beans = new Beans(answers);
  if (answers.eventNames !== undefined) {
    checkFileSize("The list of event names", answers.eventNames.length, MAX_JMRI_FILE_BYTES);
    yield* learnEventNames(yield* readJmriFile(yield* decodeTextInSteps(answers.eventNames)), beans);
  }
  const notes = isEncodingInDoubt(file) ? [GUESSED_ENCODING] : [];
  let panel: PanelFile = { plans: [], aspects: [], twins: 0 };
  if (isXml(text)) {
    const root = yield* readJmriFile(text);
    if (root.name === "layout-config") panel = yield* readPanelFile(root, beans);
    else yield* root.name === "eventNameStore" ? addEventPairs(root, beans) : addLocomotives(root, beans);
  } else {
    const names = yield* readNamesCsv(text);
    notes.push(...names.notes);
    yield* addNames(names, beans);
  }
  yield* each(beans.things, (thing) => dropWrongSettings(thing, beans));
  for (const name of beans.unknownEvents)
    beans.report.count("LCC events that are known only by name, and need JMRI's eventNames.xml", name);
  const { plans, aspects, twins } = panel;
  notes.push(...connectionNotes(beans), ...beans.report.notes);
  if (beans.things.length + plans.length + notes.length === 0) {
    throw new SignalboxError("bad-file", "The file has no things and no drawings");
  }
  const connections = [...beans.dccSystems].map(([system, tally]) => ({ system, ...tally }));
  return {
    things: beans.things,
    plans,
    notes,
    questions: { aspects, connections, eventNames: beans.unknownEvents.size, twins },
  };
}

type PanelFile = Pick<ImportedLayout, "plans"> & Pick<ImportQuestions, "aspects" | "twins">;

function* readPanelFile(root: XmlElement, beans: Beans): Steps<PanelFile> {
  yield* countLeftOut(root, beans.report);
  yield* readTables(root, beans);
  yield* each(rowsOf(root, "routes", "route"), (row) => readRoute(beans, row));
  const signals = new Signals(root, beans);
  yield* signals.list();
  const plans = yield* readPlans(root, beans);
  yield* signals.complete(plans);
  return { plans, ...signals.questions };
}

/** A value past one of our limits costs only its own setting. */
function dropWrongSettings(thing: ImportedThing, { report }: Beans): void {
  if (isAccepted(thing)) return;
  const { id, kind, name, on, address, ...settings } = thing;
  for (const [setting, value] of Object.entries(settings)) {
    if (isAccepted({ id, kind, name, on, address, [setting]: value })) continue;
    Reflect.deleteProperty(thing, setting);
    report.count(`Things without their setting "${setting}", whose value is not allowed here`, name);
  }
}

function isAccepted(thing: ImportedThing): boolean {
  try {
    readThing(thing);
    return true;
  } catch {
    return false;
  }
}

/** With several connections to one bus, the user must choose ours in the same order. */
function connectionNotes(beans: Beans): string[] {
  return (["loconet", "openlcb"] as const).flatMap((bus) => {
    const systems = beans.connections.filter((one) => one.bus === bus).map(({ system }) => system);
    const name = bus === "loconet" ? "LocoNet" : "LCC";
    return systems.length > 1
      ? [`The layout's ${name} connections stand for these of JMRI's, in order: ${systems.join(", ")}`]
      : [];
  });
}
