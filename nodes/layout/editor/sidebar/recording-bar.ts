import type { BusName } from "../../../../lib/buses";
import { listRecordings } from "../../../common/bus/editor/recording-picker";
import { button, element, Hint } from "../../../common/editor/elements";
import { download } from "../../../common/editor/requests";
import { translate } from "../../../common/editor/strings";
import type { ConnectionStatus } from "../../../sidebar/feed";

/** Under a connection's heading: how far its replay has got, what it is recording, and the files to download. */
export class RecordingBar {
  readonly root = element("div", "signalbox-aside signalbox-recording-bar");
  readonly #bar = element("progress", "");
  readonly #position = element("span", "");
  readonly #replay = element("div", "signalbox-replay").append(this.#bar, this.#position);
  readonly #latest = element("div", "signalbox-recording");
  readonly #count = element("span", "");
  readonly #earlier = element("details", "signalbox-recordings");
  readonly #files = element("div", "signalbox-recording-files");
  readonly #hint = new Hint();
  #bus: BusName = "loconet";
  #drawn = "";

  constructor() {
    this.#earlier
      .append(element("summary", "", translate("bus.recordings.all")), this.#files)
      .on("toggle", () => this.#list());
    this.root.append(this.#replay, this.#latest, this.#earlier, this.#hint.root);
  }

  update({ bus, recording, replay }: Pick<ConnectionStatus, "bus" | "recording" | "replay">): void {
    this.#bus = bus;
    this.#replay.toggle(replay !== undefined);
    if (replay) {
      const times = { played: minutes(replay.playedMs), total: minutes(replay.totalMs) };
      this.#bar.attr("value", replay.ended ? 1 : replay.playedMs / (replay.totalMs || 1));
      this.#position.text(translate(replay.ended ? "bus.recordings.ended" : "bus.recordings.playing", times));
    }
    this.#count.text(translate("bus.recordings.count", { n: recording?.messages ?? 0 }));
    // A click is lost if its button is replaced while the mouse is down, so the rest is drawn only when it changes.
    const drawn = JSON.stringify({ ...recording, messages: 0 });
    if (drawn === this.#drawn) return;
    this.#drawn = drawn;
    this.#latest.empty();
    if (!recording) return;
    const { file, running, problem } = recording;
    this.#latest.append(running ? [] : this.#downloadButton(file), this.#count, element("div", "", problem));
    this.#list();
  }

  #list(): void {
    if (!this.#earlier.prop("open")) return;
    listRecordings(this.#bus).then((files) => {
      const rows = files.map(({ file, size }) => element("div", "").append(this.#downloadButton(file), ` ${size}`));
      this.#files.text(files.length === 0 ? translate("bus.recordings.none") : "").append(rows);
    }, this.#hint.fail);
  }

  #downloadButton(file: string): JQuery {
    const save = (): void => {
      this.#hint.say();
      download("layout/recording", file).catch(this.#hint.fail);
    };
    return button("download", file, save).addClass("red-ui-button-small");
  }
}

/** `12:05` */
function minutes(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}
