import { reactive, ref, watch, type VNode } from "vue";
import type { LogEntry } from "../../../lib/log/entry";
import { Button, Icon, typedIn } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import { MAX_ROWS, type LogState } from "../protocol";
import { downloadCsv } from "./download";
import { useListing, type Query } from "./listing";
import "./log.css";
import { dayAfter, dayOf, spanOf, timeOf } from "./times";

const ROWS_AT_A_TIME = 100;

/** The icon of each type of entry, and its words in the filter. */
const TYPES = new Map<string, readonly [icon: string, label: string]>([
  ["entered", ["location-enter", "Entered a block"]],
  ["left", ["location-exit", "Left a block"]],
  ["departed", ["play", "Departures"]],
  ["arrived", ["flag-checkered", "Arrivals"]],
  ["waiting", ["timer-sand", "Waits"]],
  ["command", ["gesture-tap", "Commands"]],
  ["refused", ["cancel", "Refusals"]],
  ["alarm", ["alert", "Alarms"]],
  ["cleared", ["check-circle-outline", "Alarms ended"]],
  ["file", ["content-save-outline", "Files"]],
]);

export default definePage<LogState>((page) => {
  /** With no day chosen it shows today, and goes on past midnight. */
  const chosen = reactive({ day: "", until: "", type: "", train: "", thing: "" });
  const today = ref(dayOf(new Date()));
  const limit = ref(ROWS_AT_A_TIME);
  const download = reactive({ isRunning: false, problem: "" });
  watch(
    () => page.state,
    () => (today.value = dayOf(new Date())),
  );
  watch(chosen, () => (limit.value = ROWS_AT_A_TIME));
  const day = (): string => chosen.day || today.value;
  const query = (): Query => {
    const { until, type, train, thing } = chosen;
    return { ...spanOf(day(), until), type, train, thing, limit: limit.value };
  };
  const listing = useListing(page, query);

  function goTo(wanted: string): void {
    // A date box gives years such as 0002 while one is being typed.
    if (wanted === "" || wanted >= today.value) chosen.day = "";
    else if (wanted >= "2000") chosen.day = wanted;
  }

  async function save(): Promise<void> {
    const asked = query();
    Object.assign(download, { isRunning: true, problem: "" });
    try {
      await downloadCsv(`signalbox-log-${day()}.csv`, (place) => page.ask("part", { ...asked, place }));
    } catch (error) {
      download.problem = (error as Error).message;
    }
    download.isRunning = false;
  }

  function filter(key: "type" | "train" | "thing", label: string, all: string): VNode | false {
    const names = new Set([...(listing.found?.choices[key] ?? []), chosen[key]].filter(Boolean));
    const options = [...names].map((name) => ({ name, words: (key === "type" && TYPES.get(name)?.[1]) || name }));
    options.sort((one, other) => one.words.localeCompare(other.words, undefined, { numeric: true }));
    return (
      (key !== "train" || names.size > 0) && (
        <select key={key} aria-label={label} onChange={(event) => (chosen[key] = typedIn(event))}>
          {[{ name: "", words: all }, ...options].map(({ name, words }) => (
            <option key={name} value={name} selected={name === chosen[key]}>
              {words}
            </option>
          ))}
        </select>
      )
    );
  }

  return () => {
    const { found } = listing;
    const { entries = [], total = 0, damaged = 0 } = found ?? {};
    const problems = [page.state.problem, listing.problem, download.problem].filter(Boolean);
    return (
      <div class="sb-log">
        <header>
          <div class="day">
            <Button icon="chevron-left" label="The day before" onClick={() => goTo(dayAfter(day(), -1))} />
            <input
              type="date"
              aria-label="Day"
              max={today.value}
              value={day()}
              onInput={(event) => goTo(typedIn(event))}
            />
            <Button
              icon="chevron-right"
              label="The day after"
              disabled={chosen.day === ""}
              onClick={() => goTo(dayAfter(day(), 1))}
            />
          </div>
          <label class="until">
            <span>Up to</span>
            <input type="time" onInput={(event) => (chosen.until = typedIn(event))} />
          </label>
          {filter("type", "Type", "All types")}
          {filter("train", "Train", "All trains")}
          {filter("thing", "Thing", "All things")}
        </header>
        {problems.map((problem) => (
          <p class="sb-notice" role="alert">
            {problem}
          </p>
        ))}
        <div class="summary">
          <p role="status">
            {found ? `${total.toLocaleString()} ${total === 1 ? "event" : "events"}` : "Reading the log…"}
            {found && chosen.day === "" && chosen.until === "" && " today, the latest first"}
            {damaged > 0 && `. ${damaged} ${damaged === 1 ? "line" : "lines"} could not be read`}
          </p>
          <Button
            icon="download"
            text="CSV"
            label="Download CSV"
            disabled={total === 0 || download.isRunning}
            onClick={save}
          />
        </div>
        {/* With a new key, the list starts at its top again. */}
        <ul key={JSON.stringify(chosen)} class={{ "sb-stale": listing.isSearching }} tabindex="0" aria-label="Events">
          {entries.map((entry, index) => row(entry, total - index))}
          {total > entries.length && (
            <li class="more" key="more">
              {limit.value < MAX_ROWS ? (
                <Button text="Show earlier" onClick={() => (limit.value += ROWS_AT_A_TIME)} />
              ) : (
                "For earlier events, give a time in Up to."
              )}
            </li>
          )}
        </ul>
      </div>
    );
  };
});

function row({ time, clock, type, text, simulated }: LogEntry, number: number): VNode {
  return (
    <li key={number} data-type={type}>
      <time datetime={time}>{timeOf(new Date(time))}</time>
      <Icon name={TYPES.get(type)?.[0] ?? "circle-small"} />
      <span class="text">
        {text}
        {simulated && <small> (simulated)</small>}
      </span>
      {clock && <small title="Fast clock">{clock}</small>}
    </li>
  );
}
