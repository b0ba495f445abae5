import { badInput, SignalboxError } from "../../lib/core/errors";
import { isBlank, isRecord, readInteger, readText } from "../../lib/core/values";
import { matches, type LogFilter } from "../../lib/log/entry";
import type { LogPlace } from "../../lib/log/event-log";
import { search } from "../../lib/log/search";
import { defineNode } from "../common/define-node";
import { showWidget } from "../common/widget/show-widget";
import { MAX_ROWS, type LogState, type News } from "./protocol";
import { fields } from "./settings";

/** A page asks for one day of its own calendar, which is an hour longer when the clocks go back. */
const MAX_SPAN_MS = 25 * 3_600_000;
/** Tells the pages that Node-RED has restarted, since the log then counts from 0 again. */
const RUN = Date.now();

export default defineNode(fields, (node, settings) => {
  const log = node.host.eventLog;
  const { area } = settings;
  const layout = area === "layout" ? settings.layout?.id : undefined;

  function filterIn(request: unknown): LogFilter {
    const asked = partsOf(request);
    const [from, to] = [readTime("start", asked.from), readTime("end", asked.to)];
    if (to <= from || to - from > MAX_SPAN_MS) throw badInput("end", asked.to, "a time within a day after the start");
    const [type, train, thing] = ["type", "train", "thing"].map((key) =>
      isBlank(asked[key]) ? undefined : readText(key, asked[key]),
    );
    return { from: new Date(from).toISOString(), to: new Date(to).toISOString(), area, layout, type, train, thing };
  }

  const changed = showWidget<LogState>(node, settings, {
    type: "ui-log",
    updateMs: 250,
    state: () => ({ run: RUN, count: log.count, problem: log.problem }),
    questions: {
      search: (request) =>
        search(log, filterIn(request), readInteger("limit", partsOf(request).limit, { min: 1, max: MAX_ROWS })),
      since(request): News {
        const { from, to } = filterIn(request);
        const entries = log.since(readInteger("count", partsOf(request).count, { min: 0, max: Infinity }));
        return { count: log.count, entries: entries?.filter((entry) => matches(entry, { from, to, area, layout })) };
      },
      part: (request) => log.read(filterIn(request), placeIn(partsOf(request).place)),
    },
  });
  const showProblem = (): void =>
    log.problem === undefined
      ? node.show(node.text("layout.status.ready"))
      : node.showProblem(new SignalboxError("io", log.problem));
  showProblem();
  node.onClose(log.problemChanged.on(showProblem));
  node.onClose(log.changed.on(changed));
  node.onClose(log.problemChanged.on(changed));
});

function partsOf(request: unknown): Readonly<Record<string, unknown>> {
  return isRecord(request) ? request : {};
}

function readTime(what: string, value: unknown): number {
  const time = Date.parse(readText(what, value));
  if (Number.isNaN(time)) throw badInput(what, value, "a date and a time");
  return time;
}

/** The day is only compared with those that have a file, so it cannot lead to any other file. */
function placeIn(place: unknown): LogPlace | undefined {
  if (!isRecord(place)) return undefined;
  const offset = readInteger("offset", place.offset, { min: 0, max: Number.MAX_SAFE_INTEGER });
  return { day: readText("day", place.day), offset };
}
