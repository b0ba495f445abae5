import { button, element, Hint } from "../../common/editor/elements";
import { mayWrite } from "../../common/editor/node-red";
import { confirmFirst } from "../../common/editor/notices";
import { translate } from "../../common/editor/strings";
import type { SetupRow } from "../../common/setup/editor/row";
import type { SetupTray } from "../../common/setup/editor/tray";
import type { FormField, FormSetting } from "../form";
import { inRequests, type Board } from "./board";
import { EventControl } from "./event-control";
import { checkValue, controlFor, smallPrint } from "./field-controls";
import type { KnownEvents } from "./known-events";

/** The rows of a board's form. A board may have thousands of settings, so each is made and read when it is needed. */
export class SettingRows {
  readonly #tray: SetupTray;
  readonly #board: Board;
  readonly #fields: readonly FormField[];
  readonly #events: KnownEvents;
  readonly #rows = new Map<FormSetting, SetupRow>();
  readonly #asked = new Map<FormSetting, Promise<void>>();

  constructor(tray: SetupTray, board: Board, fields: readonly FormField[], events: KnownEvents) {
    this.#tray = tray;
    this.#board = board;
    this.#fields = fields;
    this.#events = events;
  }

  fieldOf({ field }: FormSetting): FormField {
    return this.#fields[field] as FormField;
  }

  /** The setting's row, or for an action its button. */
  draw(setting: FormSetting): JQuery {
    return this.fieldOf(setting).type === "action" ? this.#action(setting) : this.row(setting).root;
  }

  row(setting: FormSetting): SetupRow {
    const row = this.#rows.get(setting) ?? this.#makeRow(setting);
    this.#rows.set(setting, row);
    return row;
  }

  /** Reads the unread settings. A setting that fails shows why in its row, and is tried again at the next call. */
  async read(settings: readonly FormSetting[]): Promise<void> {
    const unread = settings.filter((setting) => !this.#asked.has(setting) && this.fieldOf(setting).type !== "action");
    const reading = this.#ask(unread);
    for (const setting of unread) this.#asked.set(setting, reading);
    await Promise.all(settings.flatMap((setting) => this.#asked.get(setting) ?? []));
  }

  /** Reads again all that has been read, since the board may have changed it. Edits are kept. */
  reread(): Promise<void> {
    const settings = [...this.#asked.keys()];
    this.#asked.clear();
    return this.read(settings);
  }

  async #ask(unread: readonly FormSetting[]): Promise<void> {
    try {
      for (const some of inRequests(unread)) {
        const query = { settings: some.map(({ index }) => index).join() };
        const values = new Map(await this.#board.get<[string, string][]>("values", query));
        for (const setting of some) {
          const value = values.get(setting.path);
          if (value === undefined) throw new Error(translate("board-setup.outdated"));
          this.row(setting).show(value);
        }
      }
    } catch (error) {
      for (const setting of unread.filter((each) => this.row(each).state === "unread")) {
        this.#asked.delete(setting);
        this.row(setting).fail(error);
      }
    }
  }

  #makeRow(setting: FormSetting): SetupRow {
    const field = this.fieldOf(setting);
    const isEvent = field.type === "eventid" && !field.choices;
    return this.#tray.row({
      label: field.name,
      title: setting.path,
      description: smallPrint(field),
      control: isEvent ? new EventControl(this.#board, this.#events, field.name) : controlFor(field),
      check: (value) => checkValue(field, value),
      read: async () => {
        const [[, value] = ["", ""]] = await this.#board.get<[string, string][]>("values", { settings: setting.index });
        return value;
      },
      write: isWritable(setting) ? (value) => this.#write(setting, value) : undefined,
    });
  }

  async #write({ path }: FormSetting, value?: string): Promise<string> {
    return (await this.#board.post<{ value: string }>("write", { path, value })).value;
  }

  #action(setting: FormSetting): JQuery {
    const { name, description, warning } = this.fieldOf(setting);
    const hint = new Hint();
    const label = name || translate("board-setup.run");
    const perform = async (): Promise<void> => {
      hint.say();
      await this.#write(setting);
      hint.say(translate("board-setup.ran"));
      await this.reread();
    };
    const run = (): void => void perform().catch(hint.fail);
    const press = button("play", label, () => (warning ? confirmFirst(warning, label, run) : run()));
    return element("div", "signalbox-setup-row").append(
      element("div", ""),
      element("div", "").append(press.prop("disabled", !isWritable(setting)), hint.root),
      element("div", "signalbox-tip", description),
    );
  }
}

function isWritable({ readOnly }: FormSetting): boolean {
  return !readOnly && mayWrite();
}
