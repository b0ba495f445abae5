import { element } from "../../common/editor/elements";
import { translate } from "../../common/editor/strings";
import { SetupFold } from "../../common/setup/editor/fold";
import { textFilter } from "../../common/text-filter";
import type { FormGroup, FormSetting } from "../form";
import type { SettingRows } from "./setting-rows";

/** Each match is read from the board, so a search that matches most of a large board shows only the first. */
const MAX_MATCHES = 40;

interface Placed {
  readonly setting: FormSetting;
  /** The groups around it, from the outermost. */
  readonly groups: readonly FormGroup[];
}

const isGroup = (item: FormGroup | FormSetting): item is FormGroup => "items" in item;
const settingsIn = ({ items }: FormGroup): FormSetting[] => items.flatMap((item) => (isGroup(item) ? [] : item));
const captionOf = (group: FormGroup): FormSetting | undefined => settingsIn(group).find(({ isCaption }) => isCaption);

/** A board's settings as groups that fold, or as the matches of a search. */
export class SettingsView {
  readonly root = element("div", "");
  readonly #rows: SettingRows;
  readonly #all: readonly Placed[];
  readonly #tree = element("div", "");
  readonly #matches = element("div", "");
  /** Where each row belongs in the tree. A search borrows the rows that it shows. */
  readonly #places = new Map<FormSetting, JQuery>();
  #borrowed: readonly FormSetting[] = [];
  #filter = "";

  constructor(top: FormGroup, rows: SettingRows) {
    this.#rows = rows;
    this.#all = [...walk(top, [])];
    this.root.append(this.#tree, this.#matches);
    this.#fill(top, this.#tree, settingsIn(top).length === 0);
    void this.#read(top);
  }

  /** The setting that holds the board's own name. */
  get nameSetting(): FormSetting | undefined {
    return this.#all.find(({ setting }) => setting.isName)?.setting;
  }

  /** Shows the settings that have all of these words in their path or description, or in the names of their groups. */
  async search(filter: string): Promise<void> {
    this.#filter = filter.trim();
    if (this.#filter !== "") {
      const captions = this.#all.flatMap(({ setting }) => (setting.isCaption ? setting : []));
      await this.#rows.read(captions);
    }
    this.#drawMatches();
  }

  #fill(group: FormGroup, body: JQuery, opensFirst = group.items.length === 1): void {
    const folds: SetupFold[] = [];
    for (const item of group.items) {
      if (isGroup(item)) {
        const fold = this.#fold(item);
        folds.push(fold);
        body.append(fold.root);
      } else {
        this.#places.set(item, element("div", "").append(this.#rows.draw(item)).appendTo(body));
      }
    }
    if (opensFirst) folds[0]?.open();
  }

  #fold(group: FormGroup): SetupFold {
    const fold = new SetupFold(group.label, ({ body }) => this.#fill(group, body), group.description);
    // Reading at each opening gives a second try to what could not be read at the first.
    fold.opened.on(() => void this.#read(group));
    const caption = captionOf(group);
    if (caption) {
      const row = this.#rows.row(caption);
      const draw = (): unknown => fold.caption.text(this.#captionText(group));
      row.changed.on(draw);
      draw();
    }
    return fold;
  }

  /** Reads what shows while the group is open: its own settings, and the user's names for the groups in it. */
  #read(group: FormGroup): Promise<void> {
    const captions = group.items.filter(isGroup).flatMap((inner) => captionOf(inner) ?? []);
    return this.#rows.read([...settingsIn(group), ...captions]);
  }

  #captionText(group: FormGroup): string {
    const caption = captionOf(group);
    const [text = ""] = ((caption && this.#rows.row(caption).value) ?? "").trim().split("\n");
    return text === group.label ? "" : text;
  }

  #drawMatches(): void {
    // jQuery's `empty` would remove the rows' event handlers, so detach the rows first.
    for (const setting of this.#borrowed) {
      const row = this.#rows.row(setting).root.detach();
      this.#places.get(setting)?.append(row);
    }
    this.#matches.empty();
    this.#tree.prop("hidden", this.#filter !== "");
    const headings = new Map<FormGroup, string>();
    const headingOf = (group: FormGroup): string => {
      const heading = headings.get(group) ?? `${group.label} ${this.#captionText(group)}`.trim();
      headings.set(group, heading);
      return heading;
    };
    const trailOf = ({ groups }: Placed): string => groups.map(headingOf).join(" › ");
    const passes = textFilter(this.#filter);
    const isMatch = (placed: Placed): boolean => {
      const { name, description } = this.#rows.fieldOf(placed.setting);
      return passes(`${trailOf(placed)} ${name} ${description}`);
    };
    const found = this.#filter === "" ? [] : this.#all.filter(isMatch);
    const shown = found.slice(0, MAX_MATCHES);
    for (const [index, placed] of shown.entries()) {
      if (placed.groups !== shown[index - 1]?.groups) this.#matches.append(element("h4", "", trailOf(placed)));
      this.#matches.append(this.#rows.draw(placed.setting));
    }
    const more = found.length - shown.length;
    const note = more > 0 ? translate("board-setup.moreMatches", { n: more }) : translate("board-setup.noMatch");
    if (more > 0 || (found.length === 0 && this.#filter !== "")) {
      this.#matches.append(element("p", "signalbox-notice", note));
    }
    this.#borrowed = shown.map(({ setting }) => setting).filter((each) => this.#rows.fieldOf(each).type !== "action");
    void this.#rows.read(this.#borrowed);
  }
}

function* walk(group: FormGroup, groups: readonly FormGroup[]): Generator<Placed, void, undefined> {
  for (const item of group.items) {
    if (isGroup(item)) yield* walk(item, [...groups, item]);
    else yield { setting: item, groups };
  }
}
