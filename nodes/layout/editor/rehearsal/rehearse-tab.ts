/** "Rehearse": runs the timetables on the draft, in the runtime, and shows what came of it. */
import { pause, systemTimers } from "../../../../lib/core/timers";
import type { Progress } from "../../../../lib/simulator/rehearsal/report";
import { button, element, Hint } from "../../../common/editor/elements";
import type { EditedNode } from "../../../common/editor/form";
import { get, post } from "../../../common/editor/requests";
import type { Draft, DraftValue } from "../draft";
import { Cast } from "./cast";
import { choice } from "./choice";
import { LiveFaults } from "./live-faults";
import { showReport } from "./report-view";
import { words } from "./words";

const HOURS = [1, 3, 6, 12, 24];
const LOOK_MS = 400;

export function rehearseTab(draft: Draft): JQuery {
  return new RehearseTab(draft).root;
}

class RehearseTab {
  readonly root = element("div", "signalbox-rehearse");
  readonly #draft: Draft;
  readonly #cast: Cast;
  readonly #live: LiveFaults;
  readonly #hint = new Hint();
  readonly #start = button("play", words("start"), () => void this.#rehearse());
  readonly #cancel = button("stop", words("cancel"), () => this.#askToCancel()).hide();
  readonly #length = element("span", "");
  readonly #thingsGoWrong = $("<input>", { type: "checkbox" });
  readonly #progress = $("<progress>").hide();
  readonly #stale = element("div", "signalbox-hint");
  readonly #result = element("div", "signalbox-rehearsed");
  #id: string | undefined;
  #rehearsed: DraftValue | undefined;

  constructor(draft: Draft) {
    this.#draft = draft;
    this.#cast = new Cast(draft);
    this.#live = new LiveFaults(draft);
    const faults = element("label", "signalbox-check", words("thingsGoWrong")).attr({
      title: words("thingsGoWrongHint"),
    });
    const controls = [this.#start, this.#length, faults.prepend(this.#thingsGoWrong), this.#progress, this.#cancel];
    const bar = element("div", "signalbox-buttons").append(controls);
    this.root.append(this.#live.root, bar, this.#hint.root, this.#cast.root, this.#stale, this.#result);
    // The draft can be edited only while another tab is shown.
    const shown = new IntersectionObserver((entries) => entries.at(-1)?.isIntersecting && this.#refresh());
    shown.observe(this.root[0] as Element);
    this.root.on("remove", () => {
      shown.disconnect();
      this.#askToCancel();
    });
  }

  get #clock(): EditedNode | undefined {
    return (RED.nodes.node(String(this.#draft.form.values().clock)) as EditedNode | null) ?? undefined;
  }

  #refresh(): void {
    const { things, plans } = this.#draft.value;
    const isStale = this.#rehearsed && (this.#rehearsed.things !== things || this.#rehearsed.plans !== plans);
    this.#stale.text(isStale ? words("stale") : "");
    const hours = HOURS.map(
      (number) => [String(number), words(this.#clock ? "fastHours" : "hours", { number })] as const,
    );
    const chosen = this.#length.children().val() ?? (this.#clock ? 24 : 1);
    this.#length.empty().append(choice(words("length"), hours, String(chosen)));
    this.#cast.draw();
    this.#cast.root.toggle(!this.#cast.isEmpty);
    void this.#live.refresh();
    if (this.#rehearsed || this.#progress.is(":visible")) return;
    this.#start.prop("disabled", this.#cast.isEmpty);
    this.#hint.say(words(this.#cast.isEmpty ? "noTimetables" : "intro"));
  }

  async #rehearse(): Promise<void> {
    const [value, things] = [this.#draft.value, this.#draft.things()];
    this.#showBusy(true);
    this.#hint.say();
    this.#stale.add(this.#result).empty();
    this.#rehearsed = undefined;
    try {
      const { id } = await post<{ id: string }>("layout/rehearse", this.#request());
      this.#id = id;
      this.#cancel.show();
      while (this.root[0]?.isConnected) {
        const { progress, report } = await get<Progress>("layout/rehearsal", { id });
        this.#progress.val(progress);
        if (report) {
          this.#rehearsed = value;
          showReport(this.#result, report, things);
          return;
        }
        await pause(systemTimers, LOOK_MS);
      }
      // The form was closed, perhaps before the rehearsal had an id to be cancelled by.
      this.#askToCancel();
    } catch (error) {
      this.#hint.fail(error);
    } finally {
      this.#id = undefined;
      this.#showBusy(false);
    }
  }

  #request(): object {
    const { version, wagonsDetected } = this.#draft.form.values();
    const clock = this.#clock;
    return {
      layout: { version, wagonsDetected, ...this.#draft.value },
      trains: this.#cast.trains,
      clock: clock && { time: clock.time, rate: clock.rate },
      hours: this.#length.children().val(),
      thingsGoWrong: this.#thingsGoWrong.is(":checked"),
    };
  }

  #showBusy(isBusy: boolean): void {
    this.#start.prop("disabled", isBusy);
    this.#progress.val(0).toggle(isBusy);
    this.#cancel.hide();
  }

  #askToCancel(): void {
    if (this.#id !== undefined) post("layout/cancel-rehearsal", { id: this.#id }).catch(this.#hint.fail);
  }
}
