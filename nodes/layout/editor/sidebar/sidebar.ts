import { toError } from "../../../../lib/core/errors";
import { button, element } from "../../../common/editor/elements";
import { get } from "../../../common/editor/requests";
import { translate } from "../../../common/editor/strings";
import type { Feed } from "../../../sidebar/feed";
import { firstConnectionButtons, hasConnections } from "./first-connection";
import { Panels } from "./panels";
import { TrafficList } from "./traffic-list";

const POLL_MS = 300;
const RETRY_MS = 3000;

/** The layout sidebar. It asks for news only while it is on screen, and never before the last answer is drawn. */
export class Sidebar {
  readonly root = element("div", "signalbox-sidebar");
  readonly #filter = $("<input>", {
    type: "search",
    placeholder: translate("sidebar.filter"),
    title: translate("sidebar.filterTip"),
  });
  readonly #notice = element("p", "signalbox-notice");
  readonly #connect = firstConnectionButtons().prop("hidden", true);
  readonly #panels = new Panels(() => this.#pollIn(0));
  readonly #traffic = new TrafficList();
  #onScreen = false;
  #paused = false;
  /** Node-RED has stopped the flows, and a deploy would not start them. */
  #isStopped = false;
  #asking = false;
  #since = 0;
  #cursor = "";
  #timer: number | undefined;

  constructor() {
    RED.events.on("runtime-state", (notice: unknown) => {
      const { state } = notice as { state?: string };
      if (state) this.#isStopped = state === "stop";
    });
    const toggle = (icon: string, key: string, onChange: (on: boolean) => void): JQuery => {
      const control = button(icon, translate(`sidebar.${key}`), () => {
        const on = !control.hasClass("selected");
        control.toggleClass("selected", on).attr("aria-pressed", String(on));
        onChange(on);
      });
      return control.addClass("red-ui-button-small toggle").attr("aria-pressed", "false");
    };
    const trafficHead = element("header", "signalbox-traffic-head").append(
      element("strong", "signalbox-name", translate("sidebar.traffic")),
      toggle("pause", "pause", (on) => (this.#paused = on)),
      toggle("", "bytes", (on) => this.root.toggleClass("signalbox-bytes", on)),
      button("trash", translate("sidebar.clear"), () => this.#traffic.clear(), { iconOnly: true }).addClass(
        "red-ui-button-small",
      ),
    );
    this.root.append(
      element("div", "red-ui-sidebar-header").append(this.#filter),
      this.#notice,
      this.#connect,
      this.#panels.root,
      trafficHead,
      this.#traffic.root,
    );
    this.#filter.on("input", () => {
      this.#traffic.clear();
      this.#since = 0;
      this.#pollIn(0);
    });
    const observer = new IntersectionObserver((entries) => {
      this.#onScreen = entries.at(-1)?.isIntersecting ?? false;
      this.#pollIn(0);
    });
    for (const root of this.root) observer.observe(root);
    RED.events.on("nodes:change", (node: { type?: string }) => node.type === "layout" && this.#pollIn(0));
    document.addEventListener("visibilitychange", () => this.#pollIn(0));
  }

  #pollIn(ms: number): void {
    window.clearTimeout(this.#timer);
    if (this.#onScreen && !document.hidden && !this.#asking)
      this.#timer = window.setTimeout(() => void this.#poll(), ms);
  }

  async #poll(): Promise<void> {
    const filter = String(this.#filter.val());
    let wait = POLL_MS;
    this.#asking = true;
    try {
      const keep = this.#panels.connectionsInUse.join();
      const feed = await get<Feed>("layout/feed", { since: this.#since, cursor: this.#cursor, filter, keep });
      if (filter === this.#filter.val()) this.#draw(feed, filter);
      else wait = 0;
    } catch (error) {
      this.#notice.text(toError(error).message);
      this.#panels.clear();
      this.#cursor = "";
      wait = RETRY_MS;
    }
    this.#asking = false;
    this.#pollIn(wait);
  }

  #draw(feed: Feed, filter: string): void {
    const { connections, layouts, traffic } = feed;
    const isIdle = connections.length === 0 && layouts.length === 0;
    this.#notice.text(
      isIdle && hasConnections() ? translate(this.#isStopped ? "sidebar.stopped" : "sidebar.none") : "",
    );
    this.#connect.prop("hidden", connections.length > 0 || hasConnections());
    this.root.toggleClass("signalbox-several", connections.length > 1);
    this.#panels.draw(feed, filter);
    this.#cursor = feed.cursor;
    // A pause holds back new messages, but not the earlier ones that a new filter has found.
    if (this.#paused && this.#since > 0) return;
    this.#traffic.add(traffic);
    this.#since = traffic.next;
  }
}
