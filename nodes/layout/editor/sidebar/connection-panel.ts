import { CONNECTED_BUSES } from "../../../../lib/buses";
import { button, element } from "../../../common/editor/elements";
import { post } from "../../../common/editor/requests";
import { translate } from "../../../common/editor/strings";
import { DevicesSection } from "../../../loconet-setup/editor/devices-section";
import type { ConnectionStatus } from "../../../sidebar/feed";
import { RecordingBar } from "./recording-bar";
import { BusItems } from "./bus-items";
import type { Claims } from "./claims";
import { foldButton } from "./fold-button";
import { notifyProblem } from "../../../common/editor/notices";

const RATE_MS = 2000;

/** One connection in the sidebar: its health, its Record button and its items. */
export class ConnectionPanel {
  readonly root = element("section", "signalbox-connection");
  readonly items: BusItems;
  readonly #id: string;
  readonly #refresh: () => void;
  readonly #head = element("div", "");
  readonly #recordings = new RecordingBar();
  readonly #load = element("span", "");
  #sample: { readonly messages: number; readonly at: number } | undefined;
  #drawnHead = "";
  #devices: DevicesSection | undefined;

  constructor(id: string, refresh: () => void, claims: Claims) {
    this.#id = id;
    this.#refresh = refresh;
    this.items = new BusItems(id, claims, (item) => this.#act("toggle", { kind: item.kind, id: item.id }));
    this.root.append(this.#head, this.#recordings.root, this.items.roots);
  }

  /** Redraws only what changed, because a click is lost if its button is replaced while the mouse is down. */
  update(status: ConnectionStatus): void {
    const { name, phase, detail, recording } = status;
    const head = JSON.stringify([name, phase, detail, recording?.running]);
    if (head !== this.#drawnHead) this.#drawHead(status);
    this.#drawnHead = head;
    const { programming } = CONNECTED_BUSES[status.bus];
    if (programming && !this.#devices) {
      this.#devices = new DevicesSection(this.#id, programming);
      this.root.append(this.#devices.root);
    }
    this.#recordings.update(status);
    this.#showLoad(status);
  }

  #showLoad({ messages = 0, damaged = 0 }: ConnectionStatus): void {
    const [earlier, at] = [this.#sample, performance.now()];
    if (earlier && at - earlier.at < RATE_MS) return;
    this.#sample = { messages, at };
    const n = earlier ? Math.round((Math.max(0, messages - earlier.messages) * 1000) / (at - earlier.at)) : 0;
    const parts = [
      n > 1 && translate("sidebar.rate", { n }),
      damaged > 0 && translate("sidebar.damaged", { n: damaged }),
    ];
    this.#load.text(parts.map((part) => (part ? ` · ${part}` : "")).join(""));
  }

  #act(endpoint: string, body: object): void {
    post(`layout/${endpoint}`, { connection: this.#id, ...body }).then(this.#refresh, notifyProblem);
  }

  #drawHead({ name, phase, detail, recording }: ConnectionStatus): void {
    const running = recording?.running ?? false;
    const record = button(running ? "stop" : "circle", translate(running ? "sidebar.stop" : "sidebar.record"), () =>
      this.#act("record", { on: !running }),
    );
    const title = foldButton(this.root, name);
    this.root.attr("data-phase", phase);
    this.#head
      .empty()
      .append(
        element("header", "").append(
          element("span", "signalbox-health").attr({ title: translate(`sidebar.phases.${phase}`) }),
          title,
          record.addClass("red-ui-button-small").toggleClass("signalbox-listening", running),
        ),
        element(
          "div",
          "signalbox-detail",
          phase === "down" ? detail : `${translate(`sidebar.phases.${phase}`)} ${detail}`,
        ).append(this.#load),
      );
  }
}
