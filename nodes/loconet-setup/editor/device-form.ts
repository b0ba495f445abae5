import { once } from "../../../lib/core/emitter";
import { readInteger } from "../../../lib/core/values";
import { run } from "../../../lib/loconet/messages/fields";
import { TARGET_RULES } from "../../../lib/loconet/programming/request";
import { button, element, Hint } from "../../common/editor/elements";
import { SetupFold } from "../../common/setup/editor/fold";
import type { SetupRow } from "../../common/setup/editor/row";
import type { SetupTray } from "../../common/setup/editor/tray";
import type { Device } from "./device";
import { labelled, numberBox } from "./locator";
import { groupsOf, numbered, type Setting } from "./settings";
import { say } from "./strings";

const MAX_ADDED_AT_ONCE = 128;
/** A device may lack a setting or two. After this many failures running, it has probably gone. */
const MAX_FAILURES = 3;

interface Line {
  readonly setting: Setting;
  readonly row: SetupRow;
}

/** The rows of one device. A group is read when it is opened, one setting at a time. */
export class DeviceForm {
  readonly root = element("div", "");
  readonly device: Device;
  readonly #tray: SetupTray;
  readonly #lines: Line[] = [];
  readonly #written = new Set<number>();
  #reading = Promise.resolve();
  #hasAnswered = false;
  #isDropped = false;

  constructor(tray: SetupTray, device: Device) {
    this.#tray = tray;
    this.device = device;
    const folds = groupsOf(device).map(
      ({ label, description, settings }) => new SetupFold(label, (fold) => this.#add(fold, settings()), description),
    );
    if (device.place.target !== "station" && device.place.target !== "board") folds.push(this.#byNumber());
    this.root.append(folds.map(({ root }) => root));
    folds[0]?.open();
  }

  /** Takes the form off the page, and reads no more. */
  drop(): void {
    this.#isDropped = true;
    this.root.remove();
  }

  /** Throws if one edit would overwrite another, as a new CV 29 would the part that a new address sets. */
  checkEdits(): void {
    const edited = this.#lines.filter(({ row }) => row.isChanged);
    for (const whole of edited.filter(({ setting }) => setting.isWhole)) {
      const [cv = 0] = whole.setting.cvs;
      const other = edited.find((line) => line !== whole && line.setting.cvs.includes(cv));
      const name = `${TARGET_RULES[this.device.place.target].cv.name} ${cv}`;
      if (other) throw new Error(say("overlap", { one: other.row.title, other: whole.row.title, name }));
    }
  }

  /** Brings up to date the rows that show a part of what has just been written, such as CV 29 after an address. */
  async readOverlapping(): Promise<void> {
    const stale = this.#lines.filter(
      ({ setting, row }) => row.value !== undefined && setting.cvs.some((cv) => this.#written.has(cv)),
    );
    this.#written.clear();
    if (this.device.isLocoOnMain) return;
    for (const { setting, row } of stale) {
      const value = await setting.read();
      if (value !== row.value) row.show(value);
    }
  }

  #add(fold: SetupFold, settings: readonly Setting[]): void {
    const lines = settings.map((setting) => {
      // After a write that failed halfway, the rows that share its CVs are in doubt too.
      const read = (): Promise<string> => this.readOverlapping().then(setting.read);
      const row = this.#tray.row({ ...setting, read });
      row.changed.on(() => row.state === "writing" && setting.cvs.forEach((cv) => this.#written.add(cv)));
      return { setting, row };
    });
    this.#lines.push(...lines);
    fold.body.append(lines.map(({ row }) => row.root));
    void this.#readInTurn(fold, lines);
  }

  /** What cannot be read now, as during an outage, is tried again when its group is next opened. */
  async #readInTurn(fold: SetupFold, lines: readonly Line[]): Promise<void> {
    fold.caption.text(say("reading"));
    await (this.#reading = this.#reading.then(() => this.#read(lines)));
    fold.caption.text("");
    const unread = lines.filter(({ row }) => row.value === undefined);
    if (unread.length === 0) return;
    await once(fold.opened);
    this.#tray.hint.say();
    await this.#readInTurn(fold, unread);
  }

  async #read(lines: readonly Line[]): Promise<void> {
    const { closed } = this.#tray;
    const isOver = (): boolean => this.#isDropped || closed.aborted;
    let failures = 0;
    for (const { setting, row } of lines) {
      if (isOver()) return;
      try {
        row.show(await setting.read());
        this.#hasAnswered = true;
        failures = 0;
      } catch (error) {
        if (isOver()) return;
        if (this.#hasAnswered && ++failures < MAX_FAILURES) row.fail(error);
        else {
          this.#giveUp(lines, error);
          return;
        }
      }
    }
  }

  #giveUp(lines: readonly Line[], error: unknown): void {
    const { hint } = this.#tray;
    hint.fail(error);
    if (!this.device.isLocoOnMain) return;
    const blind = lines.filter(({ setting, row }) => setting.isWhole && row.value === undefined);
    for (const { row } of blind) row.show("");
    if (blind.length > 0) hint.say(`${hint.root.text()}\n${say("writeBlind")}`);
  }

  /** Any settings that the device's manual gives by number. */
  #byNumber(): SetupFold {
    const range = TARGET_RULES[this.device.place.target].cv;
    const [from, to, hint] = [numberBox(range), numberBox(range), new Hint()];
    const fold = new SetupFold(say("groups.numbered", { name: range.name }));
    const shown = new Set<number>();
    const add = (): void => {
      const first = readInteger(range.name, from.val(), range);
      const max = Math.min(range.max, first + MAX_ADDED_AT_ONCE - 1);
      const last = readInteger(say("last", { name: range.name }), to.val() || first, { min: first, max });
      const fresh = run(first, last).filter((cv) => !shown.has(cv));
      for (const cv of fresh) shown.add(cv);
      this.#add(
        fold,
        fresh.map((cv) => numbered(this.device, cv)),
      );
    };
    const show = button("plus", say("show"), () => {
      try {
        hint.say();
        add();
      } catch (error) {
        hint.fail(error);
      }
    });
    const picker = [labelled(say("from", { name: range.name }), from), labelled(say("to"), to), show];
    fold.body.append(element("div", "signalbox-setup-tools signalbox-locator").append(picker), hint.root);
    return fold;
  }
}
