import { element } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";
import type { TrafficPage, TrafficRow } from "../../../sidebar/traffic-log";

const KEPT_ROWS = 300;
/** The list keeps scrolling to its newest message while it is this close to its end. */
const END_SLACK_PX = 24;

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

/** The sidebar's messages, newest last. It keeps a few screens, whatever the bus does. */
export class TrafficList {
  readonly root = element("div", "signalbox-traffic").attr({ "data-empty": translate("sidebar.quiet"), tabindex: 0 });
  #last: { readonly key: string; readonly line: JQuery; times: number } | undefined;
  #followedTo = 0;

  add({ rows, skipped }: TrafficPage): void {
    const list = this.root[0];
    if (!list || rows.length === 0) return;
    const atEnd = list.scrollHeight - list.scrollTop - list.clientHeight < END_SLACK_PX;
    // When the panels above grow, the list's end moves out of sight although the user has not scrolled up.
    const following = atEnd || list.scrollTop >= this.#followedTo;
    if (skipped > 0 && list.childElementCount > 0) {
      this.root.append(element("div", "signalbox-skipped", translate("sidebar.skipped", { n: skipped })));
    }
    for (const row of rows) this.#append(row);
    while (list.childElementCount > KEPT_ROWS) list.firstElementChild?.remove();
    if (following) list.scrollTop = list.scrollHeight;
    this.#followedTo = following ? list.scrollTop : Infinity;
  }

  clear(): void {
    this.root.empty();
  }

  /** A message that repeats the one before only adds to its count. */
  #append(row: TrafficRow): void {
    const key = `${row.source} ${row.wire} ${row.words}`;
    const last = this.#last;
    if (last?.key === key && last.line[0] === this.root[0]?.lastElementChild) {
      last.line.children("time").text(clock.format(row.at));
      last.line.children(".signalbox-words").attr("data-times", ++last.times);
    } else {
      this.#last = { key, line: line(row).appendTo(this.root), times: 1 };
    }
  }
}

function line({ at, source, own, words, wire }: TrafficRow): JQuery {
  return element("div", "signalbox-message")
    .attr({ title: `${source}: ${translate(own ? "sidebar.own" : "sidebar.heard")}` })
    .append(
      element("time", "signalbox-aside", clock.format(at)),
      element("i", own ? "fa fa-long-arrow-right" : ""),
      element("span", "signalbox-words", words).prepend(element("span", "signalbox-source signalbox-aside", source)),
      element("code", "signalbox-wire", wire),
    );
}
