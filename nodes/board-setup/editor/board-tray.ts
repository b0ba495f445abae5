import { toError } from "../../../lib/core/errors";
import type { RestoreResult } from "../../../lib/openlcb/config/restore";
import type { UpgradeProgress, UpgradeResult } from "../../../lib/openlcb/firmware/upgrade";
import type { BusItem } from "../../common/bus/item";
import { button, fileButton } from "../../common/editor/elements";
import { mayWrite } from "../../common/editor/node-red";
import { confirmFirst } from "../../common/editor/notices";
import { saveFile } from "../../common/editor/requests";
import { translate } from "../../common/editor/strings";
import { SetupTray } from "../../common/setup/editor/tray";
import type { BackupComparison, BoardForm } from "../form";
import { Board } from "./board";
import { drawComparison } from "./comparison";
import { KnownEvents } from "./known-events";
import { SettingRows } from "./setting-rows";
import { SettingsView } from "./settings-view";

/** Each search reads from the board, so it waits for a pause in the typing. */
const TYPING_MS = 250;
const PROGRESS_MS = 500;

const words = (key: string, values?: Record<string, string | number>): string =>
  translate(`board-setup.${key}`, values);

export function openBoardSetup(connection: string, { id, name = id }: BusItem): void {
  const tray = SetupTray.open({ title: words("title"), afterWrites: () => setup?.apply() ?? Promise.resolve() });
  const setup: BoardSetup | undefined = tray && new BoardSetup(tray, new Board(connection, id, tray.closed), name);
}

/** The form of one LCC board, and the jobs that concern the whole board. */
class BoardSetup {
  readonly #tray: SetupTray;
  readonly #board: Board;
  readonly #events: KnownEvents;
  readonly #search = $("<input>", { type: "search", placeholder: words("search"), "aria-label": words("search") });
  #view: SettingsView | undefined;
  #comparison: JQuery | undefined;

  constructor(tray: SetupTray, board: Board, name: string) {
    this.#tray = tray;
    this.#board = board;
    this.#events = new KnownEvents(board);
    tray.heading.text(name);
    tray.about.text(board.id);
    let typing: number | undefined;
    this.#search.on("input", () => {
      window.clearTimeout(typing);
      typing = window.setTimeout(() => this.#showSettings(), TYPING_MS);
    });
    const reload = (): void => this.#ifSaved(() => this.#reload());
    tray.tools.append(
      this.#search,
      button("refresh", words("reload"), reload, { iconOnly: true }),
      button("download", words("backUp"), () => this.#ifSaved(() => this.#backUp())),
      button("download", words("backUpForJmri"), () => this.#ifSaved(() => this.#backUpForJmri())),
    );
    if (mayWrite()) {
      tray.tools.append(
        fileButton(words("compare.button"), ".json,.txt", (file) => this.#ifSaved(() => this.#compare(file))),
        fileButton(words("upgrade.button"), "", (file) => this.#ifSaved(() => this.#askUpgrade(file))),
      );
    }
    this.#reload();
  }

  /** Tells the board to put what was written into effect. Who uses which event may have changed with that. */
  async apply(): Promise<void> {
    await this.#board.post("apply").catch((error: unknown) => {
      throw new Error(words("notApplied", { cause: toError(error).message }));
    });
    this.#events.noteApplied();
  }

  /** Refuses the job while there are unsaved edits, which a backup would miss and a reload would lose. */
  #ifSaved(job: () => void): void {
    if (this.#tray.hasEdits) this.#tray.hint.fail(new Error(words("saveFirst")));
    else job();
  }

  #reload(): void {
    void this.#tray.alone(words("reading"), () => this.#load(""));
  }

