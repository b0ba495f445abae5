import { toError } from "../../../../lib/core/errors";
import { element, Hint } from "../../editor/elements";
import { closeTray, isTrayOpen, showTray } from "../../editor/node-red";
import { confirmFirst } from "../../editor/notices";
import { translate } from "../../editor/strings";
import { SetupRow, type RowOptions } from "./row";

const WIDTH = 760;
/** How many settings the report of a Save names. */
const MAX_NAMED = 12;

export interface TrayOptions {
  readonly title: string;
  /** Runs before a Save, and refuses it by throwing. */
  readonly checkSave?: (() => void) | undefined;
  /** Runs at the end of a Save that has written something, to put it into effect. */
  readonly afterWrites?: (() => Promise<unknown>) | undefined;
  /** Words for the report of a Save, where "written and read back" would not be true. */
  readonly sayWritten?: ((names: string) => string | undefined) | undefined;
}

/** The frame in which a device is set up: a heading, tools, rows of settings, and Save. */
export class SetupTray {
  static #current: SetupTray | undefined;
  /** The device's name, and a line of small print about it. */
  readonly heading = element("h3", "signalbox-name");
  readonly about = element("div", "signalbox-aside");
  /** For buttons and a search box. It stays in view, as does `hint`. */
  readonly tools = element("div", "signalbox-setup-tools");
  readonly hint = new Hint();
  readonly body = element("div", "signalbox-setup-body");
  readonly #options: TrayOptions;
  readonly #edited = new Set<SetupRow>();
  readonly #closing = new AbortController();
  readonly #locked = element("fieldset", "signalbox-setup-all");
  #saving = false;

  private constructor(options: TrayOptions) {
    this.#options = options;
  }

  /** Opens a tray, unless another form is open: the user is then told so, and there is no result. */
  static open(options: TrayOptions): SetupTray | undefined {
    if (SetupTray.#current ?? isTrayOpen()) {
      RED.notify(translate("setup.closeFirst"), "warning");
      return undefined;
    }
    const tray = new SetupTray(options);
    SetupTray.#current = tray;
    tray.#show();
    return tray;
  }

  /** Aborts when the tray closes. */
  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  get hasEdits(): boolean {
    return this.#edited.size > 0;
  }

  /** Makes a row that Save looks after. The caller puts its `root` on the page, and `show`s its value. */
  row(options: RowOptions): SetupRow {
    const row = new SetupRow(options);
    row.changed.on(() => {
      if (row.isChanged) this.#edited.add(row);
      else this.#edited.delete(row);
      this.#drawSave();
    });
    return row;
  }

  /** Empties the body, and forgets its edits. */
  clear(): void {
    this.body.empty();
    this.#edited.clear();
    this.#drawSave();
  }

  /** Runs a job that must not overlap a Save, such as a restore. Meanwhile the form is locked, and a failure is shown. */
  async alone(words: string, job: () => Promise<unknown>): Promise<void> {
    if (this.#saving) return;
    this.#lock(true);
    this.hint.say(words);
    await job().catch(this.hint.fail);
    this.#lock(false);
  }

  /** Writes the edits in the order in which they were made, and stops at the first that fails. */
  #save(): void {
    const rows = [...this.#edited];
    const invalid = rows.filter(({ state }) => state === "invalid");
    if (rows.length === 0 || this.#saving) return;
    try {
      if (invalid.length > 0) throw new Error(translate("setup.invalid", { names: namesOf(invalid) }));
      this.#options.checkSave?.();
    } catch (error) {
      this.hint.fail(error);
      return;
    }
    const write = (): void => void this.alone(translate("setup.saving"), () => this.#write(rows));
    const warnings = rows.flatMap(({ title, warning }) => (warning ? `${title}: ${warning}` : []));
    if (warnings.length > 0) confirmFirst(warnings.join(" "), translate("setup.writeAnyway"), write);
    else write();
  }

  async #write(rows: readonly SetupRow[]): Promise<void> {
    const problems: string[] = [];
    const note = (error: unknown): unknown => problems.push(toError(error).message);
    for (const row of rows) {
      if (problems.length > 0) row.skip();
      else await row.save().catch(note);
    }
    const written = rows.filter(({ state }) => state === "written");
    const left = rows.filter(({ state }) => state !== "written");
    const report = (): void => {
      const names = namesOf(written);
      const lines = [
        written.length > 0 && (this.#options.sayWritten?.(names) ?? translate("setup.written", { names })),
        left.length > 0 && translate("setup.notWritten", { names: namesOf(left) }),
        ...problems,
      ];
      this.hint.say(lines.filter(Boolean).join("\n")).toggleClass("signalbox-problem", problems.length > 0);
    };
    // Report at once: if the device has gone, `afterWrites` takes a long time to fail.
    if (problems.length > 0) report();
    if (written.length > 0) await this.#options.afterWrites?.().catch(note);
    report();
  }

  #lock(locked: boolean): void {
    this.#saving = locked;
    this.#locked.prop("disabled", locked);
    this.#drawSave();
  }

  #drawSave(): void {
    const count = this.#edited.size;
    $("#signalbox-setup-save")
      .text(count > 0 ? translate("setup.saveSome", { n: count }) : translate("setup.save"))
      .toggleClass("disabled", count === 0 || this.#saving);
  }

  #close(): void {
    if (this.#saving) confirmFirst(translate("setup.askBusy"), translate("setup.close"), closeTray);
    else if (this.hasEdits) confirmFirst(translate("setup.askDiscard"), translate("setup.discard"), closeTray);
    else closeTray();
  }

  #show(): void {
    const head = element("header", "").append(this.heading, this.about, this.tools, this.hint.root);
    const content = element("div", "signalbox-setup").append(this.#locked.append(head, this.body));
    showTray({
      // Node-RED puts the title into the page as HTML.
      title: element("span", "", this.#options.title).html(),
      width: WIDTH,
      buttons: [
        { id: "signalbox-setup-close", text: translate("setup.close"), click: () => this.#close() },
        { id: "signalbox-setup-save", class: "primary", text: translate("setup.save"), click: () => this.#save() },
      ],
      open: (tray: JQuery) => {
        tray.find(".red-ui-tray-body").append(content);
        this.#drawSave();
      },
      close: () => {
        SetupTray.#current = undefined;
        this.#closing.abort();
      },
    });
  }
}

function namesOf(rows: readonly SetupRow[]): string {
  const names = rows.slice(0, MAX_NAMED).map(({ title }) => title);
  if (rows.length > MAX_NAMED) names.push(translate("setup.more", { n: rows.length - MAX_NAMED }));
  return names.join("; ");
}