  /** @param done is shown once the form is there. */
  async #load(done: string): Promise<void> {
    const tray = this.#tray;
    const [{ about, fields, root }] = await Promise.all([this.#board.get<BoardForm>("form"), this.#events.load()]);
    tray.clear();
    tray.about.text([about, this.#board.id].filter(Boolean).join(" · "));
    const rows = new SettingRows(tray, this.#board, fields, this.#events);
    this.#view = new SettingsView(root, rows);
    tray.body.append(this.#view.root);
    const name = this.#view.nameSetting && rows.row(this.#view.nameSetting);
    name?.changed.on(() => !name.isChanged && name.value && tray.heading.text(name.value));
    this.#showSettings();
    tray.hint.say(done);
  }

  #showSettings(): void {
    this.#comparison?.remove();
    this.#view?.root.prop("hidden", false);
    void this.#view?.search(String(this.#search.val()));
  }

  #backUp(): void {
    void this.#tray.alone(words("backingUp"), async () => {
      const text = `${JSON.stringify(await this.#board.get("backup"), undefined, 2)}\n`;
      this.#download(new Blob([text], { type: "application/json" }), "json");
    });
  }

  #backUpForJmri(): void {
    void this.#tray.alone(words("backingUp"), async () => {
      const { text } = await this.#board.get<{ text: string }>("jmri");
      this.#download(new Blob([text], { type: "text/plain" }), "txt");
    });
  }

  #download(backup: Blob, extension: string): void {
    const name = this.#tray.heading.text().replace(/[^\p{L}\p{N}.-]+/gu, " ");
    const file = `${name.trim()} ${new Date().toLocaleDateString("sv")}.${extension}`;
    saveFile(file, backup);
    this.#tray.hint.say(words("backedUp", { file }));
  }

  #compare(chosen: File): void {
    void this.#tray.alone(words("compare.working"), async () => {
      // A copy, so that a restore writes what was compared even if the file is edited meanwhile.
      const file = new File([await chosen.arrayBuffer()], chosen.name);
      const comparison = await this.#board.upload<BackupComparison>("compare", file);
      this.#comparison?.remove();
      this.#view?.root.prop("hidden", true);
      this.#comparison = drawComparison(comparison, {
        file: file.name,
        wordsFor: (value) => this.#events.nameOf(value) ?? value,
        back: () => this.#showSettings(),
        restore: () => this.#restore(file),
      }).appendTo(this.#tray.body);
      this.#tray.hint.say();
    });
  }

  #restore(file: File): void {
    void this.#tray.alone(words("compare.restoring"), async () => {
      // Even a restore that fails halfway outdates the values in the form.
      this.#view?.root.remove();
      this.#view = undefined;
      const { written } = await this.#board.upload<RestoreResult>("restore", file);
      const done = words("compare.restored", { n: written.length });
      await this.#loadAfter(done);
    });
  }

  /** A board may restart after such a job. If it cannot be read just then, the job has still been done. */
  #loadAfter(done: string): Promise<void> {
    this.#tray.clear();
    this.#tray.hint.say(`${done}\n${words("reading")}`);
    return this.#load(done).catch((error: unknown) => {
      throw new Error(`${done}\n${toError(error).message}`);
    });
  }

  #askUpgrade(file: File): void {
    const question = words("upgrade.ask", { name: this.#tray.heading.text(), file: file.name });
    confirmFirst(question, words("upgrade.go"), () => {
      void this.#tray.alone(words("upgrade.preparing"), () => this.#upgrade(file));
    });
  }

  async #upgrade(file: File): Promise<void> {
    let isRunning = true;
    const show = ({ stage, sent = 0, total = 1 }: Partial<UpgradeProgress>): unknown =>
      isRunning && stage && this.#tray.hint.say(words(`upgrade.${stage}`, { n: Math.floor((100 * sent) / total) }));
    const poll = (): void => void this.#board.get<Partial<UpgradeProgress>>("progress").then(show, () => undefined);
    const polling = window.setInterval(poll, PROGRESS_MS);
    const { software = "?" } = await this.#board.upload<UpgradeResult>("upgrade", file).finally(() => {
      isRunning = false;
      window.clearInterval(polling);
    });
    await this.#loadAfter(words("upgrade.done", { software }));
  }
}
